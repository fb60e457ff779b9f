"""Brings the database up to date, one process at a time."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.files import locks
from django.core.management import call_command
from django.db import connection, connections
from django.db.migrations.executor import MigrationExecutor

MIGRATION_LOCK = 0x5348_4D49_4752


def migrate_if_needed() -> None:
    # The look is inside the lock too: permissions are made after the last migration is recorded.
    with _postgresql_lock() if connection.vendor == "postgresql" else _file_lock():
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", interactive=False, verbosity=0)
        if "cache" in connections:
            call_command("createcachetable", database="cache", verbosity=0)


@contextmanager
def _file_lock() -> Iterator[None]:
    with (settings.DATA_DIR / "migration.lock").open("wb") as file:
        locks.lock(file, locks.LOCK_EX)
        yield


@contextmanager
def _postgresql_lock() -> Iterator[None]:
    # Outside the pool, which would retry an unreachable server in silence and then name no cause.
    with connection.wrap_database_errors:
        holder = connection.Database.connect(**connection.get_connection_params(), autocommit=True)  # type: ignore[attr-defined]
        with holder:
            # Polling, because a long migration outlasts the lock time-out.
            while not holder.execute("SELECT pg_try_advisory_lock(%s)", [MIGRATION_LOCK]).fetchone()[0]:
                time.sleep(0.2)
            yield
