"""Counts a program's requests in each clock minute, across all processes."""

import time

from django.core.cache import cache

MINUTE = 60


def seconds_to_wait(caller: str, allowed: int) -> tuple[int, bool]:
    """Count a request. Returns how long the caller must wait, and whether it is their first this minute."""
    minute, second = divmod(int(time.time()), MINUTE)
    count = _count(f"api-rate:{caller}:{minute}")
    return MINUTE - second if count > allowed else 0, count == 1


def _count(key: str) -> int:
    try:
        return cache.incr(key)
    except ValueError:
        # Of the requests that open a minute together, one adds the entry and the others count on from it.
        return 1 if cache.add(key, 1, timeout=2 * MINUTE) else cache.incr(key)
