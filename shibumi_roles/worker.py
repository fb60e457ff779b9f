"""Does the queued work. Each piece is a row with attempts and a lease, so a killed worker loses none."""

import logging
import threading
import time
from collections.abc import Callable, Sequence

from django.db import Error, close_old_connections, connections, reset_queries

from participants.ends import reminding, tidying
from participants.mail import delivery
from shibumi_roles import expired
from shibumi_roles.lifecycle import purging
from shibumi_roles.sheets import jobs as imports
from shibumi_roles.sheets import uploads
from shibumi_roles.status import heartbeat
from workitems.errors import Busy
from workitems.locks import is_contention

logger = logging.getLogger(__name__)

# A job does some of its work, and returns whether it found any.
Job = Callable[[], object]
JOBS: tuple[Job, ...] = (
    heartbeat.beat,
    delivery.send_due,
    uploads.purge_old,
    purging.purge_due,
    tidying.tidy_due,
    reminding.remind_due,
    expired.purge_sessions,
    expired.purge_cache,
)
LONG_JOBS: tuple[Job, ...] = (imports.run_due,)
# How long these rest after finding no work. The others are asked again in every round.
REST_SECONDS: dict[Job, float] = {
    heartbeat.beat: heartbeat.BEAT_SECONDS,
    tidying.tidy_due: 5,
    reminding.remind_due: 5,
    expired.purge_sessions: 60,
    expired.purge_cache: 60,
}

IDLE_SECONDS = 0.5
RETRY_SECONDS = 5.0


def work_on_all(stopping: Callable[[], bool]) -> None:
    """Long jobs have a thread that nothing waits for. If the process ends, one rolls back and falls due."""
    threading.Thread(target=work, args=(stopping, LONG_JOBS), name="long jobs", daemon=True).start()
    work(stopping)
    heartbeat.note_stop()


def work(stopping: Callable[[], bool], jobs: Sequence[Job] = JOBS) -> None:
    resting_until = dict.fromkeys(jobs, 0.0)
    while not stopping():
        found = False
        for job in jobs:
            if stopping() or time.monotonic() < resting_until[job]:
                continue
            if (outcome := _attempt(job)) is None:
                resting_until[job] = time.monotonic() + RETRY_SECONDS
            elif not outcome:
                resting_until[job] = time.monotonic() + REST_SECONDS.get(job, 0)
            found = found or bool(outcome)
        if not found:
            time.sleep(IDLE_SECONDS)


def _attempt(job: Job) -> bool | None:
    """Whether the job found work, or None if it failed."""
    try:
        reset_queries()
        close_old_connections()
        return bool(job())
    except (Busy, Error) as error:
        reason = Busy() if is_contention(error) else error
        logger.warning("%s is waiting for the database: %s", job.__name__, reason)
        connections.close_all()
    except Exception:
        logger.exception("%s failed, and will be tried again.", job.__name__)
    return None
