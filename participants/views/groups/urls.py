from django.urls import path

from participants.views.groups import administering, carrying, listing, members, page

GROUP = "<int:group_id>/"

urlpatterns = [
    path("", listing.groups, name="groups"),
    path("deleted/", listing.deleted, name="deleted_groups"),
    path("new/", administering.create, name="create_group"),
    path("suggestions/", administering.suggest, name="group_people_suggestions"),
    path(GROUP, page.members, name="group"),
    path(GROUP + "roles/", page.roles, name="group_roles"),
    path(GROUP + "members/add/", members.add, name="add_members"),
    path(GROUP + "members/remove/", members.remove, name="remove_members"),
    path(GROUP + "suggestions/", members.suggest, name="member_suggestions"),
    path(GROUP + "managers/", administering.managers, name="group_managers"),
    path(GROUP + "rename/", administering.rename, name="rename_group"),
    path(GROUP + "delete/", administering.delete, name="delete_group"),
    path(GROUP + "restore/", administering.restore, name="restore_group"),
    path(GROUP + "carry-over/", carrying.carry_over, name="carry_over"),
]
