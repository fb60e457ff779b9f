"""Sends queued mail. Any number of workers may run it, and none talks to the server in a transaction."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from smtplib import SMTPRecipientsRefused, SMTPResponseException

from django.conf import settings
from django.core.mail import get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db.models import F, Max, QuerySet
from django.utils import timezone

from participants.mail.composing import Letter, compose
from participants.models import Message, MessageState, User
from workitems.errors import Busy
from workitems.locks import writing

logger = logging.getLogger(__name__)

BATCH = 50
# A worker stops only between batches. One that takes too long over it is killed, and repeats a mail.
BATCH_SECONDS = 2
TIMEOUT_SECONDS = 20
LEASE = timedelta(minutes=5)
FIRST_WAIT = timedelta(seconds=10)
LONGEST_WAIT = timedelta(minutes=10)
TRIES_BEFORE_UNDELIVERED = 3
# These answer a recipient, but ask us to sign in or encrypt: they say nothing about the address.
ABOUT_OUR_SETTINGS = {530, 534, 535, 538}


class Unreachable(Exception):
    """The mail server could not be reached, or would not let us in."""


def send_due() -> bool:
    """Try a batch of the messages that are due. Returns whether there were any."""
    due = Message.objects.filter(state=MessageState.QUEUED, next_try__lte=timezone.now())
    batch = list(due.order_by("next_try", "pk").values_list("pk", flat=True)[:BATCH])
    if not batch:
        return False
    server = get_connection(timeout=settings.EMAIL_TIMEOUT or TIMEOUT_SECONDS)
    deadline = time.monotonic() + BATCH_SECONDS
    try:
        for message_id in batch:
            if message := _claim(due.filter(pk=message_id), message_id):
                _try(message, server)
                if time.monotonic() > deadline:
                    break
    except Unreachable:
        pass  # Each further try could cost a whole time-out, and the worker has other work.
    finally:
        _hang_up(server)
    return True


def _claim(if_due: QuerySet[Message], message_id: int) -> Message | None:
    """Of the workers that race for a message, one updates its row. Only a waiting message has an error."""
    if not if_due.update(next_try=timezone.now() + LEASE, attempts=F("attempts") + 1, error=""):
        return None
    return Message.objects.select_related("user").filter(pk=message_id).first()


def _try(message: Message, server: BaseEmailBackend) -> None:
    try:
        if letter := compose(message):
            with _link_withdrawn_if_refused(letter):
                _connect(server)
                server.send_messages([letter.mail])
    except Exception as error:  # Whatever is wrong with one message, the others must go out.
        _note_failure(message, error)
        _hang_up(server)
        if isinstance(error, Unreachable):
            raise
    else:
        if letter:
            _note_sent(message, letter)
        else:
            _note_dropped(message)


def _connect(server: BaseEmailBackend) -> None:
    try:
        server.open()
    except OSError as error:
        raise Unreachable(error) from error


def _hang_up(server: BaseEmailBackend) -> None:
    with suppress(OSError):
        server.close()


@contextmanager
def _link_withdrawn_if_refused(letter: Letter) -> Iterator[None]:
    """After a lost connection the link stays, since the mail may have arrived."""
    try:
        yield
    except (Unreachable, SMTPRecipientsRefused, SMTPResponseException):
        if letter.link:
            letter.link.delete()
        raise


def _note_sent(message: Message, letter: Letter) -> None:
    """It outwaits a large import on SQLite, since giving up would send the mail again."""
    while timezone.now() < message.next_try:
        with suppress(Busy):
            return _record_sent(message, letter)
    return _record_sent(message, letter)


@writing()
def _record_sent(message: Message, letter: Letter) -> None:
    _recipient(message).filter(undelivered=True).update(undelivered=False)
    if letter.link:
        _recipient(message).filter(links=letter.link).update(invited_at=letter.link.sent_at)
    Message.objects.filter(pk=message.pk).update(state=MessageState.SENT, error="")


def _note_dropped(message: Message) -> None:
    _leased(message).update(state=MessageState.DROPPED)
    user = message.user
    if not user.accepted_at and not user.messages.filter(state=MessageState.QUEUED).exists():
        # Queueing marked them as invited, and no invitation went out.
        last_sent = user.links.aggregate(at=Max("sent_at"))["at"]
        _recipient(message).filter(invited_at=user.invited_at).update(invited_at=last_sent)


@writing()
def _note_failure(message: Message, error: Exception) -> None:
    reason = f"{type(error).__name__}: {error}".encode(errors="replace").decode().replace("\0", "")[:1000]
    foreseen = isinstance(error, OSError | Unreachable | Busy)
    logger.warning("Mail to %s was not sent. %s", message.user.email, reason, exc_info=not foreseen)
    for_good = _refused_for_good(error)
    if for_good or message.attempts >= TRIES_BEFORE_UNDELIVERED:
        _recipient(message).update(undelivered=True)
    wait = min(FIRST_WAIT * 2 ** min(message.attempts - 1, 10), LONGEST_WAIT)
    state = MessageState.FAILED if for_good else MessageState.QUEUED
    _leased(message).update(state=state, error=reason, next_try=timezone.now() + wait)


def _refused_for_good(error: Exception) -> bool:
    return isinstance(error, SMTPRecipientsRefused) and all(
        code >= 500 and code not in ABOUT_OUR_SETTINGS for code, _ in error.recipients.values()
    )


def _leased(message: Message) -> QuerySet[Message]:
    """The message, unless its lease ran out and another worker has taken it."""
    return Message.objects.filter(pk=message.pk, state=MessageState.QUEUED, attempts=message.attempts)


def _recipient(message: Message) -> QuerySet[User]:
    """The user, unless their address has changed since the mail was composed."""
    return User.objects.filter(pk=message.user_id, email=message.user.email)
