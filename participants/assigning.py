"""Writes a plan whose rights have been checked. Every change to assignments ends here."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from participants import grants, keys, people
from participants.changes import OpenChange
from participants.ends import tidying
from participants.keys import ParticipantKey, ParticipantKind
from participants.models import Assignment, EventKind, Group, Via
from participants.plans import Holding, Plan, item_ids_of
from workitems.built_once import built_once
from workitems.lasting import as_stored
from workitems.locks import lock_shared
from workitems.sql import insert_rows

# Called inside the transaction after roles have changed. Business rules register here from above.
after_roles_change: list[Callable[[OpenChange, Plan], None]] = []

Row = tuple[ParticipantKey, int, int]
Ends = dict[Row, datetime | None]
COLUMNS = ["item_id", "role_id", *keys.COLUMNS, "until", "end_set_by_id"]


class Stored(NamedTuple):
    """What a plan does not know of an assignment."""

    pk: int
    until: datetime | None
    end_set_by_id: int | None


def apply(change: OpenChange, plan: Plan) -> None:
    write(change, plan)
    react(change, plan)


def react(change: OpenChange, plan: Plan) -> None:
    if shown := plan.shown:
        for hook in after_roles_change:
            hook(change, shown)


def write(change: OpenChange, plan: Plan) -> None:
    if not plan:
        return
    if budget := change.actor.budget:
        budget.spend(assignments=len(plan.add) + len(plan.remove) + len(plan.end_changes))
    # Only invitations made by hand count toward the hourly limit.
    by_hand = change.actor.via != Via.IMPORT and not change.rules
    ids = people.stored_ids(
        {h.participant for h in (*plan.add, *plan.remove, *plan.end_changes)},
        change.user.pk if by_hand else None,
    )
    key_of = {who: ParticipantKey(who.kind, pk) for who, pk in ids.items()}

    def row_of(holding: Holding) -> Row:
        return key_of[holding.participant], holding.item_id, holding.role_id

    removed = list(map(row_of, plan.remove))
    added = {row_of(holding): plan.ends.get(holding) for holding in plan.add}
    changed = {row_of(holding): end.new for holding, end in plan.end_changes.items()}
    group_ids = _ids_of(ParticipantKind.GROUP, [*added, *removed, *changed])
    groups_gaining = _ids_of(ParticipantKind.GROUP, added)
    _hold_groups_still(groups_gaining, group_ids - groups_gaining)
    item_ids = item_ids_of(plan.add, plan.remove, plan.end_changes)
    stored = _with_ends(item_ids, item_ids_of(plan.end_changes))
    if in_the_way := [one.pk for row, one in stored.items() if row in added]:
        tidying.tidy(change, tidying.ended().filter(id__among=in_the_way))
    _write_rows(change, removed, added, changed, stored)
    _record(change, removed, added, changed, stored)
    change.gained_roles |= _ids_of(ParticipantKind.USER, added)
    change.groups_given_roles |= groups_gaining
    change.note_losses(key for key, _, _ in removed)
    user_ids = {key.id for key in key_of.values() if key.kind is ParticipantKind.USER}
    grants.recompute(change.schemas.values(), item_ids, user_ids, group_ids)


def _with_ends(item_ids: set[int], getting_ends: set[int]) -> dict[Row, Stored]:
    """The assignments on these items that have an end, and those that may be about to get one."""
    found = keys.with_keys(_ending(item_ids, getting_ends or None))
    return {(key, item_id, role_id): Stored(*rest) for key, item_id, role_id, *rest in found}


@built_once
def _ending(item_ids: Collection[int], getting_ends: Collection[int] | None) -> QuerySet[Assignment, Any]:
    about_to = Q() if getting_ends is None else Q(item_id__among=getting_ends)
    rows = Assignment.with_ended.filter(Q(until__isnull=False) | about_to, item_id__among=item_ids)
    return rows.values_list(*keys.COLUMNS, "item_id", "role_id", *Stored._fields)


def _write_rows(
    change: OpenChange, removed: list[Row], added: Ends, changed: Ends, stored: dict[Row, Stored]
) -> None:
    # An end that is handed on with its role was still set by the same person.
    setters = {(*row[1:], one.until): one.end_set_by_id for row in removed if (one := stored.get(row))}

    def setter_id(row: Row, until: datetime | None) -> int | None:
        return setters.get((*row[1:], until), change.user.pk) if until else None

    _delete(removed)
    if added:
        new = ((*row[1:], *row[0].columns, as_stored(end), setter_id(row, end)) for row, end in added.items())
        insert_rows(Assignment, COLUMNS, new)
    alike = defaultdict(list)
    for row, until in changed.items():
        alike[until, setter_id(row, until)].append(stored[row].pk)
    for (until, user_id), pks in alike.items():
        Assignment.with_ended.filter(id__among=pks).update(until=until, end_set_by=user_id, reminded_at=None)


def _record(
    change: OpenChange, removed: list[Row], added: Ends, changed: Ends, stored: dict[Row, Stored]
) -> None:
    taken = {row: stored[row].until if row in stored else None for row in removed}
    kinds = {EventKind.UNASSIGNED: taken, EventKind.ASSIGNED: added, EventKind.END_CHANGED: changed}
    for kind, rows in kinds.items():
        for row, until in rows.items():
            key, item_id, role_id = row
            old = stored[row].until if rows is changed else None
            change.record(kind, item_id, role_id=role_id, participant=key, until=until, old_until=old)


def _hold_groups_still(gaining: set[int], others: set[int]) -> None:
    """Whoever changes a group's members checks its roles against their ceiling, so the two take turns."""
    lock_shared(Group, gaining | others)
    for group in Group.objects.filter(id__among=gaining) if gaining else ():
        people.require_assignable(people.Participant.of_group(group))


def _ids_of(kind: ParticipantKind, rows: Iterable[Row]) -> set[int]:
    return {key.id for key, _, _ in rows if key.kind is kind}


def _delete(rows: list[Row]) -> None:
    by_holder = defaultdict(list)
    for key, item_id, role_id in rows:
        by_holder[key, role_id].append(item_id)
    if len(by_holder) <= 10:
        for (key, role_id), item_ids in by_holder.items():
            Assignment.with_ended.filter(key.as_filter, role=role_id, item_id__among=item_ids).delete()
        return
    doomed, on_items = set(rows), Assignment.with_ended.filter(item_id__among={row[1] for row in rows})
    candidates = keys.keyed(on_items, "item_id", "role_id", "pk")
    Assignment.with_ended.filter(id__among=[pk for *row, pk in candidates if tuple(row) in doomed]).delete()
