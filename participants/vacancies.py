"""The open resources whose roles a user can hand to someone."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.db.models import Count, OuterRef, QuerySet

from participants.ceiling import above_ceiling
from participants.keys import ParticipantKey, ParticipantKind
from participants.models import Assignment, User
from participants.people import Directory, Participant
from workitems.built_once import built_once
from workitems.models import WorkItem
from workitems.rights import Right
from workitems.span import Span, links_below, links_to_starts, top_above
from workitems.sql import finds

MOST = 12
# Looking through so many items takes about as long as tracing one open role up its tree.
ITEMS_AN_OPEN_ROLE = 3


@dataclass(frozen=True, slots=True)
class Vacancy:
    """An open resource with so many roles at or under `item`, the highest where the user manages roles."""

    who: Participant
    item: WorkItem
    roles: int


def fillable_by(user: User) -> list[Vacancy]:
    """Those with the most roles."""
    span = Span(user, Right.MANAGE)
    if user.is_guest or not span.roles:
        return []
    # Start from the fewer: the open roles, or the user's items.
    from_open_roles = span.is_wide and span.exceeds(_open_roles.count() * ITEMS_AN_OPEN_ROLE)
    if not (counts := _counts(user, from_open_roles)):
        return []
    keys = {pk: ParticipantKey(ParticipantKind.OPEN_RESOURCE, pk) for pk, _, _ in counts}
    who = Directory(keys.values())
    items = {item.pk: item for item in _items([top for _, top, _ in counts])}
    # An item may have been deleted since it was counted.
    return [Vacancy(who[keys[pk]], items[top], count) for pk, top, count in counts if top in items]


@built_once
def _open_roles() -> QuerySet[Assignment]:
    # A range, so that the index of open roles is used.
    return Assignment.objects.filter(open_resource__gt=0)


@built_once
def _counts(user: User, from_open_roles: bool) -> QuerySet[Assignment, Any]:
    """An open resource's id, an item's id and the number of roles."""
    item_id = OuterRef("item_id")
    if from_open_roles:
        managed = _open_roles.queryset().filter(finds(links_to_starts(user, item_id, Right.MANAGE)))
    else:
        item_ids = links_below(user, Right.MANAGE).values("descendant_id")
        managed = Assignment.objects.filter(item_id__each_of=item_ids, user=None, group=None)
    fillable = managed.filter(~above_ceiling(user, is_manager=True))
    by_top = fillable.annotate(top=top_above(user, item_id, Right.MANAGE)).values_list("open_resource", "top")
    counted: QuerySet[Assignment, Any] = by_top.annotate(count=Count("*"))
    return counted.order_by("-count", "open_resource", "top")[:MOST]


@built_once
def _items(ids: Collection[int]) -> QuerySet[WorkItem]:
    return WorkItem.objects.filter(id__among=ids).only("name")
