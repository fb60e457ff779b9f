"""What someone can ask for on an item: access, a higher level, or more time in a role."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from participants.ends.instants import outlasts
from participants.held import roles_of
from participants.models import AccessRequest, Assignment, User
from workitems.access import fetch
from workitems.errors import Invalid, NotFound
from workitems.models import AccessLevel, Role
from workitems.schema import find


class Wish(NamedTuple):
    """As `AccessRequest` stores it."""

    level: int
    role_id: int | None = None
    ends_at: datetime | None = None

    @classmethod
    def of(cls, request: AccessRequest) -> "Wish":
        return cls(request.level, request.role_id, request.ends_at)


class Ending(NamedTuple):
    """A role that ends, and the item on which it is held."""

    role: Role
    item_id: int
    ends_at: datetime


@dataclass(frozen=True, slots=True)
class Choices:
    """What a reader who has `level` can ask for. The strongest of the `ending` roles comes first."""

    level: AccessLevel
    ending: list[Ending]

    def __bool__(self) -> bool:
        return bool(self.levels or self.ending)

    @property
    def levels(self) -> list[AccessLevel]:
        return [level for level in sorted(AccessLevel) if level > self.level]


def choices(user: User, item_id: int) -> Choices:
    """NotFound unless the user can read the item."""
    _, access = fetch(user, item_id)
    held = roles_of(user).filter(item__descendant_links__descendant=item_id)
    longest: dict[int, Assignment] = {}
    for one in held.select_related("role").order_by("-role__level", "role__position", "role_id", "pk"):
        if one.role_id not in longest or outlasts(one.until, longest[one.role_id].until):
            longest[one.role_id] = one
    ending = [Ending(one.role, one.item_id, one.until) for one in longest.values() if one.until]
    return Choices(access.level or AccessLevel.VIEW, ending)


def wish_of(user: User, item_id: int, level: AccessLevel | None, more_time: bool, role_name: str) -> Wish:
    """What a request is for. Where a reader did not say, it is more time, or else the next level."""
    try:
        offered = choices(user, item_id)
    except NotFound:
        return Wish(level or AccessLevel.VIEW)
    if level and more_time:
        raise Invalid("Ask for a higher level or for more time, not for both at once.")
    if level:
        if level not in offered.levels:
            raise Invalid(f"You have {offered.level.label} access here already.")
        return Wish(level)
    if more_time or role_name or offered.ending:
        ending = _ending_named(role_name, offered.ending)
        return Wish(offered.level, ending.role.pk, ending.ends_at)
    if not offered:
        raise Invalid("You have Admin access here with no end, so there is nothing more to ask for.")
    return Wish(offered.levels[0])


def _ending_named(role_name: str, ending: list[Ending]) -> Ending:
    if not ending:
        raise Invalid("None of your roles here has an end, so you need no more time.")
    if not role_name:
        return ending[0]
    by_role = {one.role: one for one in ending}
    if role := find(by_role, role_name):
        return by_role[role]
    raise Invalid("That is not one of your roles that end here.")
