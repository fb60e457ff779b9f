from django.urls import path

from shibumi_roles.workspace import home, items, navigation

ITEM = "items/<int:item_id>/"

urlpatterns = [
    path("", home.home, name="home"),
    path(ITEM, items.page, name="item"),
    path(ITEM + "tabs/<slug:tab_key>/", items.page, name="tab"),
    path(ITEM + "head/", items.head, name="item_head"),
    path(ITEM + "branch/", navigation.branch, name="branch"),
    path(ITEM + "sections/<slug:key>/", items.section, name="section"),
]
