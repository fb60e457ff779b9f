from django.urls import path

from shibumi_roles.workspace import (
    arranging,
    bulk_edit,
    creating,
    editing,
    figure_items,
    history,
    home,
    items,
    navigation,
    searching,
    trash,
    undo,
)

ITEM = "items/<int:item_id>/"

urlpatterns = [
    path("", home.home, name="home"),
    path("changes/<int:change_id>/undo/", undo.undo, name="undo"),
    path("search/", searching.results, name="search"),
    path("search/quick/", searching.while_typing, name="quick_search"),
    path("sidebar/", navigation.tree, name="sidebar_tree"),
    path("trash/", trash.page, name="trash"),
    path("trash/<int:item_id>/restore/", trash.restore, name="restore"),
    path("create/", creating.choose, name="create"),
    path("create/form/", creating.create, name="create_item"),
    path(ITEM, items.page, name="item"),
    path(ITEM + "tabs/<slug:tab_key>/", items.page, name="tab"),
    path(ITEM + "history/", history.of_item, name="history"),
    path("groups/<int:group_id>/history/", history.of_group, name="group_history"),
    path("history/", history.of_installation, name="all_history"),
    path("apps/<int:app_id>/history/", history.of_app, name="app_history"),
    path(ITEM + "head/", items.head, name="item_head"),
    path(ITEM + "branch/", navigation.branch, name="branch"),
    path(ITEM + "sections/<slug:key>/", items.section, name="section"),
    path(ITEM + "sections/<slug:key>/items/", figure_items.page, name="figure_items"),
    path(ITEM + "sections/<slug:key>/edit/", editing.edit_section, name="edit_section"),
    path(ITEM + "sections/<slug:key>/add/", creating.add_item, name="add_item"),
    path(ITEM + "sections/<slug:key>/bulk-edit/", bulk_edit.bulk_edit, name="bulk_edit"),
    path(ITEM + "fields/<str:key>/", editing.edit_field, name="edit_field"),
    path(ITEM + "rename/", editing.rename, name="rename"),
    path(ITEM + "copy/", arranging.copy, name="copy"),
    path(ITEM + "move/", arranging.move, name="move"),
    path(ITEM + "delete/", arranging.delete, name="delete"),
]
