"""Why someone has access, as a viewer may be told it. A role on a hidden item shows only its level."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from django.utils.text import Truncator

from participants.ends import wording
from participants.people import Participant
from workitems.models import AccessLevel, Role, WorkItem
from workitems.rights import Right

FROM_A_HIGHER_LEVEL = "from a higher level"
LONGEST_ITEM_NAME = 60


class RoleOnItem(NamedTuple):
    """A role that someone has, before anything about it is hidden."""

    item_id: int
    role: Role | None
    right: Right
    group: Participant | None = None
    until: datetime | None = None

    @classmethod
    def by_level(
        cls, item_id: int, role: Role, group: Participant | None = None, until: datetime | None = None
    ) -> "RoleOnItem":
        """For where only the level is shown, so the switch for managing roles does not matter."""
        return cls(item_id, role, Right.of_role(role.level, manages_roles=False), group, until)


@dataclass(frozen=True, slots=True)
class Reason:
    """A role that gives someone access. Where its item is hidden from the viewer, only the level is told.

    A guest is told that a role comes `through_group`, but not through which.
    """

    right: Right
    role: Role | None = None
    item: WorkItem | None = None
    group: Participant | None = None
    through_group: bool = False
    until: datetime | None = None

    def is_own_role_on(self, item: WorkItem) -> bool:
        return self.item == item and not self.through_group

    @property
    def level(self) -> AccessLevel | None:
        return self.right.level

    @property
    def source(self) -> str:
        source = source_of(self.role, shortened_name(self.item))
        if self.group:
            source += as_member_of(self.group)
        elif self.through_group:
            source += ", through a group"
        return f"{source}, {wording.lasting(self.until)}" if self.until else source

    @property
    def line(self) -> str:
        """Such as "Admin · Owner on Apollo"."""
        return f"{(self.level or Right.NONE).label} · {self.source}"

    @property
    def summary(self) -> str:
        """Such as "Has Admin: Owner on Apollo"."""
        return f"Has {(self.level or Right.NONE).label}{':' if self.item else ''} {self.source}"


def as_told(
    held: Iterable[RoleOnItem], readable: Mapping[int, WorkItem], *, to_guest: bool = False
) -> list[Reason]:
    """One person's reasons. The highest level comes first. Equals keep their order, with the hidden last."""
    reasons, hidden = [], []
    for one in held:
        if one.item_id in readable:
            group = None if to_guest else one.group
            item, through_group = readable[one.item_id], one.group is not None
            reasons.append(Reason(one.right, one.role, item, group, through_group, one.until))
        else:
            hidden.append(one.right)
    # However many hidden roles there are, they show as one: their number is hidden too.
    if hidden:
        reasons.append(Reason(max(hidden)))
    if len(reasons) < 2:
        return reasons
    return sorted(dict.fromkeys(reasons), key=lambda reason: -(reason.level or 0))


def source_of(role: Role | None, item_name: str) -> str:
    """Such as "Owner on Apollo". A hidden role has neither."""
    return f"{role.name} on {item_name}" if role else FROM_A_HIGHER_LEVEL


def as_member_of(group: Participant) -> str:
    return f", as a member of {group.name}"


def shortened_name(item: WorkItem | None) -> str:
    name = item.name if item else ""
    return name if len(name) <= LONGEST_ITEM_NAME else Truncator(name).chars(LONGEST_ITEM_NAME)
