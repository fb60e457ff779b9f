"""The roles that someone has on one item, as Home and a person's page show them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from participants.ends.instants import latest
from participants.models import Group, User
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
