"""Finds groups by name, and describes them for a list."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from django.db.models import Q, QuerySet

from participants.groups import membership
from participants.groups.membership import Size
from participants.models import Group, Membership, User
from participants.people import Participant
from workitems.built_once import built_once
from workitems.text import fold, one_line


@dataclass(frozen=True, slots=True)
class GroupRow:
    """A group in a list, and what the viewer is to it."""

    group: Group
    size: Size
    is_member: bool
    is_manager: bool

    @property
    def who(self) -> Participant:
        return Participant.of_group(self.group)


def matching(among: QuerySet[Group], text: str) -> QuerySet[Group]:
    """Those whose name has each of the first few words, in the order of their names."""
    return _named(among, *_words(text))


def first_matching(viewer: User, text: str, most: int) -> list[GroupRow]:
    """The first of the groups that match and that the viewer may see."""
    words = _words(text)
    # Most searches are for items, and it is far cheaper to find that no group has such a name.
    if not _named_among_all.exists(*words):
        return []
    return rows_of(viewer, _first_seen(viewer, membership.sees_every_group(viewer), *words, most=most))


def _words(text: str) -> list[str]:
    return fold(one_line(text)).removeprefix("@").replace('"', " ").split()[:5]


def _named(among: QuerySet[Group], *words: str) -> QuerySet[Group]:
    return among.filter(*(Q(folded_name__contains=word) for word in words)).order_by("sort_name", "pk")


@built_once
def _named_among_all(*words: str) -> QuerySet[Group]:
    return _named(Group.live.all(), *words).order_by()


@built_once
def _first_seen(viewer: User, sees_all: bool, *words: str, most: int) -> QuerySet[Group]:
    return _named(membership.groups_seen(viewer, sees_all=sees_all), *words)[:most]


def rows_of(viewer: User, shown: Sequence[Group]) -> list[GroupRow]:
    if not (ids := [group.pk for group in shown]):
        return []
    sizes = membership.sizes(ids)
    joined, managed = set(_joined(viewer, ids)), set(_managed(viewer, ids))
    return [GroupRow(group, sizes[group.pk], group.pk in joined, group.pk in managed) for group in shown]


@built_once
def _joined(viewer: User, group_ids: Collection[int]) -> QuerySet[Membership, int]:
    joined = Membership.objects.filter(user=viewer.pk, group_id__among=group_ids)
    return joined.values_list("group_id", flat=True)


@built_once
def _managed(viewer: User, group_ids: Collection[int]) -> QuerySet[Group, int]:
    return Group.objects.filter(managers=viewer.pk, id__among=group_ids).values_list("pk", flat=True)
