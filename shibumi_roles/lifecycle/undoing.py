"""Undo: a new change that reverses a role change or a move, with the rights that doing so by hand needs."""

from collections import Counter
from dataclasses import dataclass

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.formats import date_format

from participants import assigning, last_admin, people
from participants.actions import Outcome, PlanChanged
from participants.actors import Actor
from participants.ceiling import Ceiling
from participants.changes import changing
from participants.history.offers import ROLE_KINDS
from participants.history.past import ROW
from participants.history.scopes import visible_events
from participants.models import UNDOABLE_ACTIONS, UNDOABLE_KINDS, Action, Change, Event, EventKind, User
from participants.people import Directory
from participants.plans import Holding, Plan, item_ids_of
from shibumi_roles.lifecycle import moving
from shibumi_roles.lifecycle.moving import Move
from workitems.access import access_to_each, fetch
from workitems.errors import Conflict, Forbidden, Invalid, NotFound
from workitems.limits import LARGEST_ID
from workitems.models import App, WorkItem
from workitems.rights import MOVE
from workitems.schema import Schema, grouped, schema_of


@dataclass(frozen=True, slots=True)
class Reversal:
    """`item` is one that the change touched and the user can read: where it was made, if possible."""

    item: WorkItem
    roles: Plan
    move: Move | None


def undo(change_id: int, *, actor: Actor, expect: str | None = None) -> Outcome:
    """`expect` is the fingerprint of the move back, as it was shown."""
    # What lies outside the user's sight is refused before anything is locked.
    plan_undo(actor.user, change_id)
    with changing(actor, Action.UNDO, item_ids=_items_to_lock(change_id)) as change:
        reversal = plan_undo(change.user, change_id)
        change.undoes_id, change.item_id = change_id, reversal.item.pk
        if reversal.move:
            if expect is not None and expect != reversal.move.fingerprint:
                raise PlanChanged
            moving.apply(change, reversal.move)
        last_admin.require_kept(reversal.roles, change.schemas.values(), change.user)
        assigning.apply(change, reversal.roles)
    return Outcome(reversal.roles, change.id)


def plan_undo(user: User, change_id: int) -> Reversal:
    change, readable_ids = _visible_change(user, change_id)
    events = Event.objects.filter(change=change)
    if (
        change.action not in UNDOABLE_ACTIONS
        or events.filter(rule="").exclude(kind__in=UNDOABLE_KINDS).exists()
    ):
        raise Invalid("Only role changes and moves can be undone.")
    if undone := Change.objects.filter(undoes=change).first():
        raise Conflict(f"This was undone already, by {_named(undone, user)}.")
    move = _move_back(user, events.filter(kind=EventKind.MOVED).first())
    roles = _roles_back(user, change)
    if move:
        move.roles.add[:] = [holding for holding in move.roles.add if holding not in roles.add]
    elif not roles:
        raise Invalid("Nothing of this change is left to undo.")
    item_id = change.item_id if change.item_id in readable_ids else min(readable_ids)
    return Reversal(WorkItem.objects.select_related("app").get(pk=item_id), roles, move)


def _visible_change(user: User, change_id: int) -> tuple[Change, set[int]]:
    change = Change.objects.filter(pk=change_id).first() if 0 < change_id <= LARGEST_ID else None
    # A guest sees no history, so knows of no change but their own.
    if change and not (user.is_guest and change.actor_id != user.pk):
        apps = App.objects.filter(
            pk__in=WorkItem.objects.filter(pk__in=change.events.values("item_id")).values("app")
        )
        seen = visible_events(user, map(schema_of, apps)).filter(change=change)
        touched = WorkItem.objects.filter(pk__in=seen.values("item_id")).values_list("pk", flat=True)
        if readable := {pk for pk, access in access_to_each(user, list(touched)).items() if access.level}:
            return change, readable
    raise NotFound("This change does not exist, or you have no access to it.")


def _items_to_lock(change_id: int) -> set[int]:
    item_ids = Event.objects.filter(change=change_id, kind__in=UNDOABLE_KINDS).values("item_id")
    return set(WorkItem.with_trashed.filter(pk__in=item_ids).values_list("pk", flat=True))


def _move_back(user: User, moved: Event | None) -> Move | None:
    if moved is None or moved.item_id is None:
        return None
    try:
        fetch(user, moved.item_id, MOVE)
        later = Event.objects.filter(item=moved.item_id, change__gt=moved.change_id, kind=EventKind.MOVED)
        if event := later.order_by("change").first():
            raise Conflict(f"The item has been moved again since, by {_named(event.change, user)}.")
        return moving.plan_move(user, moved.item_id, moved.data["old"])
    except NotFound:
        raise Forbidden(
            "The item, or the place that it came from, is deleted or out of your reach."
        ) from None


def _roles_back(user: User, change: Change) -> Plan:
    """Items that a business rule made in that change stay, with their roles."""
    made = change.events.filter(kind=EventKind.CREATED).values("item_id")
    events = change.events.filter(kind__in=ROLE_KINDS).exclude(item_id__in=made)
    net: Counter[tuple[int, int, int | None, int | None]] = Counter()
    for kind, *row in events.order_by("pk").values_list("kind", *ROW):
        net[tuple(row)] += 1 if kind == EventKind.ASSIGNED else -1
    items = WorkItem.with_trashed.select_related("app").only("app", "template_id", "deletion_id")
    stored = {item.pk: item for item in items.filter(id__among={row[0] for row in net})}
    rows = [row for row, balance in net.items() if balance and row[0] in stored]
    directory = Directory(row[2:] for row in rows)
    plan = Plan(trashed_ids=frozenset(pk for pk, item in stored.items() if item.deletion_id))
    for row in rows:
        (plan.remove if net[row] > 0 else plan.add).append(Holding(row[0], row[1], directory[row[2], row[3]]))
    for some in grouped([*plan.add, *plan.remove], lambda holding: stored[holding.item_id].app_id).values():
        _require_allowed(user, schema_of(stored[some[0].item_id].app), some, stored)
    later = Event.objects.filter(item_id__among=stored, change__gt=change.pk, kind__in=ROLE_KINDS)
    _require_untouched(user, later, set(rows))
    for participant in {holding.participant for holding in plan.add}:
        people.require_assignable(participant)
    return plan


def _require_allowed(user: User, schema: Schema, held: list[Holding], items: dict[int, WorkItem]) -> None:
    ceiling = Ceiling(user, schema, item_ids_of(held))
    if not all(access.level for access in ceiling.access.values()):
        raise Forbidden("This change reaches beyond what you can manage, so you cannot undo it.")
    for item_id, role_id, _ in held:
        if role_id not in schema.roles:
            raise Invalid("A role in this change has been deleted since.")
        ceiling.require(item_id, schema.roles[role_id])
        schema.require_enabled(items[item_id].template_id, schema.roles[role_id])


def _require_untouched(
    user: User, later: QuerySet[Event], rows: set[tuple[int, int, int | None, int | None]]
) -> None:
    for change_id, *row in later.order_by("change").values_list("change_id", *ROW).iterator():
        if tuple(row) in rows:
            named = _named(Change.objects.get(pk=change_id), user)
            raise Conflict(f"The same roles have been changed since, by {named}. That change stays.")


def _named(change: Change, viewer: User) -> str:
    who = "" if viewer.is_guest or change.actor is None else f", {change.actor}"
    when = date_format(timezone.localtime(change.at), "j M Y, H:i")
    return f"change {change.pk} ({change.get_action_display()}{who}, {when})"
