"""Removes for good what has been in the trash too long. Its history stays."""

import time
from dataclasses import dataclass

from django.db.models import Exists, OuterRef, Value

from participants import assigning
from participants.actors import operator
from participants.changes import OpenChange, changing
from participants.ends import tidying
from participants.models import Action, Assignment, EventKind
from participants.plans import Plan, holdings
from shibumi_roles.lifecycle.restoring import expiry_line
from workitems.models import Ancestry, Deletion, WorkItem

ITEMS_AT_ONCE = 1000
SECONDS_BETWEEN_LOOKS = 600


@dataclass
class Schedule:
    next_look: float = float("-inf")


schedule = Schedule()


def purge_due() -> bool:
    """The worker's job. Once it has found nothing, it leaves the database alone for a while."""
    if time.monotonic() < schedule.next_look:
        return False
    if not (found := purge_some()):
        schedule.next_look = time.monotonic() + SECONDS_BETWEEN_LOOKS
    return found


def purge_some() -> bool:
    """One short transaction's worth of the oldest expired deletion. Returns whether there was one."""
    expired = Deletion.objects.filter(at__lte=expiry_line())
    top_id = expired.order_by("at").values_list("top_id", flat=True).first()
    if top_id is None:
        return False
    with changing(operator(), Action.PURGE, item_ids=[top_id]) as change:
        change.sends_mail = False
        # A restore or another worker may have had the lock first.
        if expired.filter(top_id=top_id).exists():
            _purge(change, _leaves(top_id))
    return True


def _leaves(top_id: int) -> list[int]:
    """The next items to purge: ones without children, so that what is left is always a whole tree."""
    children = WorkItem.with_trashed.filter(parent=OuterRef("descendant_id"))
    links = Ancestry.with_trashed.filter(~Exists(children), ancestor_id=top_id, trashed=Value(True))
    return list(links.order_by("-descendant_id").values_list("descendant_id", flat=True)[:ITEMS_AT_ONCE])


def _purge(change: OpenChange, item_ids: list[int]) -> None:
    tidying.tidy(change, tidying.ended().filter(item_id__among=item_ids))
    assigning.write(change, Plan(remove=holdings(Assignment.with_ended.filter(item_id__among=item_ids))))
    items = WorkItem.with_trashed.filter(id__among=item_ids)
    for item_id, parent_id, name in items.values_list("pk", "parent_id", "name"):
        change.record(EventKind.PURGED, item_id, parent=parent_id, name=name)
    Ancestry.with_trashed.filter(descendant_id__among=item_ids).delete()
    items.delete()
    Deletion.objects.filter(top_id__among=item_ids).delete()
