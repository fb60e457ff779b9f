"""Who is in which group, and which groups someone may see. `participants.held` says what members have."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.db.models import Count, OuterRef, Q, QuerySet

from participants.held import group_ids_of, with_users
from participants.models import Assignment, Group, Membership, User
from workitems.access import reaches
from workitems.built_once import built_once
from workitems.granted import holds_any_live
from workitems.rights import MANAGE_ROLES
from workitems.sql import finds
from workitems.text import counted

__all__ = [
    "Size",
    "by_user",
    "group_ids_of",
    "groups_of",
    "groups_seen",
    "has_any",
    "member_ids",
    "sees_every_group",
    "sizes",
    "visible_groups",
]


@dataclass(frozen=True, slots=True)
class Size:
    """A group's active members. `people` includes the guests."""

    people: int = 0
    guests: int = 0

    def __str__(self) -> str:
        if not self.people:
            return "no members"
        people = counted(self.people, "person", "people")
        if not self.guests:
            return people
        if self.people == 1:
            return f"{people}, a guest"
        return f"{people}, {self.guests:,} of them {'a guest' if self.guests == 1 else 'guests'}"


def groups_of(user: User) -> QuerySet[Group]:
    return Group.live.filter(pk__in=group_ids_of(user)).order_by("sort_name", "pk")


def has_any(assignments: QuerySet[Assignment]) -> Q:
    """A filter on users: those who have one of these roles, themselves or through a group."""
    return Q(pk__in=with_users(assignments).values("holder_id"))


def by_user(
    assignments: QuerySet[Assignment], *fields: str, user_ids: Collection[int] | None = None
) -> list[tuple[Any, ...]]:
    """Each role once for each user who has it: their id, the id of its group or None, and these fields."""
    return list(with_users(assignments, among=user_ids).values_list("holder_id", "group_id", *fields))


def member_ids(group_ids: Collection[int]) -> dict[int, list[int]]:
    """Deactivated members too."""
    found: dict[int, list[int]] = {pk: [] for pk in group_ids}
    if found:
        rows = Membership.objects.filter(group_id__among=found).order_by("user_id")
        for group_id, user_id in rows.values_list("group_id", "user_id"):
            found[group_id].append(user_id)
    return found


def sizes(group_ids: Collection[int]) -> dict[int, Size]:
    found = dict.fromkeys(group_ids, Size())
    if found:
        found |= {group_id: Size(people, guests) for group_id, people, guests in _counted(group_ids)}
    return found


@built_once
def _counted(group_ids: Collection[int]) -> QuerySet[Membership, Any]:
    active = Membership.objects.filter(group_id__among=group_ids, user__is_active=True)
    return active.values_list("group_id").annotate(
        Count("pk"), guests=Count("pk", filter=Q(user__is_guest=True))
    )


def visible_groups(viewer: User) -> QuerySet[Group]:
    """The groups whose name and members the viewer may see.

    Whoever may assign a group sees them all. Others see those on items that they read, and those they manage.
    """
    return groups_seen(viewer, sees_all=sees_every_group(viewer))


def sees_every_group(viewer: User) -> bool:
    """Whether they may assign anywhere."""
    return not viewer.is_guest and (viewer.is_staff or holds_any_live(viewer, MANAGE_ROLES.right))


def groups_seen(viewer: User, *, sees_all: bool) -> QuerySet[Group]:
    """`visible_groups` for a query that is built once, which has to be told `sees_every_group`."""
    if viewer.is_guest or not viewer.is_active:
        return Group.objects.none()
    if sees_all:
        return Group.live.all()
    in_sight = Assignment.objects.filter(reaches(viewer, OuterRef("item_id")), group=OuterRef("pk"))
    managed = Group.managers.through.objects.filter(user=viewer.pk).values("group_id")
    return Group.live.filter(Q(finds(in_sight)) | Q(pk__in=managed))
