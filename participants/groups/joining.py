"""Writes who joins and leaves a group, and who manages it, with the mail. Rights have been checked."""

from collections.abc import Collection

from participants import outbox, people
from participants.changes import OpenChange
from participants.groups import writing
from participants.groups.plans import MemberPlan, live_roles
from participants.models import EventKind, Group, MessageKind, User
from participants.people import Participant


def apply(change: OpenChange, plan: MemberPlan) -> None:
    """Write the change of members. Those who join are mailed, if the group holds a role."""
    if not plan:
        return
    if budget := change.actor.budget:
        budget.spend(assignments=len(plan.add) + len(plan.remove))
    ids = people.stored_ids([*plan.add, *plan.remove], change.user.pk)
    added, _ = writing.write_members(
        change, plan.group, add=[ids[who] for who in plan.add], remove=[ids[who] for who in plan.remove]
    )
    if added and live_roles(plan.group).exists():
        change.gained_roles.update(added)


def write_managers(
    change: OpenChange, group: Group, *, add: Collection[Participant] = (), remove: Collection[int] = ()
) -> None:
    """Add and remove managers, the latter by id. A new one who has not signed up is invited."""
    current = set(group.managers.values_list("pk", flat=True))
    added = set(people.stored_ids(add, change.user.pk).values()) - current
    removed = current.intersection(remove)
    group.managers.add(*added)
    group.managers.remove(*removed)
    for user_id in sorted(added | removed):
        change.record(EventKind.GROUP_MANAGER, group_id=group.pk, user_id=user_id, new=user_id in added)
    change.lost_roles |= removed
    # Whoever gains a role in this change gets their invitation with it.
    newcomers = User.objects.filter(id__among=added - change.gained_roles, accepted_at=None)
    for user in newcomers.order_by("pk").select_for_update(no_key=True):
        outbox.queue(user, MessageKind.INVITATION)
