"""Queues a reminder for those who have a role that is about to end, and for whoever set that end.

A role is stamped with the time at which it fell due. A person's message tells of the roles that were
stamped from its own queueing until that of their next one, so any number of roles make one mail.
"""

from collections.abc import Collection
from datetime import datetime, timedelta

from django.db.models import Max, QuerySet
from django.utils import timezone

from participants.actors import operator
from participants.changes import changing
from participants.held import with_users
from participants.mail.merging import BETWEEN_MAILS
from participants.models import Action, Assignment, Message, MessageKind, MessageState
from participants.notices import signed_up

NOTICE = timedelta(days=7)


def remind_due() -> bool:
    """The worker's job. Returns whether any role was due. One in the trash waits until it is restored."""
    now = timezone.now()
    due = Assignment.objects.filter(until__lte=now + NOTICE, reminded_at=None, item__deletion=None)
    if not (item_ids := set(due.values_list("item_id", flat=True))):
        return False
    with changing(operator(), Action.END, item_ids=item_ids):
        # Read again, since another worker may have had the lock first.
        due = due.filter(item_id__among=item_ids)
        user_ids = {*with_users(due).values_list("holder_id", flat=True).distinct()}
        user_ids |= {*due.filter(end_set_by__isnull=False).values_list("end_set_by_id", flat=True).distinct()}
        due.update(reminded_at=_queue(user_ids))
    return True


def told_of_by(message: Message) -> QuerySet[Assignment]:
    """Everyone's roles that fell due in the message's time, unless their ends have changed since."""
    roles = Assignment.objects.filter(reminded_at__gte=message.queued_at, item__deletion=None)
    following = _reminders().filter(user=message.user_id, pk__gt=message.pk).order_by("pk").first()
    return roles.filter(reminded_at__lt=following.queued_at) if following else roles


def _queue(user_ids: Collection[int]) -> datetime:
    """Returns the time to stamp the roles with. A reminder that follows another closely waits for more."""
    theirs = _reminders().filter(user_id__among=user_ids)
    # Locked, so that no worker composes one of these before it can see the roles.
    untried = theirs.filter(state=MessageState.QUEUED, attempts=0).order_by("pk").select_for_update()
    waiting = set(untried.values_list("user_id", flat=True))
    now = timezone.now()
    recent = theirs.filter(queued_at__gt=now - BETWEEN_MAILS).exclude(state=MessageState.DROPPED)
    held_until = {
        pk: at + BETWEEN_MAILS for pk, at in recent.values_list("user_id").annotate(Max("queued_at"))
    }
    Message.objects.bulk_create(
        Message(user_id=pk, kind=MessageKind.ROLES_ENDING, queued_at=now, next_try=held_until.get(pk, now))
        for pk in signed_up().filter(id__among=set(user_ids) - waiting).values_list("pk", flat=True)
    )
    return now


def _reminders() -> QuerySet[Message]:
    return Message.objects.filter(kind=MessageKind.ROLES_ENDING)
