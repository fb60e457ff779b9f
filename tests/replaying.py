"""Sets a scene through the product once, and gives the next few tests a copy of the rows that this wrote."""

from copy import deepcopy
from datetime import timedelta
from functools import cache

from django.apps import apps
from django.db import connection
from django.db.models.signals import post_migrate
from django.utils import timezone
from time_machine import escape_hatch

from shibumi_roles.backups.restoring import MADE_BY_MIGRATING
from workitems.models import App
from workitems.schema import schema_of

# A copy's times are no older than a slow machine would leave them.
FRESH_FOR = timedelta(seconds=5)

_recordings = {}


class Recording:
    def __init__(self, build):
        self.began = timezone.now()
        self.result = build()
        with connection.cursor() as cursor:
            self.rows = {
                name: cursor.execute(f"SELECT * FROM {name}").fetchall() for name in _filled_tables()
            }

    @property
    def is_fresh(self):
        return self.began <= timezone.now() <= self.began + FRESH_FOR

    def replay(self):
        with connection.cursor() as cursor:
            for name, rows in self.rows.items():
                places = f"({', '.join(['%s'] * len(rows[0]))})"
                values = [value for row in rows for value in row]
                cursor.execute(f"INSERT INTO {name} VALUES {', '.join([places] * len(rows))}", values)


def replayed(build):
    """What `build()` returns, with its rows in the database. It must have no effect but those rows."""
    if escape_hatch.is_travelling() or not connection.in_atomic_block or _filled_tables():
        return build()
    if build in _recordings and _recordings[build].is_fresh:
        _recordings[build].replay()
    else:
        _recordings[build] = Recording(build)
    # Cached now, before a test can write configuration under the revision that the copies share.
    for app in App.objects.all():
        schema_of(app)
    return deepcopy(_recordings[build].result)


def _filled_tables():
    with connection.cursor() as cursor:
        return [name for (name,) in cursor.execute(_query_for_filled_tables()).fetchall()]


@cache
def _query_for_filled_tables():
    names = {model._meta.db_table for model in apps.get_models(include_auto_created=True)} - MADE_BY_MIGRATING
    return " UNION ALL ".join(
        f"SELECT '{name}' WHERE EXISTS (SELECT 1 FROM {name})" for name in sorted(names)
    )


def _forget(**signal):
    """Emptying or restoring the database gives the permissions new ids."""
    _recordings.clear()


post_migrate.connect(_forget)
