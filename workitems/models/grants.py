from typing import TYPE_CHECKING, Any, ClassVar, NoReturn

from django.conf import settings
from django.contrib.auth.models import Group, Permission
from django.db import models

from workitems.errors import Invalid
from workitems.lasting import InForce
from workitems.models.apps import App
from workitems.models.items import WorkItem

# Guardian is not type-checked, and a base of unknown type would hide these models' fields from mypy.
if TYPE_CHECKING:
    from django.db.models import Manager as GroupObjectPermissionManager
    from django.db.models import Manager as UserObjectPermissionManager
    from django.db.models import Model as GroupObjectPermissionBase
    from django.db.models import Model as UserObjectPermissionBase
else:
    from guardian.managers import GroupObjectPermissionManager, UserObjectPermissionManager
    from guardian.models import GroupObjectPermissionBase, UserObjectPermissionBase


def _refuse_direct_write(*args: Any, **kwargs: Any) -> NoReturn:
    raise Invalid(
        "Permissions on a work item come from roles, so guardian cannot assign or remove them. "
        "Call participants.actions.add to give a role, and set_roles or remove_all there to take it away."
    )


class DerivedFromRoles:
    """For the managers of such rows: guardian's `assign_perm` and `remove_perm` are refused."""

    assign_perm = bulk_assign_perm = assign_perm_to_many = _refuse_direct_write
    remove_perm = bulk_remove_perm = remove_perm_from_many = _refuse_direct_write


class Grants(DerivedFromRoles, InForce["Grant"], UserObjectPermissionManager["Grant"]):
    pass


class GroupGrants(DerivedFromRoles, InForce["GroupGrant"], GroupObjectPermissionManager["GroupGrant"]):
    pass


class AppGrants(UserObjectPermissionManager["AppGrant"]):
    pass


class Grant(UserObjectPermissionBase):
    """Guardian's row for the highest right that a user's roles give on the item where they are held.

    If that right ends, each lower one that outlasts it has a row too.
    """

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, db_index=False)
    content_object = models.ForeignKey(WorkItem, models.DO_NOTHING, related_name="grants", db_index=False)
    # Without an index of its own, no query plan can start from "all rows with this permission".
    permission = models.ForeignKey(Permission, models.CASCADE, db_index=False)
    until = models.DateTimeField(null=True)

    objects: ClassVar[Grants] = Grants()
    with_ended: ClassVar[models.Manager["Grant"]] = models.Manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["content_object", "user", "permission"], name="one_grant_a_right")
        ]
        indexes = [
            models.Index(fields=["user", "content_object", "permission", "until"], name="grant_by_user")
        ]


class GroupGrant(GroupObjectPermissionBase):
    """Like `Grant`, for a group's roles."""

    group = models.ForeignKey(Group, models.CASCADE, db_index=False)
    content_object = models.ForeignKey(
        WorkItem, models.DO_NOTHING, related_name="group_grants", db_index=False
    )
    permission = models.ForeignKey(Permission, models.CASCADE, db_index=False)
    until = models.DateTimeField(null=True)

    objects: ClassVar[GroupGrants] = GroupGrants()
    with_ended: ClassVar[models.Manager["GroupGrant"]] = models.Manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["content_object", "group", "permission"], name="one_group_grant_a_right"
            )
        ]
        indexes = [
            models.Index(fields=["group", "content_object", "permission", "until"], name="grant_by_group")
        ]


class AppGrant(UserObjectPermissionBase):
    """Guardian's row that makes a user an app admin."""

    content_object = models.ForeignKey(App, models.CASCADE, related_name="admin_grants")

    objects: ClassVar[AppGrants] = AppGrants()
