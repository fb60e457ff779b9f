"""When the mail server may be spoken to: a pause after it fails, and a gap that keeps to its rate limit.

Both are for the server as a whole and for all workers, so a long queue cannot lock the sender's mailbox.
"""

import time
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from participants.models import MailServer

FIRST_WAIT = timedelta(seconds=10)
LONGEST_WAIT = timedelta(minutes=10)
# One worker at a time tries a failing server. If that worker dies, another tries after this long.
TRIAL_LEASE = timedelta(minutes=2)
# A little over, since mails do not reach the server as evenly as they leave.
MINUTE = timedelta(seconds=61)


@dataclass(frozen=True, slots=True)
class Turn:
    """Permission to send one mail. If `until` is set, other workers wait until then."""

    failures_before: int
    until: datetime | None = None


def wait_after(failures: int) -> timedelta:
    return min(FIRST_WAIT * (1 << min(failures - 1, 10)), LONGEST_WAIT)


def take_turn(patience: float) -> Turn | None:
    """Ask to send one mail. None if the server is to be left alone for now.

    It waits up to `patience` seconds for the gap between two mails to end.
    """
    server = MailServer.current()
    if server.next_try and (seconds := (server.next_try - timezone.now()).total_seconds()) > 0:
        if server.failures or seconds > patience:
            return None
        time.sleep(seconds)
    if not (hold := TRIAL_LEASE if server.failures else _gap()):
        return Turn(0)
    until = timezone.now() + hold
    unchanged = _row().filter(next_try=server.next_try, failures=server.failures)
    return Turn(server.failures, until) if unchanged.update(next_try=until) else None


def give_back(turn: Turn) -> None:
    """Release a turn that was not used, so that other workers need not wait."""
    if turn.until:
        _row().filter(next_try=turn.until).update(next_try=None)


def note_answer(reply: str, *, accepted: bool) -> None:
    """Record the server's reply and end any pause: it works, whether or not it took this mail."""
    now, row = timezone.now(), _row()
    row.update(last_reply=reply, replied_at=now, **({"last_sent_at": now} if accepted else {}))
    row.filter(failures__gt=0).update(failures=0, failing_since=None, next_try=now + _gap())


def note_failure(reply: str, failures_before: int) -> int:
    """Pause all mail, and return the failures in a row. Workers that fail together count as one."""
    now, failures, row = timezone.now(), failures_before + 1, _row()
    row.update(last_reply=reply, replied_at=now)
    row.filter(failures=failures_before).update(failures=failures, next_try=now + wait_after(failures))
    row.filter(failures__gt=0, failing_since=None).update(failing_since=now)
    return failures


def end_pause() -> None:
    MailServer.objects.filter(failures__gt=0).update(next_try=None)


def _gap() -> timedelta:
    return MINUTE / settings.MAILS_PER_MINUTE if settings.MAILS_PER_MINUTE else timedelta()


def _row() -> QuerySet[MailServer]:
    MailServer.objects.bulk_create([MailServer(pk=MailServer.ONLY_ID)], ignore_conflicts=True)
    return MailServer.objects.all()
