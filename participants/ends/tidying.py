"""Deletes roles that have ended, and records that they did. Access never waits for this."""

from datetime import datetime, timedelta
from itertools import groupby
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from participants import grants
from participants.actors import operator
from participants.changes import OpenChange, backdated, changing
from participants.keys import ParticipantKind, ids_by_kind, keyed
from participants.models import Action, Assignment, Event, EventKind
from participants.people import Directory
from participants.plans import Holding
from workitems.built_once import built_once

ROLES_AT_ONCE = 2_000
RENEWABLE_FOR = timedelta(days=30)


def ended() -> QuerySet[Assignment]:
    """The roles that have ended and are still stored."""
    return Assignment.with_ended.filter(until__lte=timezone.now())


def tidy_due() -> bool:
    """The worker's job: one short transaction's worth, the earliest first. Returns whether there was any."""
    due = dict(ended().order_by("until").values_list("pk", "item_id")[:ROLES_AT_ONCE])
    if due:
        with changing(operator(), Action.END, item_ids=set(due.values())) as change:
            # Read again, since another worker may have had the lock first.
            tidy(change, ended().filter(id__among=due))
    return bool(due)


def tidy(change: OpenChange, assignments: QuerySet[Assignment]) -> None:
    """For ended roles whose trees the change has locked. History gets a record apart for each instant."""
    if not (rows := list(keyed(assignments.order_by("until", "pk"), "item_id", "role_id", "pk", "until"))):
        return
    Assignment.with_ended.filter(id__among=[pk for *_, pk, _ in rows]).delete()
    ids = ids_by_kind(key for key, *_ in rows)
    user_ids, group_ids = ids.get(ParticipantKind.USER, set()), ids.get(ParticipantKind.GROUP, set())
    grants.recompute(change.schemas.values(), {item_id for _, item_id, *_ in rows}, user_ids, group_ids)
    for until, together in groupby(rows, lambda row: row[-1]):
        with backdated(change, Action.END, until) as ending:
            keys, item_ids = set(), set()
            for key, item_id, role_id, *_ in together:
                ending.record(EventKind.ENDED, item_id, role_id=role_id, participant=key, until=until)
                keys.add(key)
                item_ids.add(item_id)
            ending.note_losses(keys)
            ending.item_id = item_ids.pop() if len(item_ids) == 1 else None


def recently_ended(item_id: int) -> dict[Holding, datetime]:
    """The item's roles that could be renewed, the latest first, whether or not they have been tidied."""
    now = timezone.now()
    since = now - RENEWABLE_FOR
    if not _ends_between.exists(item_id, since, now):
        return {}
    # Read first, so that a role that is tidied meanwhile is found twice and not missed.
    stored = list(keyed(ended().filter(item=item_id, until__gt=since), "role_id", "until"))
    events = Event.objects.filter(
        item=item_id, kind__in=[EventKind.ASSIGNED, EventKind.ENDED], change__at__gt=since
    )
    found = {}
    for key, role_id, kind, until in keyed(events.order_by("change_id", "pk"), "role_id", "kind", "until"):
        if kind == EventKind.ENDED:
            found[key, role_id] = until
        else:
            found.pop((key, role_id), None)
    found |= {(key, role_id): until for key, role_id, until in stored}
    directory = Directory(key for key, _ in found)
    latest_first = sorted(found.items(), key=lambda one: one[1], reverse=True)
    return {Holding(item_id, role_id, directory[key]): until for (key, role_id), until in latest_first}


@built_once
def _ends_between(item_id: int, since: datetime, now: datetime) -> QuerySet[Assignment, Any]:
    """Most often no role has ended, which is far cheaper to find out than which can be renewed."""
    stored = Assignment.with_ended.filter(item=item_id, until__gt=since, until__lte=now)
    tidied = Event.objects.filter(item=item_id, kind=EventKind.ENDED, change__at__gt=since)
    return stored.values_list("role_id").union(tidied.values_list("role_id"), all=True)
