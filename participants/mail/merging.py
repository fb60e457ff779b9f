"""Keeps mail about new roles from piling up in a mailbox.

Each change queues a message of its own, so that no change waits for a worker. Messages that follow a mail
closely fall due together, and the worker merges them before it sends any.
"""

from collections.abc import Collection
from datetime import datetime, time, timedelta
from itertools import groupby
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.utils import timezone

from participants.models import Message, MessageKind, MessageState, Summaries, User
from workitems.built_once import built_once
from workitems.locks import writing

BETWEEN_MAILS = timedelta(minutes=5)
DAILY_AT = time(8)


def due_times(user_ids: Collection[int]) -> dict[User, datetime]:
    """When each of these people may next be told of new roles. Those who get no such mail are left out."""
    now = timezone.now()
    users = _with_last_due(user_ids, now - BETWEEN_MAILS, now + BETWEEN_MAILS)
    return {user: _due(user, now, user.last_due) for user in users if not wants_none(user)}


@built_once
def _with_last_due(user_ids: Collection[int], earliest: datetime, latest: datetime) -> QuerySet[Any]:
    recent = Message.objects.filter(
        user=OuterRef("pk"),
        kind=MessageKind.ROLES,
        state__in=[MessageState.QUEUED, MessageState.SENT],
        queued_at__gte=earliest,
        queued_at__lte=latest,
    )
    return (
        User.objects.filter(id__among=user_ids, is_active=True)
        .only("accepted_at", "summaries", "time_zone")
        .annotate(last_due=Subquery(recent.order_by("-queued_at").values("queued_at")[:1]))
    )


def wants_none(user: User) -> bool:
    """Whether the user has turned off mail about new roles. An invitation is always sent."""
    return user.accepted_at is not None and user.summaries == Summaries.NEVER


def reschedule(user: User) -> None:
    """Make the summaries that are being held follow the user's new choice or time zone."""
    now = timezone.now()
    due = _due(user, now, None)
    _untried().filter(user=user, next_try__gt=now).update(queued_at=due, next_try=due)


def merge_waiting(due_ids: Collection[int]) -> None:
    """For each reader of these due messages, merge all that waits for them into the first.

    A message that has been tried stays as it is: it may have arrived, and a mailbox that has seen its
    Message-ID would discard whatever was added to it.
    """
    readers = _untried().filter(pk__in=due_ids).values("user_id")
    counts = _untried().filter(user_id__in=readers).values("user_id").annotate(waiting=Count("pk"))
    if not (user_ids := list(counts.filter(waiting__gt=1).values_list("user_id", flat=True))):
        return
    with writing():
        # Locked in one order, so that racing workers agree on which message is the first.
        waiting = _untried().filter(user_id__in=user_ids).order_by("pk").select_for_update()
        rows = sorted(waiting.values_list("user_id", "next_try", "pk"))
        for _, theirs in groupby(rows, lambda row: row[0]):
            first, *others = (pk for _, _, pk in theirs)
            Message.objects.filter(merged_into_id__among=others).update(merged_into=first)
            Message.objects.filter(id__among=others).update(merged_into=first, state=MessageState.MERGED)


def _untried() -> QuerySet[Message]:
    return Message.objects.filter(kind=MessageKind.ROLES, state=MessageState.QUEUED, attempts=0)


def _due(user: User, now: datetime, last_due: datetime | None) -> datetime:
    if user.accepted_at and user.summaries == Summaries.DAILY:
        return _next_morning(now, ZoneInfo(user.time_zone))
    if last_due is None:
        return now
    return last_due if last_due > now else last_due + BETWEEN_MAILS


def _next_morning(now: datetime, zone: ZoneInfo) -> datetime:
    today = datetime.combine(now.astimezone(zone).date(), DAILY_AT, zone)
    return today if today > now else today + timedelta(days=1)
