"""Brings a deleted subtree back, for someone who could delete it."""

from datetime import datetime, timedelta

from django.db.models import Max, QuerySet, Value
from django.utils import timezone

from participants.actors import Actor
from participants.changes import changing
from participants.models import Action, EventKind, User
from shibumi_roles.lifecycle.drafting import too_deep
from workitems import limits
from workitems.access import access_to_each, granted
from workitems.errors import Conflict, NotFound
from workitems.limits import TRASH_DAYS
from workitems.models import Ancestry, Deletion, WorkItem
from workitems.rights import DELETE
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
    led = granted(user, DELETE.right).values("content_object_id")
    within_reach = Ancestry.with_trashed.filter(ancestor_id__in=led, trashed=Value(True))
    return kept.filter(top_id__in=within_reach.values("descendant_id"))


def restore(item_id: int, *, actor: Actor) -> tuple[WorkItem, int]:
    """Returns the item, and how many came back. An earlier deletion inside it stays in the trash."""
    with changing(actor, Action.RESTORE, item_ids=[item_id]) as change:
        deletion = _restorable(change.user, item_id)
        item, items = deletion.top, WorkItem.with_trashed.filter(deletion=deletion)
        links = Ancestry.with_trashed.filter(descendant_id__in=items.values("pk"))
        if links.aggregate(deepest=Max("depth"))["deepest"] >= limits.DEPTH:
            raise too_deep()
        links.update(trashed=False)
        count = items.update(deletion=None)
        deletion.delete()
        item.deletion = None
        for recorded_on in filter(None, [item.pk, item.parent_id]):
            change.record(EventKind.RESTORED, recorded_on, child=item.pk, count=count)
    return item, count


def _restorable(user: User, item_id: int) -> Deletion:
    access = access_to_each(user, [item_id], trashed=True)[item_id]
    item = WorkItem.with_trashed.filter(pk=item_id).first()
    if item and item.deletion_id is None and access.level:
        raise Conflict(f"{quoted(item.name)} is not in the trash. Someone may have restored it already.")
    if item is None or not access.can_delete:
        raise NotFound
    deletion = Deletion.objects.get(pk=item.deletion_id or 0)
    if deletion.at <= expiry_line():
        raise Conflict(f"This was deleted more than {KEPT_FOR.days} days ago, and can no longer be restored.")
    if item.parent_id and not WorkItem.objects.filter(pk=item.parent_id).exists():
        raise Conflict(f"The item above {quoted(item.name)} is in the trash too, and must be restored first.")
    return deletion
