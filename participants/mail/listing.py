"""The items that a mail lists: those on which its reader holds a role as it goes out."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import groupby

from django.conf import settings
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils.text import Truncator

from participants.ends import instants, wording
from participants.held import group_ids_of, roles_of
from participants.models import Assignment, Event, EventKind, Group, User
from workitems import paths
from workitems.schema import grouped
from workitems.text import listed, one_line

MOST_LISTED = 50
NEAREST_ANCESTORS = 3
LONGEST_ANCESTOR_NAME = 60


@dataclass(frozen=True, slots=True)
class Line:
    name: str
    kind: str
    roles: str
    url: str
    trail: str = ""
    item_id: int | None = None


@dataclass(frozen=True, slots=True)
class Listing:
    lines: list[Line]
    total: int

    @property
    def rest(self) -> int:
        return self.total - len(self.lines)

    def by_way_of(self, invitation_url: str) -> "Listing":
        """The same list for someone who cannot sign in yet: each link leads through their invitation."""
        lines = [replace(line, url=f"{invitation_url}?item={line.item_id}") for line in self.lines]
        return replace(self, lines=lines)


def all_roles(user: User) -> Listing:
    return _listing(user, _held(user))


def roles_given(user: User, change_id: int, *more_change_ids: int) -> Listing:
    """The roles that the changes gave to the user or to their groups, and those of the groups they joined."""
    change_ids = [change_id, *more_change_ids]
    theirs = Q(change_id__among=change_ids, user=user)
    if group_ids := [row["group_id"] for row in group_ids_of(user)]:
        theirs |= Q(change_id__among=change_ids, group_id__among=group_ids)
    given = Event.objects.filter(theirs, kind=EventKind.ASSIGNED)
    same_role = Q(item=OuterRef("item_id"), role=OuterRef("role_id"))
    if group_ids and (joined := groups_joined(user, change_ids)):
        return _listing(user, _held(user).filter(Q(group__in=joined) | Q(Exists(given.filter(same_role)))))
    return _listing(user, given.filter(Exists(_held(user).filter(same_role))))


def groups_joined(user: User, change_ids: Collection[int]) -> list[Group]:
    """The groups that these changes added the user to, and that they are still in."""
    added = Event.objects.filter(change_id__among=change_ids, user=user, kind=EventKind.MEMBER_ADDED)
    return list(Group.live.filter(pk__in=added.values("group_id"), memberships__user=user))


def _held(user: User) -> QuerySet[Assignment]:
    return roles_of(user).filter(item__deletion__isnull=True)


def _listing(user: User, roles: QuerySet[Assignment] | QuerySet[Event]) -> Listing:
    item_ids = roles.order_by("item_id").values_list("item_id", flat=True).distinct()
    first = list(item_ids[:MOST_LISTED])
    rows = (
        roles.filter(item_id__in=first)
        .order_by("item_id", "role__position", "role_id")
        .values_list("item_id", "item__name", "item__template__name", "role__name", "role_id")
    )
    above = paths.ancestor_names(user, first)
    now_held = _held(user).filter(item_id__in=first).values_list("item_id", "role_id", "until")
    ends, zone = grouped(now_held, lambda row: row[:2]), instants.zone_of(user)

    def role_named(item_id: int, name: str, role_id: int) -> str:
        until = instants.latest(row[2] for row in ends[item_id, role_id])
        return wording.with_end(one_line(name), until, zone)

    lines = [
        Line(
            one_line(name),
            one_line(kind),
            listed(list(dict.fromkeys(role_named(item_id, *row[3:]) for row in held))),
            settings.SITE_URL + reverse("item", args=[item_id]),
            _trail(above[item_id]),
            item_id,
        )
        for (item_id, name, kind), held in groupby(rows, lambda row: row[:3])
    ]
    return Listing(lines, item_ids.count() if len(lines) == MOST_LISTED else len(lines))


def _trail(names: list[str]) -> str:
    """An item's path as text. A deep one is shortened to its top and the nearest ancestors."""
    if len(names) > NEAREST_ANCESTORS + 1:
        names = [names[0], "…", *names[-NEAREST_ANCESTORS:]]
    return paths.SEPARATOR.join(Truncator(one_line(name)).chars(LONGEST_ANCESTOR_NAME) for name in names)
