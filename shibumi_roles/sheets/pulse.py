"""A running import's sign of life and its progress.

Both go through the cache, whose connection sees past the import's transaction and past SQLite's write lock.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.core.cache import cache
from django.db import Error, connections

from shibumi_roles.sheets.importing import Progress, Step
from shibumi_roles.sheets.models import ImportJob

logger = logging.getLogger(__name__)

BEAT_SECONDS = 3.0
LEASE_SECONDS = 30.0


def step_of(job: ImportJob) -> Step | None:
    """The step that the import has reached, or None if nobody is working on it."""
    name = cache.get(_key(job))
    return Step[name] if name else None


@contextmanager
def beating(job: ImportJob) -> Iterator[Progress]:
    key, steps, ended = _key(job), [Step.READING], threading.Event()

    def beat() -> None:
        try:
            cache.set(key, steps[-1].name, LEASE_SECONDS)
        except Error as error:
            logger.warning("The progress of an import was not saved: %s", error)

    def keep_beating() -> None:
        while not ended.wait(BEAT_SECONDS):
            beat()
            connections.close_all()

    def begin(step: Step) -> None:
        steps.append(step)
        beat()

    beat()
    heart = threading.Thread(target=keep_beating, daemon=True)
    heart.start()
    try:
        yield begin
    finally:
        ended.set()
        heart.join()
        cache.delete(key)


def _key(job: ImportJob) -> str:
    return f"import:{job.turn}"
