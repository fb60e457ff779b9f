"""Which of a change's events an undo reverses, and which later events stand in its way."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from django.db.models import OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.formats import date_format

from participants.history.offers import ROLE_KINDS
from participants.models import (
    REQUEST_KINDS,
    UNDOABLE_ACTIONS,
    UNDOABLE_KINDS,
    Action,
    Change,
    Event,
    EventKind,
    User,
    Via,
)
from workitems.errors import Conflict, Forbidden, NotFound
from workitems.models import App, WorkItem
from workitems.schema import Schema, schema_of
from workitems.sql import finds

EDIT_KINDS = [EventKind.RENAMED, EventKind.VALUE_SET]
ARRIVAL_KINDS = [EventKind.CREATED, EventKind.RESTORED]
ROLES_AND_MOVES = {*ROLE_KINDS, EventKind.MOVED, EventKind.LEFT}


class NoSuchChange(NotFound):
    def __init__(self) -> None:
        super().__init__("This change does not exist, or you have no access to it.")


@dataclass(frozen=True, slots=True)
class Reversible:
    """The kinds of event that undoing one change reverses.

    An import, and any change to items, is undone whole, with all that business rules did in it. After a
    mere change of roles or a move, the items and values that rules made stay.
    """

    kinds: set[str]
    is_whole: bool

    def has(self, *kinds: EventKind) -> bool:
        return not self.kinds.isdisjoint(kinds)


def reversible(change_ids: Collection[int]) -> dict[int, Reversible]:
    """What undoing would reverse in each change. Changes that can never be undone are left out."""
    changes = Change.objects.filter(id__among=change_ids, action__in=UNDOABLE_ACTIONS)
    actions = dict(changes.values_list("pk", "action"))
    kinds: dict[int, set[str]] = defaultdict(set)
    by_hand: dict[int, set[str]] = defaultdict(set)
    events = Event.objects.filter(change_id__among=actions).exclude(kind__in=REQUEST_KINDS)
    for change_id, kind, rule in events.values_list("change_id", "kind", "rule").distinct():
        kinds[change_id].add(kind)
        if not rule:
            by_hand[change_id].add(kind)
    found = {}
    for change_id, every in kinds.items():
        if by_hand[change_id] <= UNDOABLE_KINDS:
            is_whole = actions[change_id] == Action.IMPORT or not by_hand[change_id] <= ROLES_AND_MOVES
            found[change_id] = Reversible(every if is_whole else every & ROLES_AND_MOVES, is_whole)
    return found


def in_same_change(item_column: str = "item_id") -> QuerySet[Event]:
    """A subquery: the events of the outer event's change, on the item in that column."""
    change = OuterRef("change_id")
    # With an equality, a planner may read the whole of a large change for each of its events.
    return Event.objects.filter(item=OuterRef(item_column), change__gte=change, change__lte=change)


def on_older_items(kinds: Collection[EventKind]) -> QuerySet[Event]:
    """Leaves out events on purged items, and on the change's own new ones, which keep values and roles."""
    is_stored = finds(WorkItem.with_trashed.filter(pk=OuterRef("item_id")))
    is_new = finds(in_same_change().filter(kind=EventKind.CREATED))
    return Event.objects.filter(~Q(is_new), is_stored, kind__in=kinds)


def standing_after(change_id: OuterRef, events: QuerySet[Event]) -> QuerySet[Event]:
    """A subquery: the events that came after a change, oldest first.

    An event that was undone and its undoing cancel out, so that changes can be undone one after another.
    """
    reversals = Event.objects.filter(
        Q(kind=OuterRef("kind")) | Q(role=OuterRef("role_id")),
        item=OuterRef("item_id"),
        change__gt=OuterRef("change_id"),
        change__undoes=OuterRef("change_id"),
        change__undone_by=None,
        rule="",
    )
    undoes_a_later_one = Change.objects.filter(pk=OuterRef("change_id"), undoes__gt=OuterRef(change_id))
    return events.filter(
        ~Q(finds(reversals)), ~Q(finds(undoes_a_later_one), rule=""), change__gt=change_id
    ).order_by("change_id")


def schemas_of(events: QuerySet[Event]) -> list[Schema]:
    """The configuration of the apps in which these events happened."""
    app_ids = WorkItem.with_trashed.filter(pk__each_of=events.values("item_id")).values("app")
    return [schema_of(app) for app in App.objects.filter(pk__in=app_ids)]


def beyond_reach() -> Forbidden:
    """The refusal for a change to a hidden item or attribute. It does not say which, or how many."""
    return Forbidden("This change reaches beyond what you can manage, so you cannot undo it.")


def named(change: Change, viewer: User) -> str:
    is_named = change.actor_id or change.via == Via.DIRECTORY
    who = f", {change.author}" if is_named and not viewer.is_guest else ""
    when = date_format(timezone.localtime(change.at), "j M Y, H:i")
    return f"change {change.pk} ({change.get_action_display()}{who}, {when})"


def require_not_undone(change: Change, viewer: User) -> None:
    if undone := Change.objects.filter(undoes=change).first():
        raise Conflict(f"This was undone already, by {named(undone, viewer)}.")


def changes_among(change_ids: Collection[int], events: QuerySet[Event]) -> set[int]:
    """The changes that have at least one of these events."""
    return set(ids_of_changes_with(change_ids, events)) if change_ids else set()


def ids_of_changes_with(change_ids: Collection[int], events: QuerySet[Event]) -> QuerySet[Change, int]:
    changes = Change.objects.filter(finds(events.filter(change=OuterRef("pk"))), id__among=change_ids)
    return changes.values_list("pk", flat=True)


def changes_by_id(change_ids: Collection[int]) -> dict[int, Change]:
    """The changes with their actors, in one query, so that a refusal can name them."""
    return Change.objects.filter(id__among=change_ids).select_related("actor").in_bulk() if change_ids else {}
