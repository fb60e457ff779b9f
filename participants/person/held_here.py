"""The roles that someone has on one item, as Home and a person's page show them."""

from collections.abc import Iterable
from dataclasses import dataclass

from participants.models import Group, User
from workitems.models import Role


@dataclass(frozen=True, slots=True)
class RoleHeld:
    """A role, and the group that it comes through, if it does and the viewer may know that."""

    role: Role
    group: Group | None = None


def as_shown(viewer: User, held: Iterable[RoleHeld]) -> list[RoleHeld]:
    """In the order of the roles, own before a group's. A guest is shown each role once, and no group."""
    shown = {RoleHeld(one.role) if viewer.is_guest else one for one in held}
    return sorted(
        shown, key=lambda one: (one.role.position, one.role.pk, one.group.sort_name if one.group else "")
    )
