"""Puts roles and their ends back, within the user's ceiling.

It goes by the clock: a role whose end has come is not there to take away, and is not given back.
"""

from collections.abc import Collection
from datetime import UTC, datetime

from django.conf import settings
from django.db.models import Exists, F, OuterRef, Q, QuerySet

from participants import last_admin, people
from participants.admin_standing import USER_COUNTS
from participants.ceiling import Ceiling, above_ceiling
from participants.ends.instants import has_ended
from participants.ends.limits import EndLimits, is_bound
from participants.held import held_by
from participants.history.offers import ROLE_KINDS
from participants.keys import COLUMNS, ParticipantKey, keyed
from participants.models import Change, Event, EventKind, Group, User
from participants.people import Directory
from participants.plans import EndChange, Holding, Plan, item_ids_of
from shibumi_roles.lifecycle.reversing.events import (
    beyond_reach,
    ids_of_changes_with,
    in_same_change,
    named,
    on_older_items,
)
from workitems.built_once import built_once
from workitems.errors import Conflict, Invalid
from workitems.lasting import NotEnded
from workitems.models import AccessLevel, EnabledRole, WorkItem
from workitems.schema import Schema, grouped, schema_of
from workitems.sql import finds

# A participant, an item and a role.
Row = tuple[ParticipantKey, int, int]
# A role that is not held is like one that ended long ago.
NOT_HELD = datetime.min.replace(tzinfo=UTC)


def plan_roles(user: User, change_id: int) -> Plan:
    net = _net_effect(change_id)
    items = WorkItem.with_trashed.select_related("app").only("app", "template_id", "deletion_id")
    stored = {item.pk: item for item in items.filter(id__among={item_id for _, item_id, _ in net})}
    rows = [row for row, ends in net.items() if ends.old != ends.new and row[1] in stored]
    directory = Directory(key for key, _, _ in rows)
    touched = {
        Holding(item_id, role_id, directory[key]): net[key, item_id, role_id]
        for key, item_id, role_id in rows
    }
    by_app = grouped(touched, lambda holding: stored[holding.item_id].app_id).values()
    parts = [(schema_of(stored[some[0].item_id].app), some) for some in by_app]
    for schema, some in parts:
        _require_allowed(user, schema, some, stored)
    later = Event.objects.filter(item_id__among=stored, change__gt=change_id, kind__in=ROLE_KINDS)
    _require_untouched(user, later, set(rows))
    for schema, some in parts:
        EndLimits(user, schema, item_ids_of(some)).require(
            _reversal({holding: touched[holding] for holding in some})
        )
    plan = _reversal(touched, frozenset(pk for pk, item in stored.items() if item.deletion_id))
    for participant in {holding.participant for holding in plan.add}:
        people.require_assignable(participant)
    return plan


def _net_effect(change_id: int) -> dict[Row, EndChange]:
    """Each role's end before the change and after it."""
    events = on_older_items(ROLE_KINDS).filter(change=change_id).order_by("pk")
    net: dict[Row, EndChange] = {}
    for key, item_id, role_id, kind, old, new in keyed(
        events, "item_id", "role_id", "kind", "old_until", "until"
    ):
        if kind != EventKind.END_CHANGED:
            old, new = (NOT_HELD, new) if kind == EventKind.ASSIGNED else (new, NOT_HELD)
        row = key, item_id, role_id
        net[row] = EndChange(net[row].old if row in net else old, new)
    return net


def _reversal(touched: dict[Holding, EndChange], trashed_ids: frozenset[int] = frozenset()) -> Plan:
    plan = Plan(trashed_ids=trashed_ids)
    held = {holding: ends.new for holding, ends in touched.items() if not has_ended(ends.new)}
    for holding, ends in touched.items():
        if not has_ended(ends.old):
            plan.give(holding, ends.old, held)
        elif holding in held:
            plan.remove.append(holding)
    return plan


def _require_allowed(user: User, schema: Schema, held: list[Holding], items: dict[int, WorkItem]) -> None:
    ceiling = Ceiling(user, schema, item_ids_of(held))
    if not all(access.level for access in ceiling.access.values()):
        raise beyond_reach()
    for item_id, role_id, _ in held:
        if role_id not in schema.roles:
            raise Invalid("A role in this change has been deleted since.")
        ceiling.require(item_id, schema.roles[role_id])
        schema.require_enabled(items[item_id].template_id, schema.roles[role_id])


def _require_untouched(user: User, later: QuerySet[Event], rows: set[Row]) -> None:
    for *row, change_id in keyed(later.order_by("change"), "item_id", "role_id", "change_id"):
        if tuple(row) in rows:
            since = named(Change.objects.get(pk=change_id), user)
            raise Conflict(f"The same roles have been changed since, by {since}. That change stays.")


def judge_roles(user: User, change_ids: Collection[int]) -> dict[int, bool]:
    """For each change with roles to put back, whether the user could do so."""
    if not change_ids:
        return {}
    domains = tuple(settings.INVITATION_DOMAINS)
    refused = set(_refused(user, change_ids, has_ends=is_bound(user), domains=domains))
    others = set(change_ids) - refused
    return dict.fromkeys(_still_in_effect(others) if others else (), True) | dict.fromkeys(refused, False)


@built_once
def _refused(
    user: User, change_ids: Collection[int], *, has_ends: bool, domains: Collection[str]
) -> QuerySet[Change, int]:
    """`has_ends` is whether any of the user's rights ends. `domains` are those that can be invited."""
    events = on_older_items(ROLE_KINDS)
    stuck = events if user.is_guest else events.filter(_is_stuck(user, has_ends, domains))
    return ids_of_changes_with(change_ids, stuck)


@built_once
def _still_in_effect(change_ids: Collection[int]) -> QuerySet[Change, int]:
    is_live = finds(WorkItem.objects.filter(pk=OuterRef("item_id")))
    # A business rule may have put a role back in the same change.
    opposite = _on_same_role(in_same_change()).exclude(kind=OuterRef("kind")).exclude(_is_end_change())
    is_reset = Q(finds(opposite), ~_is_end_change())
    still_matters = Q(NotEnded()) | Q(_is_end_change(), NotEnded("old_until"))
    events = on_older_items(ROLE_KINDS).filter(is_live, still_matters).exclude(is_reset)
    return ids_of_changes_with(change_ids, events)


def _on_same_role(events: QuerySet[Event]) -> QuerySet[Event]:
    """A subquery: those of the events that are about the outer event's role and participant."""
    same_holder = Q(*((column, OuterRef(column)) for column in COLUMNS), _connector=Q.OR)
    return events.filter(same_holder, role=OuterRef("role_id"), kind__in=ROLE_KINDS)


def _is_stuck(user: User, has_ends: bool, domains: Collection[str]) -> Q:
    """A filter on role events: those that the user cannot reverse."""
    later = Event.objects.filter(item=OuterRef("item_id"), change__gt=OuterRef("change_id"))
    enabled = EnabledRole.objects.filter(role=OuterRef(OuterRef("role_id")), template=OuterRef("template_id"))
    unassignable = Exists(User.objects.filter(_can_be_given_no_role(domains), pk=OuterRef("user_id")))
    is_deleted = Exists(Group.objects.filter(pk=OuterRef("group_id"), deleted_at__isnull=False))
    return (
        Q(finds(_on_same_role(later)))
        | ~Q(finds(WorkItem.with_trashed.filter(Exists(enabled), pk=OuterRef("item_id"))))
        | Q(unassignable | is_deleted, _gives_back())
        | above_ceiling(user)
        | _lasts_too_long(user, has_ends)
        | (Q(pk__in=[]) if user.is_superuser else _gave_the_last_admin())
    )


def _is_end_change() -> Q:
    return Q(kind=EventKind.END_CHANGED)


def _gives_back() -> Q:
    """A filter on role events: reversing them gives a role that is not held."""
    cut_short = Q(_is_end_change(), ~Q(NotEnded()), NotEnded("old_until"))
    return Q(NotEnded(), kind=EventKind.UNASSIGNED) | cut_short


def _lasts_too_long(user: User, has_ends: bool) -> Q:
    """A filter on role events: those whose reversal `EndLimits.require` refuses."""
    was_later = Q(old_until=None) | Q(old_until__gt=F("until"))
    shortened = Q(_is_end_change(), was_later, NotEnded("old_until"))
    refused = Q(shortened, NotEnded(), held_by(user))
    if has_ends:
        refused |= Q(NotEnded(), above_ceiling(user, until="until"), kind=EventKind.UNASSIGNED)
        refused |= Q(shortened, above_ceiling(user, until="old_until"))
    return refused


def _can_be_given_no_role(domains: Collection[str]) -> Q:
    """The users whom `people.require_assignable` refuses."""
    if not domains:
        return Q(is_active=False)
    outside = (~Q(email__endswith=f"@{domain}") for domain in domains)
    return Q(is_active=False) | Q(*outside, accepted_at=None)


def _gave_the_last_admin() -> Q:
    """A filter on role events: with their change undone, a top-level item would have lost its last admin."""
    change = OuterRef(OuterRef("change_id"))
    admins = last_admin.counted_admins().filter(item=OuterRef("item_id"))
    given = Event.objects.filter(
        item=OuterRef("item_id"),
        change__gte=change,
        change__lte=change,
        role=OuterRef("role_id"),
        user=OuterRef("user_id"),
    )
    had_no_end = Q(kind=EventKind.UNASSIGNED, until=None) | Q(_is_end_change(), old_until=None)
    returning = in_same_change().filter(USER_COUNTS, had_no_end, role__level=AccessLevel.ADMIN)
    return Q(
        finds(WorkItem.with_trashed.filter(pk=OuterRef("item_id"), parent=None)),
        finds(admins.filter(role=OuterRef("role_id"), user=OuterRef("user_id"))),
        ~Q(finds(admins.exclude(finds(given)))),
        ~Q(finds(returning)),
        # An item that goes back under a parent needs no admin of its own.
        ~Q(finds(in_same_change().filter(kind=EventKind.MOVED))),
        kind__in=[EventKind.ASSIGNED, EventKind.END_CHANGED],
    )
