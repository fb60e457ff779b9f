"""Writes a plan whose rights have been checked. Every change to assignments ends here."""

from collections import defaultdict
from collections.abc import Callable

from participants import grants, keys, people
from participants.changes import OpenChange
from participants.keys import ParticipantKey, ParticipantKind
from participants.models import Assignment, EventKind, Group, User, Via
from participants.plans import Plan, item_ids_of
from workitems.locks import lock_shared
from workitems.sql import insert_rows

# Called inside the transaction after roles have changed. Business rules register here from above.
after_roles_change: list[Callable[[OpenChange, Plan], None]] = []

Row = tuple[ParticipantKey, int, int]
COLUMNS = ["item_id", "role_id", *keys.COLUMNS]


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
        budget.spend(assignments=len(plan.add) + len(plan.remove))
    # Only invitations made by hand count toward the hourly limit.
    by_hand = change.actor.via != Via.IMPORT and not change.rules
    ids = people.stored_ids(
        {h.participant for h in (*plan.add, *plan.remove)}, change.user.pk if by_hand else None
    )
    key_of = {who: ParticipantKey(who.kind, pk) for who, pk in ids.items()}
    removed, added = (
        [(key_of[who], item_id, role_id) for item_id, role_id, who in part]
        for part in (plan.remove, plan.add)
    )
    groups_gaining, groups_losing = (_ids_of(ParticipantKind.GROUP, rows) for rows in (added, removed))
    _hold_groups_still(groups_gaining, groups_losing)
    _delete(removed)
    if added:
        insert_rows(
            Assignment, COLUMNS, ((item_id, role_id, *key.columns) for key, item_id, role_id in added)
        )
    for kind, rows in ((EventKind.UNASSIGNED, removed), (EventKind.ASSIGNED, added)):
        for key, item_id, role_id in rows:
            change.record(kind, item_id, role_id=role_id, participant=key)
    gained, lost = (_ids_of(ParticipantKind.USER, rows) for rows in (added, removed))
    change.gained_roles |= gained
    change.lost_roles |= lost
    change.groups_given_roles |= groups_gaining
    if groups_losing:
        invited = User.objects.filter(memberships__group_id__among=groups_losing, accepted_at=None)
        change.lost_roles.update(invited.values_list("pk", flat=True))
    item_ids = item_ids_of(plan.add, plan.remove)
    grants.recompute(change.schemas.values(), item_ids, gained | lost, groups_gaining | groups_losing)


def _hold_groups_still(gaining: set[int], losing: set[int]) -> None:
    """Whoever changes a group's members checks its roles against their ceiling, so the two take turns."""
    lock_shared(Group, gaining | losing)
    for group in Group.objects.filter(id__among=gaining) if gaining else ():
        people.require_assignable(people.Participant.of_group(group))


def _ids_of(kind: ParticipantKind, rows: list[Row]) -> set[int]:
    return {key.id for key, _, _ in rows if key.kind is kind}


def _delete(rows: list[Row]) -> None:
    by_holder = defaultdict(list)
    for key, item_id, role_id in rows:
        by_holder[key, role_id].append(item_id)
    if len(by_holder) <= 10:
        for (key, role_id), item_ids in by_holder.items():
            Assignment.objects.filter(key.as_filter, role=role_id, item_id__among=item_ids).delete()
        return
    doomed, on_items = set(rows), Assignment.objects.filter(item_id__among={row[1] for row in rows})
    candidates = keys.keyed(on_items, "item_id", "role_id", "pk")
    Assignment.objects.filter(id__among=[pk for *row, pk in candidates if tuple(row) in doomed]).delete()
