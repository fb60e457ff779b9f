"""When `backup` last succeeded. It is kept in the cache, since a backup must not write to what it reads."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

from django.core.cache import cache
from django.db import Error
from django.utils import timezone

KEY = "last-backup"


def record(path: Path) -> None:
    # The backup is whole by now, even if its database user may not write.
    with suppress(Error):
        cache.set(KEY, (timezone.now(), str(path.absolute())), timeout=None)


def read() -> tuple[datetime, str] | None:
    """Its time and its file."""
    stored: tuple[datetime, str] | None = cache.get(KEY)
    return stored
