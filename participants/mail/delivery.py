"""Sends queued mail. Any number of workers may run it, and none talks to the server in a transaction."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from smtplib import SMTPRecipientsRefused, SMTPResponseException

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db.models import F, Max, Q, QuerySet
from django.utils import timezone

from participants.mail import merging, pacing
from participants.mail.composing import Letter, compose
from participants.mail.replies import Fault, Unreachable, describe, fault_of
from participants.models import MailServer, Message, MessageKind, MessageState, User
from workitems.errors import Busy, Conflict
from workitems.locks import writing

logger = logging.getLogger(__name__)

BATCH = 50
# A worker stops only between batches. One that takes too long over it is killed, and repeats a mail.
BATCH_SECONDS = 2
TIMEOUT_SECONDS = 20
LEASE = timedelta(minutes=5)
TRIES_BEFORE_UNDELIVERED = 3
REFUSED_CONTENT_KEPT = timedelta(days=3)
# After so many refusals in a row, other mail that has failed before is not offered this time round.
REFUSALS_IN_A_ROW = 5
# Someone is waiting for these, so they go ahead of a long queue.
ASKED_FOR = Q(kind__in=[MessageKind.RESET, MessageKind.INVITATION])


def send_due() -> bool:
    """Try a batch of the messages that are due. Returns whether any could be tried."""
    due = _due()
    if not due.exists() or not (turn := pacing.take_turn(patience=0)):
        return False
    in_order = due.alias(asked_for=ASKED_FOR).order_by("attempts", "-asked_for", "next_try", "pk")
    batch = list(in_order.values_list("pk", flat=True)[:BATCH])
    merging.merge_waiting(batch)
    server = _server()
    try:
        _send_batch(batch, due, server, turn)
    finally:
        _hang_up(server)
    return True


def send_now(mail: EmailMessage) -> str:
    """Send a mail past the queue and any pause, and return the server's reply. A refusal is a Conflict."""
    server = _server()
    try:
        reply = _hand_over(mail, server)
    except (OSError, Unreachable) as error:
        with writing():
            if fault_of(error) is Fault.SERVER:
                pacing.note_failure(describe(error), MailServer.current().failures)
            else:
                pacing.note_answer(describe(error), accepted=False)
        raise Conflict(describe(error)) from error
    finally:
        _hang_up(server)
    with writing():
        pacing.note_answer(reply, accepted=True)
    return reply


def _due() -> QuerySet[Message]:
    return Message.objects.filter(state=MessageState.QUEUED, next_try__lte=timezone.now())


def _send_batch(
    batch: list[int], due: QuerySet[Message], server: BaseEmailBackend, first: pacing.Turn
) -> None:
    deadline = time.monotonic() + BATCH_SECONDS
    turn: pacing.Turn | None = first
    retries_of_refused: list[datetime] = []
    for message_id in batch:
        patience = deadline - time.monotonic()
        if patience <= 0 or not (turn := turn or pacing.take_turn(patience)):
            break
        message = _claim(due.filter(pk=message_id), message_id)
        if not message or not (letter := _compose(message)):
            continue
        fault, turn = _try(message, letter, server, turn), None
        if fault is Fault.SERVER:
            return
        if fault is None:
            retries_of_refused.clear()
        elif fault is not Fault.RECIPIENT:
            retries_of_refused.append(message.next_try)
            if len(retries_of_refused) == REFUSALS_IN_A_ROW:
                due.filter(attempts__gt=0).exclude(error="").update(next_try=min(retries_of_refused))
    if turn:
        pacing.give_back(turn)


def _claim(if_due: QuerySet[Message], message_id: int) -> Message | None:
    """Reserve a due message for this worker. None if another worker got it first.

    Its last error is cleared, since only a waiting message has one.
    """
    if not if_due.update(next_try=timezone.now() + LEASE, attempts=F("attempts") + 1, error=""):
        return None
    return Message.objects.select_related("user").filter(pk=message_id).first()


def _compose(message: Message) -> Letter | None:
    try:
        letter = compose(message)
    except Exception as error:  # Whatever is wrong with one message, the others must go out.
        _note_failure(message, error, Fault.UNCLEAR)
        return None
    if not letter:
        _note_dropped(message)
    return letter


def _try(message: Message, letter: Letter, server: BaseEmailBackend, turn: pacing.Turn) -> Fault | None:
    try:
        with _link_withdrawn_if_refused(letter):
            reply = _hand_over(letter.mail, server)
    except Exception as error:
        fault = fault_of(error)
        if fault is Fault.SERVER:
            _note_outage(message, error, turn)
            return fault
        _note_failure(message, error, fault)
        if isinstance(error, OSError):
            pacing.note_answer(describe(error), accepted=False)
        else:
            pacing.give_back(turn)
        return fault
    _note_sent(message, letter, reply)
    return None


def _server() -> BaseEmailBackend:
    server: BaseEmailBackend = get_connection(timeout=settings.EMAIL_TIMEOUT or TIMEOUT_SECONDS)
    return server


def _hand_over(mail: EmailMessage, server: BaseEmailBackend) -> str:
    """Send the mail, and return the server's reply.

    The connection stays open after a refusal, so the next mail need not sign in again.
    """
    try:
        server.open()
    except (OSError, ValueError) as error:
        raise Unreachable(describe(error)) from error
    server.send_messages([mail])
    return getattr(getattr(server, "connection", None), "last_reply", "")


def _hang_up(server: BaseEmailBackend) -> None:
    with suppress(OSError):
        server.close()


@contextmanager
def _link_withdrawn_if_refused(letter: Letter) -> Iterator[None]:
    """Delete the mail's invitation link if the mail certainly did not go out.

    After a lost connection the link stays, since the mail may have arrived.
    """
    try:
        yield
    except (Unreachable, SMTPRecipientsRefused, SMTPResponseException):
        if letter.link:
            letter.link.delete()
        raise


def _note_sent(message: Message, letter: Letter, reply: str) -> None:
    """Record that the mail went out, retrying while the database is busy.

    A large import can hold SQLite for long, and giving up would send the mail again.
    """
    while timezone.now() < message.next_try:
        with suppress(Busy):
            return _record_sent(message, letter, reply)
    return _record_sent(message, letter, reply)


@writing()
def _record_sent(message: Message, letter: Letter, reply: str) -> None:
    _recipient(message).filter(undelivered=True).update(undelivered=False)
    if letter.link:
        _recipient(message).filter(links=letter.link).update(invited_at=letter.link.sent_at)
    Message.objects.filter(pk=message.pk).update(state=MessageState.SENT, error="")
    pacing.note_answer(reply, accepted=True)


def _note_dropped(message: Message) -> None:
    _leased(message).update(state=MessageState.DROPPED)
    user = message.user
    if not user.accepted_at and not user.messages.filter(state=MessageState.QUEUED).exists():
        # Queueing marked them as invited, and no invitation went out.
        last_sent = user.links.aggregate(at=Max("sent_at"))["at"]
        _recipient(message).filter(invited_at=user.invited_at).update(invited_at=last_sent)


@writing()
def _note_failure(message: Message, error: Exception, fault: Fault) -> None:
    """Put off one failed message, or give it up. Other mail is not held back."""
    now, reason = timezone.now(), describe(error)
    foreseen = isinstance(error, OSError | Busy)
    logger.warning("Mail to %s was not sent. %s", message.recipient, reason, exc_info=not foreseen)
    for_good = fault is Fault.RECIPIENT
    if fault is Fault.CONTENT:
        message.refused_since = message.refused_since or now
        for_good = now - message.refused_since >= REFUSED_CONTENT_KEPT
    if for_good or message.attempts >= TRIES_BEFORE_UNDELIVERED:
        _recipient(message).update(undelivered=True)
    message.next_try = now + pacing.wait_after(message.attempts)
    _leased(message).update(
        state=MessageState.FAILED if for_good else MessageState.QUEUED,
        error=reason,
        next_try=message.next_try,
        refused_since=message.refused_since,
    )


def _note_outage(message: Message, error: Exception, turn: pacing.Turn) -> None:
    """All mail waits for the server. Each message shows why, though only one was tried."""
    reason = describe(error)
    logger.warning("All mail is waiting for the mail server. %s", reason)
    with writing():
        _leased(message).update(error=reason, next_try=timezone.now())
        failures = pacing.note_failure(reason, turn.failures_before)
    with writing():
        if failures >= TRIES_BEFORE_UNDELIVERED:
            waiting = User.objects.filter(pk__in=_due().values("user_id"), accepted_at=None)
            waiting.filter(undelivered=False).update(undelivered=True)
        _due().exclude(error=reason).update(error=reason)


def _leased(message: Message) -> QuerySet[Message]:
    """The message, unless its lease ran out and another worker has taken it."""
    return Message.objects.filter(pk=message.pk, state=MessageState.QUEUED, attempts=message.attempts)


def _recipient(message: Message) -> QuerySet[User]:
    """The user, unless the mail went to an address that is no longer theirs."""
    return User.objects.filter(pk=message.user_id, email=message.address or message.user.email)
