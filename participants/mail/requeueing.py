"""Puts mail back on its way once the mail server, or an address, has been mended."""

from dataclasses import dataclass

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from participants import standing
from participants.actors import Actor
from participants.changes import changing
from participants.mail import pacing
from participants.models import Action, Message, MessageKind, MessageState, User
from workitems.text import counted

# These are composed from the present alone, so a later one says all that an earlier one would.
REPLACEABLE = [MessageKind.INVITATION, MessageKind.RESET, MessageKind.RULE_LEAVERS]


@dataclass(frozen=True, slots=True)
class Requeued:
    failed: int
    waiting: int
    replaced: int

    def __str__(self) -> str:
        sentences = [
            (self.failed, f"Queued {counted(self.failed, 'failed mail')} again."),
            (self.waiting, f"Brought forward the next try of {counted(self.waiting, 'waiting mail')}."),
            (self.replaced, f"Dropped {counted(self.replaced, 'failed mail')} that later mail has replaced."),
        ]
        return " ".join(text for count, text in sentences if count) or "No mail has failed."


def in_trouble() -> QuerySet[Message]:
    """Mail that was given up, or that waits after a failure."""
    return Message.objects.filter(state__in=[MessageState.FAILED, MessageState.QUEUED]).exclude(error="")


def requeue(*, actor: Actor) -> Requeued:
    """Queue the mail that was given up, and end the wait of the rest and of the server."""
    with changing(actor, Action.STANDING) as change:
        standing.require_enterprise_admin(change.user)
        now, failed = timezone.now(), Message.objects.filter(state=MessageState.FAILED)
        replaced = failed.filter(_is_replaced()).update(state=MessageState.DROPPED, error="")
        User.objects.filter(pk__in=in_trouble().values("user_id"), undelivered=True).update(undelivered=False)
        waiting = in_trouble().filter(state=MessageState.QUEUED).update(next_try=now)
        # Each keeps its error until it is tried, which marks it as waiting and in no worker's hands.
        queued = failed.update(state=MessageState.QUEUED, next_try=now, refused_since=None)
        pacing.end_pause()
    return Requeued(queued, waiting, replaced)


def _is_replaced() -> Q:
    theirs = Message.objects.filter(user=OuterRef("user_id"))
    later = theirs.filter(Q(pk__gt=OuterRef("pk")) | Q(state=MessageState.QUEUED))
    by_its_like = Exists(later.filter(kind=OuterRef("kind"), kind__in=REPLACEABLE))
    # An invitation that was sent again lists all of a newcomer's roles.
    by_invitation = Exists(later.filter(kind=MessageKind.INVITATION).exclude(state=MessageState.DROPPED))
    return Q(by_its_like) | Q(by_invitation, kind=MessageKind.ROLES)
