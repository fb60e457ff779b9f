from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn

from django.conf import settings
from django.contrib.auth.models import Permission
from django.db import models
from guardian.models import GroupObjectPermission

from workitems.errors import Invalid
from workitems.models.apps import App
from workitems.models.items import WorkItem

# Guardian is not type-checked, and a base of unknown type would hide these models' fields from mypy.
if TYPE_CHECKING:
    from django.db.models import Manager as UserObjectPermissionManager
    from django.db.models import Model as UserObjectPermissionBase
else:
    from guardian.managers import UserObjectPermissionManager
    from guardian.models import UserObjectPermissionBase

GUARDIAN_WRITES = (
    "assign_perm",
    "bulk_assign_perm",
    "assign_perm_to_many",
    "remove_perm",
    "bulk_remove_perm",
    "remove_perm_from_many",
)


def _refuse_direct_write(*args: Any, **kwargs: Any) -> NoReturn:
    raise Invalid(
        "Permissions on a work item come from roles, so guardian cannot assign or remove them. "
        "Call participants.actions.add to give a role, and set_roles or remove_all there to take it away."
    )


class Grants(UserObjectPermissionManager["Grant"]):
    """These rows are derived from roles, so guardian's `assign_perm` and `remove_perm` are refused."""

    assign_perm = bulk_assign_perm = assign_perm_to_many = _refuse_direct_write
    remove_perm = bulk_remove_perm = remove_perm_from_many = _refuse_direct_write


def _unless_on_items(method: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap one of guardian's writes, whose target is an object, a list or a queryset."""

    def guarded(*args: Any, **kwargs: Any) -> Any:
        for given in (*args, *kwargs.values()):
            first = given[0] if isinstance(given, list) and given else given
            if isinstance(first, WorkItem) or getattr(first, "model", None) is WorkItem:
                _refuse_direct_write()
        return method(*args, **kwargs)

    return guarded


# For a Django group, guardian writes to a table of its own that no check here reads. It has no hook for
# refusing that, so its manager's methods are wrapped. Other models keep them as they are.
_manager = type(GroupObjectPermission.objects)
for _name in GUARDIAN_WRITES:
    setattr(_manager, _name, _unless_on_items(getattr(_manager, _name)))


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
