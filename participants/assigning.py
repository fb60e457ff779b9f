"""Writes a plan whose rights have been checked. Every change to assignments ends here."""

from collections import defaultdict
from collections.abc import Callable

from participants import grants, people
from participants.changes import OpenChange
from participants.models import Assignment, EventKind, Via
from participants.plans import Holding, Plan, item_ids_of
from workitems.sql import insert_rows

# Called inside the transaction after roles have changed. Business rules register here from above.
after_roles_change: list[Callable[[OpenChange, Plan], None]] = []

Row = tuple[int, int, int | None, int | None]
COLUMNS = ["item_id", "role_id", "user_id", "open_resource_id"]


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

    def row(holding: Holding) -> Row:
        item_id, role_id, who = holding
        return (
            (item_id, role_id, None, ids[who]) if who.is_open_resource else (item_id, role_id, ids[who], None)
        )

    removed, added = list(map(row, plan.remove)), list(map(row, plan.add))
    _delete(removed)
    if added:
        insert_rows(Assignment, COLUMNS, added)
    for kind, rows in ((EventKind.UNASSIGNED, removed), (EventKind.ASSIGNED, added)):
        for item_id, role_id, user_id, resource_id in rows:
            change.record(kind, item_id, role_id=role_id, user_id=user_id, open_resource_id=resource_id)
    gained, lost = ({user_id for _, _, user_id, _ in rows if user_id} for rows in (added, removed))
    change.gained_roles |= gained
    change.lost_roles |= lost
    grants.recompute(change.schemas.values(), item_ids_of(plan.add, plan.remove), gained | lost)


def _delete(rows: list[Row]) -> None:
    by_holder = defaultdict(list)
    for item_id, *holder in rows:
        by_holder[tuple(holder)].append(item_id)
    if len(by_holder) <= 10:
        for (role_id, user_id, resource_id), item_ids in by_holder.items():
            held = Assignment.objects.filter(role=role_id, user=user_id, open_resource=resource_id)
            held.filter(item_id__among=item_ids).delete()
        return
    doomed = set(rows)
    candidates = Assignment.objects.filter(item_id__among={row[0] for row in rows}).values_list(
        "pk", *COLUMNS
    )
    Assignment.objects.filter(id__among=[row[0] for row in candidates if row[1:] in doomed]).delete()
