"""When the directory last called, and its last error. Both are in the cache, so a read writes nothing."""

import time
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta
from http import HTTPStatus

from django.core.cache import cache
from django.utils import timezone
from django.utils.text import Truncator

from shibumi_roles.scim.models import ScimToken
from workitems.text import one_line

ERROR_KEY = "scim-last-error"
# Anyone can send a wrong token. That is kept apart, so that it cannot cover an error of the directory's.
WRONG_TOKEN_KEY = "scim-last-wrong-token"
KEPT_FOR = timedelta(days=30)
SECONDS_BETWEEN_NOTES = 5

_noted_at: dict[str, float] = {}


@dataclass(frozen=True, slots=True)
class LastError:
    at: datetime
    request_line: str
    status: int
    detail: str


def note_request(token: ScimToken) -> None:
    _note_time(_use_key(token), timeout=None)


def note_error(request_line: str, status: int, detail: str) -> None:
    if status == HTTPStatus.UNAUTHORIZED:
        _note_time(WRONG_TOKEN_KEY, KEPT_FOR.total_seconds())
    else:
        error = (timezone.now(), _short(request_line, 100), status, _short(detail, 400))
        cache.set(ERROR_KEY, error, KEPT_FOR.total_seconds())


def last_used(tokens: Collection[ScimToken]) -> dict[ScimToken, datetime]:
    """Without those that have not been used."""
    times = cache.get_many(list(map(_use_key, tokens)))
    return {token: at for token in tokens if (at := times.get(_use_key(token)))}


def last_error() -> LastError | None:
    stored = cache.get(ERROR_KEY)
    return LastError(*stored) if stored else None


def last_wrong_token() -> datetime | None:
    at: datetime | None = cache.get(WRONG_TOKEN_KEY)
    return at


def forget_error() -> None:
    """It may quote someone's name or address."""
    cache.delete(ERROR_KEY)


def _note_time(key: str, timeout: float | None) -> None:
    """A directory sends many requests a second, so each process writes only now and then."""
    now = time.monotonic()
    if key not in _noted_at or now - _noted_at[key] >= SECONDS_BETWEEN_NOTES:
        _noted_at[key] = now
        cache.set(key, timezone.now(), timeout)


def _use_key(token: ScimToken) -> str:
    return f"scim-token-used:{token.digest[:24]}"


def _short(text: str, length: int) -> str:
    return Truncator(one_line(text[: 2 * length])).chars(length)
