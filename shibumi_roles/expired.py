"""Removes expired sessions and cache rows, which Django leaves where they are.

Every write to the cache counts its rows, so stale ones would slow every request that has a rate limit.
"""

from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import connections
from django.utils import timezone

from workitems.locks import writing

BATCH = 2_000


def purge_sessions() -> bool:
    """Remove a batch. Returns whether there were any."""
    expired = Session.objects.filter(expire_date__lt=timezone.now())
    if keys := list(expired.values_list("pk", flat=True)[:BATCH]):
        with writing():
            expired.filter(pk__in=keys).delete()
    return bool(keys)


def purge_cache() -> bool:
    """Remove a batch. Returns whether there were any. The cache has no model to do it with."""
    database = connections["cache"]
    table = database.ops.quote_name(str(settings.CACHES["default"]["LOCATION"]))
    now = database.ops.adapt_datetimefield_value(timezone.now())
    with database.cursor() as cursor:
        # The time is tested twice, so that a row that is renewed meanwhile stays.
        cursor.execute(
            f"DELETE FROM {table} WHERE expires < %s"
            f" AND cache_key IN (SELECT cache_key FROM {table} WHERE expires < %s LIMIT %s)",
            [now, now, BATCH],
        )
        return bool(cursor.rowcount)
