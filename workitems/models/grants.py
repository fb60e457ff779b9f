from typing import TYPE_CHECKING, ClassVar

from django.conf import settings
from django.contrib.auth.models import Permission
from django.db import models

from workitems.models.apps import App
from workitems.models.items import WorkItem

# Guardian is not type-checked, and a base of unknown type would hide these models' fields from mypy.
if TYPE_CHECKING:
    from django.db.models import Manager as UserObjectPermissionManager
    from django.db.models import Model as UserObjectPermissionBase
else:
    from guardian.managers import UserObjectPermissionManager
    from guardian.models import UserObjectPermissionBase


class Grants(UserObjectPermissionManager["Grant"]):
    pass


class AppGrants(UserObjectPermissionManager["AppGrant"]):
    pass


class Grant(UserObjectPermissionBase):
    """Guardian's row for the highest right that a user's roles give on the item where they are held."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, db_index=False)
    content_object = models.ForeignKey(WorkItem, models.DO_NOTHING, related_name="grants", db_index=False)
    # Without an index of its own, no query plan can start from "all rows with this permission".
    permission = models.ForeignKey(Permission, models.CASCADE, db_index=False)

    objects: ClassVar[Grants] = Grants()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["content_object", "user"], name="one_grant_a_pair")]
        indexes = [models.Index(fields=["user", "content_object", "permission"], name="grant_by_user")]


class AppGrant(UserObjectPermissionBase):
    """Guardian's row that makes a user an app admin."""

    content_object = models.ForeignKey(App, models.CASCADE, related_name="admin_grants")

    objects: ClassVar[AppGrants] = AppGrants()
