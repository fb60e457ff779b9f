"""Deleting puts a subtree in the trash, where nothing can see it."""

from django.db.models import Count, Max, Sum

from participants.actions import PlanChanged
from participants.actors import Actor
from participants.changes import OpenChange, changing
from participants.models import Action, Assignment, EventKind
from participants.plans import fingerprint_of
from workitems import tree
from workitems.access import fetch
from workitems.models import Ancestry, Deletion, WorkItem
from workitems.rights import DELETE


def extent(*item_ids: int) -> tuple[int, str]:
    """How many items a deletion would take, and a fingerprint that changes when some come or go."""
    taken = Ancestry.objects.filter(ancestor_id__among=item_ids).values("descendant_id").distinct()
    facts = taken.aggregate(
        count=Count("descendant_id"), total=Sum("descendant_id"), last=Max("descendant_id")
    )
    return facts["count"], fingerprint_of(sorted(facts.items()))


def delete(*item_ids: int, actor: Actor, expect: str | None = None) -> list[int]:
    """All or none. Returns how many items each took with it; none, if an earlier one had taken it.

    `expect` is the fingerprint from `extent` that was confirmed.
    """
    with changing(actor, Action.DELETE, item_ids=set(item_ids)) as change:
        items = [fetch(change.user, item_id, DELETE)[0] for item_id in item_ids]
        if expect is not None and expect != extent(*item_ids)[1]:
            raise PlanChanged
        return [_trash(change, item) for item in items]


def _trash(change: OpenChange, item: WorkItem) -> int:
    if not WorkItem.objects.filter(pk=item.pk).exists():
        return 0
    below = tree.subtree_ids(item.pk)
    invited = Assignment.objects.filter(item_id__in=below, user__isnull=False, user__accepted_at=None)
    change.lost_roles |= set(invited.values_list("user_id", flat=True))
    deletion = Deletion.objects.create(top=item)
    count = WorkItem.objects.filter(pk__in=below).update(deletion=deletion)
    gone = WorkItem.with_trashed.filter(deletion=deletion).values("pk")
    Ancestry.with_trashed.filter(descendant_id__in=gone).update(trashed=True)
    for item_id in filter(None, [item.pk, item.parent_id]):
        change.record(EventKind.DELETED, item_id, child=item.pk, count=count)
    return count
