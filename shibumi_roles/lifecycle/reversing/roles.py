"""Puts roles back, within the user's ceiling."""

from collections import Counter
from collections.abc import Collection

from django.conf import settings
from django.db.models import Exists, OuterRef, Q, QuerySet

from participants import last_admin, people
from participants.ceiling import Ceiling, above_ceiling
from participants.history.offers import ROLE_KINDS
from participants.keys import COLUMNS, ParticipantKey, keyed
from participants.models import Change, Event, EventKind, Group, User
from participants.people import Directory
from participants.plans import Holding, Plan, item_ids_of
from shibumi_roles.lifecycle.reversing.events import (
    beyond_reach,
    changes_among,
    in_same_change,
    named,
    on_older_items,
)
from workitems.errors import Conflict, Invalid
from workitems.models import EnabledRole, WorkItem
from workitems.schema import Schema, grouped, schema_of
from workitems.sql import finds

# A participant, an item and a role.
Row = tuple[ParticipantKey, int, int]


def plan_roles(user: User, change_id: int) -> Plan:
    events = on_older_items(ROLE_KINDS).filter(change=change_id)
    net: Counter[Row] = Counter()
    for key, item_id, role_id, kind in keyed(events.order_by("pk"), "item_id", "role_id", "kind"):
        net[key, item_id, role_id] += 1 if kind == EventKind.ASSIGNED else -1
    items = WorkItem.with_trashed.select_related("app").only("app", "template_id", "deletion_id")
    stored = {item.pk: item for item in items.filter(id__among={item_id for _, item_id, _ in net})}
    rows = [row for row, balance in net.items() if balance and row[1] in stored]
    directory = Directory(key for key, _, _ in rows)
    plan = Plan(trashed_ids=frozenset(pk for pk, item in stored.items() if item.deletion_id))
    for key, item_id, role_id in rows:
        part = plan.remove if net[key, item_id, role_id] > 0 else plan.add
        part.append(Holding(item_id, role_id, directory[key]))
    for some in grouped([*plan.add, *plan.remove], lambda holding: stored[holding.item_id].app_id).values():
        _require_allowed(user, schema_of(stored[some[0].item_id].app), some, stored)
    later = Event.objects.filter(item_id__among=stored, change__gt=change_id, kind__in=ROLE_KINDS)
    _require_untouched(user, later, set(rows))
    for participant in {holding.participant for holding in plan.add}:
        people.require_assignable(participant)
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
    events = on_older_items(ROLE_KINDS)
    refused = changes_among(change_ids, events if user.is_guest else events.filter(_is_stuck(user)))
    is_live = finds(WorkItem.objects.filter(pk=OuterRef("item_id")))
    # A business rule may have put a role back in the same change.
    is_reset = finds(_on_same_role(in_same_change()).exclude(kind=OuterRef("kind")))
    allowed = changes_among(set(change_ids) - refused, events.filter(is_live).exclude(is_reset))
    return dict.fromkeys(allowed, True) | dict.fromkeys(refused, False)


def _on_same_role(events: QuerySet[Event]) -> QuerySet[Event]:
    """A subquery: those of the events that are about the outer event's role and participant."""
    same_holder = Q(*((column, OuterRef(column)) for column in COLUMNS), _connector=Q.OR)
    return events.filter(same_holder, role=OuterRef("role_id"), kind__in=ROLE_KINDS)


def _is_stuck(user: User) -> Q:
    """A filter on role events: those that the user cannot reverse."""
    later = Event.objects.filter(item=OuterRef("item_id"), change__gt=OuterRef("change_id"))
    enabled = EnabledRole.objects.filter(role=OuterRef(OuterRef("role_id")), template=OuterRef("template_id"))
    unassignable = Exists(User.objects.filter(_can_be_given_no_role(), pk=OuterRef("user_id")))
    is_deleted = Exists(Group.objects.filter(pk=OuterRef("group_id"), deleted_at__isnull=False))
    return (
        Q(finds(_on_same_role(later)))
        | ~Q(finds(WorkItem.with_trashed.filter(Exists(enabled), pk=OuterRef("item_id"))))
        | Q(unassignable | is_deleted, kind=EventKind.UNASSIGNED)
        | above_ceiling(user)
        | (Q(pk__in=[]) if user.is_superuser else _gave_the_last_admin())
    )


def _can_be_given_no_role() -> Q:
    """The users whom `people.require_assignable` refuses."""
    if not settings.INVITATION_DOMAINS:
        return Q(is_active=False)
    outside = (~Q(email__endswith=f"@{domain}") for domain in settings.INVITATION_DOMAINS)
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
    returning = in_same_change().filter(last_admin.COUNTS_AS_ADMIN, kind=EventKind.UNASSIGNED)
    return Q(
        finds(WorkItem.with_trashed.filter(pk=OuterRef("item_id"), parent=None)),
        finds(admins.filter(role=OuterRef("role_id"), user=OuterRef("user_id"))),
        ~Q(finds(admins.exclude(finds(given)))),
        ~Q(finds(returning)),
        # An item that goes back under a parent needs no admin of its own.
        ~Q(finds(in_same_change().filter(kind=EventKind.MOVED))),
        kind=EventKind.ASSIGNED,
    )
