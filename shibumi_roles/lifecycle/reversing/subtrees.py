"""Sends to the trash what a change created or restored, and brings back what it deleted.

Both questions are asked of many changes at once, so History and the undo itself get the same answer.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from django.db.models import Count, F, OuterRef, Q, QuerySet, Subquery

from participants.history.offers import ROLE_KINDS
from participants.history.scopes import id_in_data, visible_events
from participants.models import Event, EventKind, User
from shibumi_roles.lifecycle import restoring
from shibumi_roles.lifecycle.drafting import too_deep
from shibumi_roles.lifecycle.reversing.events import (
    ARRIVAL_KINDS,
    EDIT_KINDS,
    beyond_reach,
    changes_by_id,
    in_same_change,
    named,
    schemas_of,
    standing_after,
)
from workitems.access import access_to_each
from workitems.errors import Conflict, Forbidden, Refusal
from workitems.models import Ancestry, WorkItem
from workitems.sql import finds

# Work that would go to the trash with an item. Deleting a part of it loses nobody's work.
WORK_KINDS = [*ROLE_KINDS, *EDIT_KINDS, EventKind.CREATED, EventKind.MOVED]

# For each change, the ids of its subtrees' top items, or why the user cannot reverse it.
TopsByChange = dict[int, list[int] | Refusal]


@dataclass(frozen=True, slots=True)
class Subtree:
    top: WorkItem
    count: int

    @property
    def below(self) -> int:
        return self.count - 1


def plan_trashing(user: User, change_id: int) -> list[Subtree]:
    top_ids = _allowed(tops_to_trash(user, [change_id]), change_id)
    # One change can restore an item and, as a deletion of its own, an item below it.
    above = Ancestry.objects.filter(descendant_id__among=top_ids, depth__gt=0)
    nested = {pk for pk, higher in above.values_list("descendant_id", "ancestor_id") if higher in top_ids}
    links = Ancestry.objects.filter(ancestor_id__among=top_ids - nested)
    counts = dict(links.values_list("ancestor_id").annotate(Count("descendant_id")))
    return [Subtree(top, counts[top.pk]) for top in _items(counts)]


def plan_restoring(user: User, change_id: int) -> list[Subtree]:
    tops = list(_items(_allowed(tops_to_restore(user, [change_id]), change_id)))
    counts = restoring.sizes([restoring.deletion_id_of(top) for top in tops])
    return [Subtree(top, counts[restoring.deletion_id_of(top)]) for top in tops]


def tops_to_trash(user: User, change_ids: Collection[int]) -> TopsByChange:
    """For each change, the top items of what it created or restored, unless deleted since."""
    if not change_ids:
        return {}
    live = WorkItem.objects.filter(pk=OuterRef("item_id"))
    events = Event.objects.filter(change_id__among=change_ids, kind__in=ARRIVAL_KINDS).alias(
        child=id_in_data("child"), parent=Subquery(live.values("parent_id"))
    )
    has_new_parent = finds(in_same_change("parent").filter(kind=EventKind.CREATED))
    is_top = Q(kind=EventKind.CREATED) & ~Q(has_new_parent) | Q(child=F("item_id"))
    rows = list(events.filter(is_top, finds(live)).values_list("pk", "change_id", "item_id"))
    if not rows:
        return {}
    tops = _by_change([row[1:] for row in rows])
    access = access_to_each(user, {item_id for *_, item_id in rows})
    found: TopsByChange = dict(tops)
    for change_id, top_ids in tops.items():
        if not all(access[pk].level for pk in top_ids):
            found[change_id] = beyond_reach()
        elif not all(access[pk].can_delete for pk in top_ids):
            found[change_id] = Forbidden(
                "Undoing this deletes the items that it added, which takes Admin access."
            )
    open_ids = [pk for pk, change_id, _ in rows if not isinstance(found[change_id], Refusal)]
    return found | _worked_on_since(user, Event.objects.filter(id__among=open_ids))


def _worked_on_since(user: User, top_events: QuerySet[Event]) -> dict[int, Refusal]:
    """A refusal for each change whose new items have been worked on since.

    Values that are hidden from the user do not count: a refusal would tell that they were set.
    """
    work = visible_events(user, schemas_of(top_events)).filter(
        kind__in=WORK_KINDS, item=OuterRef("descendant_id")
    )
    later = standing_after(OuterRef(OuterRef("change_id")), work)
    below = Ancestry.objects.filter(finds(later), ancestor=OuterRef("item_id"))
    first = below.values(later_id=Subquery(later.values("change_id")[:1]))[:1]
    rows = top_events.values_list("change_id", Subquery(first))
    later_ids = {change_id: later_id for change_id, later_id in rows if later_id}
    changes = changes_by_id(later_ids.values())
    return {
        change_id: Conflict(
            f"The items that this added have been worked on since, by {named(changes[later_id], user)}. "
            "Undo that first, or delete them by hand."
        )
        for change_id, later_id in later_ids.items()
    }


def tops_to_restore(user: User, change_ids: Collection[int]) -> TopsByChange:
    if not change_ids:
        return {}
    own = Event.objects.alias(child=id_in_data("child")).filter(child=F("item_id"))
    restores = own.filter(item=OuterRef("item_id"), change__gt=OuterRef("change_id"), kind=EventKind.RESTORED)
    events = own.filter(change_id__among=change_ids, kind=EventKind.DELETED)
    rows = list(
        events.values_list(
            "change_id", "item_id", Subquery(restores.order_by("change_id").values("change_id")[:1])
        )
    )
    restored_by = {change_id: later_id for change_id, _, later_id in rows if later_id}
    changes = changes_by_id(restored_by.values())
    stored = WorkItem.with_trashed.filter(id__among={item_id for _, item_id, _ in rows})
    facts = stored.values_list("pk", "deletion_id", "deletion__at", "parent__deletion_id")
    tops = {row[0]: _TrashedTop(*row[1:]) for row in facts}
    access = access_to_each(user, tops, trashed=True)
    deep = restoring.too_deep_among([top.deletion_id for top in tops.values() if top.deletion_id])
    line = restoring.expiry_line()

    def judge(change_id: int, top_ids: list[int]) -> list[int] | Refusal:
        if not all(access[pk].can_delete for pk in top_ids if pk in tops):
            return beyond_reach()
        if change_id in restored_by:
            return Conflict(f"It has been restored since, by {named(changes[restored_by[change_id]], user)}.")
        if not all(pk in tops and (tops[pk].deleted_at or line) > line for pk in top_ids):
            return restoring.expired()
        deletion_ids = {tops[pk].deletion_id for pk in top_ids}
        for pk in top_ids:
            if (above := tops[pk].parent_deletion_id) and above not in deletion_ids:
                return Conflict(restoring.obstacles(user, list(_items([pk])))[pk])
        return too_deep() if deep & deletion_ids else top_ids

    return {pk: judge(pk, top_ids) for pk, top_ids in _by_change([row[:2] for row in rows]).items()}


class _TrashedTop(NamedTuple):
    """The top item of a deletion. Every field is None if it has been restored since."""

    deletion_id: int | None
    deleted_at: datetime | None
    parent_deletion_id: int | None


def _by_change(rows: list[tuple[int, int]]) -> dict[int, list[int]]:
    tops = defaultdict(list)
    for change_id, item_id in rows:
        tops[change_id].append(item_id)
    return tops


def _allowed(found: TopsByChange, change_id: int) -> set[int]:
    if isinstance(top_ids := found.get(change_id, []), Refusal):
        raise top_ids
    return set(top_ids)


def _items(item_ids: Collection[int]) -> QuerySet[WorkItem]:
    return (
        WorkItem.with_trashed.filter(id__among=item_ids)
        .only("name", "parent_id", "deletion_id")
        .order_by("pk")
    )
