"""The workers' sign of life. It goes through the cache, which a long import does not hold up."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from django.core.cache import cache
from django.db import Error
from django.utils import timezone

KEY = "worker-heartbeat"
BEAT_SECONDS = 5.0


@dataclass(frozen=True, slots=True)
class Heartbeat:
    at: datetime
    has_stopped: bool


def beat() -> None:
    cache.set(KEY, (timezone.now(), False), timeout=None)


def note_stop() -> None:
    """If another worker is running, its next beat overwrites this."""
    with suppress(Error):
        cache.set(KEY, (timezone.now(), True), timeout=None)


def last() -> Heartbeat | None:
    stored = cache.get(KEY)
    return Heartbeat(*stored) if stored else None
