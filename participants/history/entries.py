"""A page of history: one entry for each action, in a fixed number of queries however large the actions."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, datetime, time

from django.db.models import Count, F, Q, QuerySet, Window
from django.db.models.functions import RowNumber
from django.utils import timezone

from participants.addresses import stored_form
from participants.history import offers, sentences
from participants.history.names import Names
from participants.history.scopes import Scope
from participants.models import Action, Change, Event, Via
from participants.roster import named
from workitems.schema import grouped
from workitems.sql import unindexed
from workitems.text import fold, one_line

ENTRIES_A_PAGE = 25
LINES_AN_ENTRY = 5
# These are worth naming even where they changed one thing.
NAMED_ACTIONS = {
    Action.REMOVE_FROM_BRANCH,
    Action.LEAVE,
    Action.REPLACE_ALL,
    Action.ASSIGN_ALL,
    Action.HANDOVER,
    Action.UNDO,
    Action.COPY,
    Action.DELETE_GROUP,
    Action.RESTORE_GROUP,
    Action.CARRY_OVER,
}


@dataclass(frozen=True, slots=True)
class Filters:
    """What a reader has narrowed the history to.

    `person` and `actor` are parts of a name or an address. Both dates are included.
    """

    person: str = ""
    actor: str = ""
    since: date | None = None
    until: date | None = None

    def apply(self, events: QuerySet[Event]) -> QuerySet[Event]:
        events = events.filter(named(self.person))
        if actor := fold(one_line(self.actor)):
            events = events.filter(
                Q(change__actor__folded_name__contains=actor)
                | Q(change__actor__email__contains=stored_form(self.actor))
                | (Q(change__via=Via.DIRECTORY) if actor.removeprefix("the ") == "directory" else Q())
            )
        zone = timezone.get_current_timezone()
        if self.since:
            events = events.filter(change__at__gte=datetime.combine(self.since, time.min, zone))
        if self.until:
            events = events.filter(change__at__lte=datetime.combine(self.until, time.max, zone))
        return events


@dataclass(frozen=True, slots=True)
class Line:
    text: str
    rule: str


@dataclass(frozen=True, slots=True)
class Entry:
    """One action as history shows it: a headline, and a line for each of its first events.

    `totals` counts the events, and is empty if all have a line. `rules` names the business rules that ran but
    are in no line.
    """

    change: Change
    headline: str
    lines: list[Line]
    totals: str
    rules: list[str]
    undone_by: Change | None
    can_undo: bool
    actor: str = ""

    @property
    def day(self) -> date:
        return timezone.localdate(self.change.at)


@dataclass(frozen=True, slots=True)
class Page:
    """One page of entries. Pass `older` as `before` to get the next, if there is one."""

    entries: list[Entry]
    older: int | None = None


def page(scope: Scope, filters: Filters, before: int | None = None) -> Page:
    events = filters.apply(scope.events)
    # Given an index, a planner may walk everyone's events in order to find a subtree's.
    number = unindexed("change_id") if scope.is_subtree else F("change_id")
    numbered = events.annotate(number=number).filter(Q(number__lt=before) if before else Q())
    ids = list(numbered.order_by("-number").values_list("number", flat=True).distinct()[: ENTRIES_A_PAGE + 1])
    if not (shown := ids[:ENTRIES_A_PAGE]):
        return Page([])
    return Page(_entries(scope, events.filter(change__in=shown), shown), shown[-1] if ids != shown else None)


def _entries(scope: Scope, events: QuerySet[Event], ids: list[int]) -> list[Entry]:
    changes = list(
        Change.objects.filter(pk__in=ids).select_related("actor", "undone_by__actor").order_by("-pk")
    )
    counts: dict[int, Counter[str]] = defaultdict(Counter)
    rules: dict[int, set[str]] = defaultdict(set)
    for change_id, kind, rule, count in events.values_list("change_id", "kind", "rule").annotate(Count("pk")):
        counts[change_id][kind] += count
        rules[change_id].add(rule)
    first = _first_few(events)
    names = Names(scope, changes, first)
    undoable = offers.undoable(scope, changes, {pk: kinds.total() for pk, kinds in counts.items()})
    by_change = grouped(first, lambda event: event.change_id)

    def entry(change: Change) -> Entry:
        lines = [Line(sentences.sentence(event, names), event.rule) for event in by_change[change.pk]]
        total = counts[change.pk].total()
        is_one_sentence = (
            total == len(lines) == 1 and not lines[0].rule and change.action not in NAMED_ACTIONS
        )
        return Entry(
            change=change,
            headline=lines[0].text if is_one_sentence else sentences.headline(change, names),
            lines=[] if is_one_sentence else lines,
            totals=sentences.totals(counts[change.pk]) if total > len(lines) else "",
            rules=sorted(rules[change.pk] - {"", *(line.rule for line in lines)}),
            undone_by=getattr(change, "undone_by", None),
            can_undo=change.pk in undoable,
            actor=names.people.user(change.actor_id).label if change.actor_id else "",
        )

    return [entry(change) for change in changes if change.pk in by_change]


def _first_few(events: QuerySet[Event]) -> list[Event]:
    """The events that get a line in each entry.

    They are taken from each kind in turn, so that a Replace All shows who got the roles as well as who lost
    them.
    """
    ranked = events.annotate(
        rank=Window(RowNumber(), partition_by=[F("change_id"), F("kind")], order_by="pk")
    )
    rows = sorted(ranked.filter(rank__lte=LINES_AN_ENTRY).values_list("rank", "pk", "change_id"))
    ids = [pk for some in grouped(rows, lambda row: row[2]).values() for _, pk, _ in some[:LINES_AN_ENTRY]]
    return list(Event.objects.filter(id__among=ids).order_by("pk"))
