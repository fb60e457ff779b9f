"""Finds groups by name, and describes them for a list."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import QuerySet

from participants.groups import membership
from participants.groups.membership import Size
from participants.models import Group, User
from participants.people import Participant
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
    for word in fold(one_line(text)).removeprefix("@").replace('"', " ").split()[:5]:
        among = among.filter(folded_name__contains=word)
    return among.order_by("sort_name", "pk")


def rows_of(viewer: User, shown: Sequence[Group]) -> list[GroupRow]:
    if not (ids := [group.pk for group in shown]):
        return []
    sizes = membership.sizes(ids)
    joined = set(viewer.memberships.filter(group__in=ids).values_list("group_id", flat=True))
    managed = set(viewer.managed_groups.filter(pk__in=ids).values_list("pk", flat=True))
    return [GroupRow(group, sizes[group.pk], group.pk in joined, group.pk in managed) for group in shown]
