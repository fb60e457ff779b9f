"""Bounds the invitations that giving roles causes: to how many people, and how often to each.

Both count mail and not roles, so taking a role away and giving it again wins nothing.
"""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from participants.models import Change, Event, EventKind, Message, MessageKind, MessageState, Via
from workitems.errors import LimitExceeded

HOUR = timedelta(hours=1)
TO_ONE_ADDRESS_PER_HOUR = 3


def require_sender_within_limit(change_id: int, newcomer_ids: Collection[int]) -> None:
    """Refuse a change whose actor would invite too many people. Imports and business rules do not count."""
    change = Change.objects.get(pk=change_id)
    if change.actor_id is None or change.via == Via.IMPORT:
        return
    by_hand = Event.objects.filter(kind__in=[EventKind.ASSIGNED, EventKind.MEMBER_ADDED], rule="")
    lately = Message.objects.filter(
        Exists(by_hand.filter(change=OuterRef("change_id"), user=OuterRef("user_id"))),
        change__actor=change.actor_id,
        change__at__gt=timezone.now() - HOUR,
        user__accepted_at=None,
    ).exclude(change__via=Via.IMPORT)
    invited = set(lately.values_list("user_id", flat=True))
    given = by_hand.filter(change=change_id, user_id__among=newcomer_ids)
    further = set(given.values_list("user_id", flat=True).distinct()) - invited
    if further and len(invited) + len(further) > settings.INVITATIONS_PER_HOUR:
        raise LimitExceeded(
            f"You can invite {settings.INVITATIONS_PER_HOUR:,} people an hour, and this would make "
            f"{len(invited) + len(further):,}. Everyone who has not signed up counts. "
            "Try again later, or use an import."
        )


def hold_back_excess(newcomer_ids: Collection[int]) -> set[int]:
    """Find the newcomers who have had enough mail for now, and leave one later invitation for each.

    That one belongs to no change, so it lists every role that they hold when it goes out.
    """
    now = timezone.now()
    theirs = Message.objects.filter(user_id__among=newcomer_ids, kind=MessageKind.ROLES)
    # Locked, so that no worker composes one of these before the new roles are committed.
    waiting = theirs.select_for_update().filter(
        Q(attempts=0) | ~Q(error=""), state=MessageState.QUEUED, change=None
    )
    covered = set(waiting.values_list("user_id", flat=True))
    counting = theirs.filter(Q(queued_at__gt=now - HOUR) | Q(state=MessageState.QUEUED))
    counting = counting.exclude(state__in=[MessageState.DROPPED, MessageState.MERGED])
    # Messages that fall due together go out as one mail.
    times: dict[int, set[datetime]] = defaultdict(set)
    for user_id, at in counting.values_list("user_id", "queued_at"):
        times[user_id].add(at)
    due = {
        user_id: max(now, sorted(some)[-TO_ONE_ADDRESS_PER_HOUR] + HOUR)
        for user_id, some in times.items()
        if len(some) >= TO_ONE_ADDRESS_PER_HOUR and user_id not in covered
    }
    # It counts toward the hour in which it goes out.
    Message.objects.bulk_create(
        Message(user_id=user_id, kind=MessageKind.ROLES, queued_at=at, next_try=at)
        for user_id, at in due.items()
    )
    return covered | due.keys()
