"""The roles that someone has on one item, as Home and a person's page show them."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime

from django.db.models import QuerySet

from participants.ends.instants import latest
from participants.held import roles_of
from participants.models import Assignment, Group, User
from workitems.built_once import built_once
from workitems.models import Role
from workitems.schema import grouped


@dataclass(frozen=True, slots=True)
class RoleHeld:
    """A role, and the group that it comes through, if it does and the viewer may know that."""

    role: Role
    group: Group | None = None
    until: datetime | None = None


def as_shown(viewer: User, held: Iterable[RoleHeld]) -> list[RoleHeld]:
    """In the order of the roles, own before a group's. A guest is shown each role once, and no group."""
    alike = grouped(held, lambda one: (one.role, None if viewer.is_guest else one.group))
    shown = [
        RoleHeld(role, group, latest(one.until for one in some)) for (role, group), some in alike.items()
    ]
    return sorted(
        shown, key=lambda one: (one.role.position, one.role.pk, one.group.sort_name if one.group else "")
    )


def own_roles_on(user: User, item_ids: Collection[int]) -> dict[int, list[RoleHeld]]:
    """The user's roles on each of these items, as they are shown them."""
    rows = grouped(_roles_on(user, item_ids) if item_ids else [], lambda row: row.item_id)
    return {
        pk: as_shown(user, (RoleHeld(one.role, one.group, one.until) for one in rows[pk])) for pk in item_ids
    }


@built_once
def _roles_on(user: User, item_ids: Collection[int]) -> QuerySet[Assignment]:
    rows = roles_of(user).filter(item_id__among=item_ids).select_related("role", "group")
    return rows.only(
        "item", "until", "role__name", "role__level", "role__position", "group__name", "group__sort_name"
    )
