"""Brings a deleted subtree back, for someone who could delete it."""

from collections.abc import Collection
from datetime import datetime, timedelta

from django.db.models import Count, OuterRef, QuerySet, Value
from django.utils import timezone

from participants.actors import Actor
from participants.changes import OpenChange, changing
from participants.models import Action, EventKind, User
from shibumi_roles.lifecycle.drafting import too_deep
from workitems import limits
from workitems.access import access_to_each, granted_ids
from workitems.errors import Conflict, NotFound
from workitems.limits import TRASH_DAYS
from workitems.models import Ancestry, Deletion, WorkItem
from workitems.rights import DELETE
from workitems.sql import finds
from workitems.text import quoted

KEPT_FOR = timedelta(days=TRASH_DAYS)


def expiry_line() -> datetime:
    """What was deleted at or before this moment has expired."""
    return timezone.now() - KEPT_FOR


def trash_of(user: User) -> QuerySet[Deletion]:
    """The deletions that have not expired, of items that the user could delete if they were back."""
    kept = Deletion.objects.filter(at__gt=expiry_line())
    if user.is_active and user.is_superuser:
        return kept
    led = granted_ids(user, DELETE.right)
    within_reach = Ancestry.with_trashed.filter(ancestor_id__in=led, trashed=Value(True))
    return kept.filter(top_id__in=within_reach.values("descendant_id"))


def restore(item_id: int, *, actor: Actor) -> tuple[WorkItem, int]:
    """Returns the item, and how many came back. An earlier deletion inside it stays in the trash."""
    with changing(actor, Action.RESTORE, item_ids=[item_id]) as change:
        deletion = _restorable(change.user, item_id)
        if too_deep_among([deletion.pk]):
            raise too_deep()
        item = deletion.top
        count = bring_back(change, [item])
    return item, count


def bring_back(change: OpenChange, tops: Collection[WorkItem]) -> int:
    """Ends the deletions of which these are the top items, and returns how many items came back."""
    if not tops:
        return 0
    counts = sizes([deletion_id_of(top) for top in tops])
    items = _items_of(counts)
    Ancestry.with_trashed.filter(descendant_id__each_of=items.values("pk")).update(trashed=False)
    items.update(deletion=None)
    Deletion.objects.filter(id__among=counts).delete()
    for top in tops:
        for item_id in filter(None, [top.pk, top.parent_id]):
            change.record(EventKind.RESTORED, item_id, child=top.pk, count=counts[deletion_id_of(top)])
        top.deletion = None
    return sum(counts.values())


def deletion_id_of(trashed: WorkItem) -> int:
    assert trashed.deletion_id is not None
    return trashed.deletion_id


def sizes(deletion_ids: Collection[int]) -> dict[int, int]:
    """How many items each deletion holds."""
    return dict(_items_of(deletion_ids).values_list("deletion_id").annotate(Count("pk")))


def too_deep_among(deletion_ids: Collection[int]) -> set[int]:
    """The deletions whose items would stand too deep, since an item above them has been moved down."""
    deep = Ancestry.with_trashed.filter(descendant=OuterRef("pk"), depth__gte=limits.DEPTH)
    return set(_items_of(deletion_ids).filter(finds(deep)).values_list("deletion_id", flat=True))


def expired() -> Conflict:
    return Conflict(f"This was deleted more than {KEPT_FOR.days} days ago, and can no longer be restored.")


def _items_of(deletion_ids: Collection[int]) -> QuerySet[WorkItem]:
    return WorkItem.with_trashed.filter(deletion_id__among=deletion_ids, deletion__isnull=False)


def obstacles(user: User, items: Collection[WorkItem]) -> dict[int, str]:
    """Why each item whose parent is in the trash cannot be restored, in words that this user may read.

    Only those who could restore the parent learn what became of it.
    """
    parents = WorkItem.with_trashed.filter(id__among={item.parent_id for item in items if item.parent_id})
    trashed_ids = list(parents.filter(deletion__isnull=False).values_list("pk", flat=True))
    access = access_to_each(user, trashed_ids, trashed=True)
    return {
        item.pk: f"The item above {quoted(item.name)} is in the trash too, and must be restored first."
        if access[item.parent_id].can_delete
        else f"You cannot restore {quoted(item.name)} at present. Ask an enterprise admin."
        for item in items
        if item.parent_id is not None and item.parent_id in access
    }


def _restorable(user: User, item_id: int) -> Deletion:
    access = access_to_each(user, [item_id], trashed=True)[item_id]
    item = WorkItem.with_trashed.filter(pk=item_id).first()
    if item and item.deletion_id is None and access.level:
        raise Conflict(f"{quoted(item.name)} is not in the trash. Someone may have restored it already.")
    if item is None or not access.can_delete:
        raise NotFound
    deletion = Deletion.objects.get(pk=deletion_id_of(item))
    if deletion.at <= expiry_line():
        raise expired()
    if obstacle := obstacles(user, [item]).get(item.pk):
        raise Conflict(obstacle)
    return deletion
