"""Brings the database up to date, one process at a time."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

from django.conf import settings
from django.core.files import locks
from django.core.management import CommandError, call_command
from django.db import connection, connections
from django.db.migrations.executor import MigrationExecutor
from psycopg import Connection, Error

from shibumi_roles.database_faults import lack_of_unicode
from shibumi_roles.postgresql import sessions
from workitems import name_index
from workitems.sql import is_behind_pooler

logger = logging.getLogger(__name__)

MIGRATION_LOCK = 0x5348_4D49_4752
POLL_SECONDS = 0.2
SILENT_POLLS = 300


def migrate_if_needed() -> bool:
    """Returns whether the database was empty, so that this has made a new installation."""
    # The look is inside the lock too: permissions are made after the last migration is recorded.
    with _postgresql_lock() if connection.vendor == "postgresql" else _file_lock():
        executor = MigrationExecutor(connection)
        is_new = not executor.loader.applied_migrations
        if connection.vendor == "postgresql" and (fault := lack_of_unicode()):
            # Whoever has data there already must still be able to reach it.
            if is_new:
                raise CommandError(fault)
            logger.warning(fault)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", interactive=False, verbosity=0)
        else:
            name_index.install_if_now_possible()
        if "cache" in connections:
            call_command("createcachetable", database="cache", verbosity=0)
    return is_new


@contextmanager
def _file_lock() -> Iterator[None]:
    with (settings.DATA_DIR / "migration.lock").open("wb") as file:
        locks.lock(file, locks.LOCK_EX)
        yield


@contextmanager
def _postgresql_lock() -> Iterator[None]:
    # Outside the pool, which would retry an unreachable server in silence and then name no cause.
    with connection.wrap_database_errors:
        holder = connection.Database.connect(**connection.get_connection_params())  # type: ignore[attr-defined]
        with holder:
            if is_behind_pooler(holder):
                _wait_for_lock(holder)
                _store_session_settings(holder)
            _wait_for_lock(holder)
            yield


def _wait_for_lock(holder: Connection[Any]) -> None:
    """The lock ends with the holder's transaction. A session's lock would stay behind in a pooler."""
    # Polling, because a long migration outlasts the lock time-out.
    for polls in count():
        sessions.apply_settings(holder)
        ((is_held,),) = holder.execute("SELECT pg_try_advisory_xact_lock(%s)", [MIGRATION_LOCK])
        if is_held:
            break
        holder.commit()  # Those who wait must leave a pooler's connections to the one who migrates.
        if polls == SILENT_POLLS:
            logger.warning("Still waiting for another process to finish migrating the database.")
        time.sleep(POLL_SECONDS)
    holder.execute("SET LOCAL idle_in_transaction_session_timeout = 0")


def _store_session_settings(holder: Connection[Any]) -> None:
    try:
        with holder.transaction():
            if sessions.store_settings(holder):
                logger.warning("A pooler is in use, so the session settings are now stored with the user.")
    except Error as error:
        logger.warning("A pooler is in use, but the session settings could not be stored: %s", error)
    holder.commit()
