"""Queues mail inside the transaction of the change that causes it. The worker sends it."""

from collections.abc import Collection
from datetime import timedelta
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from participants import invitation_limits
from participants.held import has_role
from participants.mail import merging
from participants.models import Group, InvitationLink, Message, MessageKind, MessageState, User
from workitems.built_once import built_once
from workitems.errors import LimitExceeded
from workitems.models import AppGrant

ASKED_FOR_PER_HOUR = 3


def has_reason_to_join() -> Q:
    """A filter on users: they hold a role on an item that is not deleted, or administer something."""
    holds_role = has_role(OuterRef("pk"), item__deletion__isnull=True)
    administers = AppGrant.objects.filter(user=OuterRef("pk"))
    manages_group = Group.live.filter(managers=OuterRef("pk"))
    reasons = (holds_role, Exists(administers), Exists(manages_group))
    return Q(is_active=True) & Q(*reasons, is_superuser=True, _connector=Q.OR)


def announce_roles(change_id: int, user_ids: Collection[int]) -> None:
    """Tell people of their new roles. Every action that mails comes here, so the hourly limits do too."""
    if not user_ids:
        return
    due = merging.due_times(user_ids)
    held_back: Collection[int] = ()
    if newcomer_ids := [user.pk for user in due if user.accepted_at is None]:
        # This locks the newcomers, so two actions cannot both take the last mail of someone's hour.
        newcomers = User.objects.filter(id__among=newcomer_ids, accepted_at=None)
        newcomers.update(invited_at=timezone.now(), undelivered=False)
        invitation_limits.require_sender_within_limit(change_id, newcomer_ids)
        held_back = invitation_limits.hold_back_excess(newcomer_ids)
    Message.objects.bulk_create(
        Message(user_id=user.pk, kind=MessageKind.ROLES, change_id=change_id, queued_at=at, next_try=at)
        for user, at in due.items()
        if user.pk not in held_back
    )


def attach_note(change_id: int, user_ids: Collection[int], note: str) -> None:
    """An invitation that the hourly limit holds back belongs to no change, and carries the latest note."""
    if note:
        waiting = Message.objects.filter(user_id__among=user_ids, kind=MessageKind.ROLES)
        waiting.filter(Q(change=change_id) | Q(change=None), state=MessageState.QUEUED).update(note=note)


def queue(user: User, kind: MessageKind) -> None:
    """Queue an invitation or a reset for a locked user. One that is on its way is hurried, not doubled."""
    now = timezone.now()
    queued = user.messages.filter(state=MessageState.QUEUED)
    # To a newcomer, every kind of message is an invitation.
    alike = queued.filter(kind=kind) if user.accepted_at else queued
    # A message without an error may be in a worker's hands, and its next try is that worker's lease.
    hurried = alike.exclude(error="").update(next_try=now)
    if not hurried and not queued.filter(kind=kind).exists():
        Message.objects.create(user=user, kind=kind)
    if not user.accepted_at:
        User.objects.filter(pk=user.pk).update(invited_at=now, undelivered=False)


def require_no_flood(user: User, kind: MessageKind) -> None:
    lately = user.messages.filter(kind=kind, queued_at__gt=timezone.now() - timedelta(hours=1))
    if lately.count() >= ASKED_FOR_PER_HOUR:
        raise LimitExceeded(
            f"This was mailed to {user.email} {ASKED_FOR_PER_HOUR} times in the last hour. "
            "It may be in the spam folder; otherwise, try again later."
        )


def kill_needless_links(user_ids: Collection[int]) -> None:
    if not user_ids:
        return
    # Most have no invitation to lose, and that is far quicker to ask.
    if any(map(any, _signs_of_invitation(user_ids))):
        left_out = _newcomers(user_ids).exclude(has_reason_to_join())
        InvitationLink.objects.filter(user__in=left_out).delete()
        left_out.update(invited_at=None, undelivered=False)


def _newcomers(user_ids: Collection[int]) -> QuerySet[User]:
    return User.objects.filter(id__among=user_ids, accepted_at=None)


@built_once
def _signs_of_invitation(user_ids: Collection[int]) -> QuerySet[User, tuple[Any, ...]]:
    return _newcomers(user_ids).values_list("invited_at", "undelivered", "links")
