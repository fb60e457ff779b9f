import time

from django.conf import settings
from django.core.cache import cache

MINUTE = 60


def seconds_to_wait(caller: str) -> tuple[int, bool]:
    """Count a request. Returns how long the caller must wait, and whether it is their first this minute."""
    minute, second = divmod(int(time.time()), MINUTE)
    # One entry for each caller, overwritten each minute. Requests in the same instant may count as one.
    counted_in, count = cache.get(f"api-rate:{caller}", (0, 0))
    count = count if counted_in == minute else 0
    if count >= settings.API_REQUESTS_PER_MINUTE:
        return MINUTE - second, False
    cache.set(f"api-rate:{caller}", (minute, count + 1), timeout=2 * MINUTE)
    return 0, count == 0
