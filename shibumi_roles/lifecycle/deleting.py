"""Deleting puts a subtree in the trash, where nothing can see it."""

from collections.abc import Collection
from dataclasses import dataclass

from django.db.models import Count, Max, OuterRef, Subquery, Sum

from participants.actions import PlanChanged
from participants.actors import Actor
from participants.changes import OpenChange, changing
from participants.held import with_users
from participants.models import Action, Assignment, EventKind, User
from participants.plans import fingerprint_of
from workitems.access import fetch
from workitems.models import Ancestry, Deletion, WorkItem
from workitems.rights import DELETE


@dataclass(frozen=True, slots=True)
class Deleted:
    """The result of a deletion. `counts` has the size of each subtree, or 0 if an earlier one held it."""

    counts: list[int]
    change_id: int | None


def extent(*item_ids: int) -> tuple[int, str]:
    """How many items a deletion would take, and a fingerprint that changes when some come or go."""
    taken = Ancestry.objects.filter(ancestor_id__among=item_ids).values("descendant_id").distinct()
    facts = taken.aggregate(
        count=Count("descendant_id"), total=Sum("descendant_id"), last=Max("descendant_id")
    )
    return facts["count"], fingerprint_of(sorted(facts.items()))


def delete(*item_ids: int, actor: Actor, expect: str | None = None) -> list[int]:
    """`send_to_trash`, for callers who want only its counts."""
    return send_to_trash(*item_ids, actor=actor, expect=expect).counts


def send_to_trash(*item_ids: int, actor: Actor, expect: str | None = None) -> Deleted:
    """Move items to the trash, with their subtrees.

    All or none. `expect` is the fingerprint from `extent` that was confirmed.
    """
    with changing(actor, Action.DELETE, item_ids=set(item_ids)) as change:
        items = [fetch(change.user, item_id, DELETE)[0] for item_id in item_ids]
        if expect is not None and expect != extent(*item_ids)[1]:
            raise PlanChanged
        counts = [put_in_trash(change, list(WorkItem.objects.filter(pk=item.pk))) for item in items]
    return Deleted(counts, change.id)


def put_in_trash(change: OpenChange, tops: Collection[WorkItem]) -> int:
    """Makes a deletion of each subtree, and returns how many items went. None may lie inside another."""
    if not tops:
        return 0
    links = Ancestry.objects.filter(ancestor_id__among=[top.pk for top in tops])
    counts = dict(links.values_list("ancestor_id").annotate(Count("descendant_id")))
    below = links.values("descendant_id")
    holders = with_users(Assignment.objects.filter(item_id__in=below)).values("holder_id")
    invited = User.objects.filter(pk__in=holders, accepted_at=None)
    change.lost_roles |= set(invited.values_list("pk", flat=True))
    deletions = Deletion.objects.bulk_create(Deletion(top_id=top.pk) for top in tops)
    WorkItem.with_trashed.filter(pk__each_of=below).update(
        deletion=deletions[0] if len(deletions) == 1 else _deletion_above()
    )
    Ancestry.with_trashed.filter(descendant_id__each_of=below).update(trashed=True)
    for top in tops:
        for item_id in filter(None, [top.pk, top.parent_id]):
            change.record(EventKind.DELETED, item_id, child=top.pk, count=counts[top.pk])
    return sum(counts.values())


def _deletion_above() -> Subquery:
    """A subquery: the id of the deletion that an item on its way to the trash belongs to.

    Only one of its ancestors is the top of a deletion: the new one.
    """
    deletion_id = Subquery(Deletion.objects.filter(top=OuterRef("ancestor_id")).values("pk"))
    above = Ancestry.with_trashed.filter(descendant=OuterRef("pk")).annotate(found=deletion_id)
    return Subquery(above.filter(found__isnull=False).values("found")[:1])
