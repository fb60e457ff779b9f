"""The one way to lock: apps first, then the top item of each tree, then groups, each in id order."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from django.db import OperationalError, connection, transaction
from django.db.models import Model, QuerySet

from workitems.built_once import built_once
from workitems.errors import Busy
from workitems.models import App, WorkItem
from workitems.sql import among

APP_LOCKS = 0x5348  # Names our advisory locks apart from other users of the database.
CONTENDED = {"55P03", "40P01"}  # PostgreSQL's lock time-out and deadlock.
# Every write asks this twice, and the ORM takes longer to build it than PostgreSQL to answer.
TOPS = """
    SELECT DISTINCT ON (descendant_id) ancestor_id FROM workitems_ancestry
    WHERE descendant_id {} ORDER BY descendant_id, depth DESC
"""


@contextmanager
def writing() -> Iterator[None]:
    """A transaction that reports too long a wait for a lock as Busy."""
    try:
        with transaction.atomic():
            yield
    except OperationalError as error:
        if is_contention(error):
            raise Busy from error
        raise


def is_contention(error: BaseException) -> bool:
    """Whether the database gave up waiting for someone else's lock."""
    return isinstance(error, OperationalError) and (
        "database is locked" in str(error) or getattr(error.__cause__, "sqlstate", "") in CONTENDED
    )


def lock_apps(app_ids: Collection[int], *, exclusive: bool = False) -> dict[int, App]:
    """Lock the apps, and return them as they stand now that no configuration change can run."""
    if not app_ids:
        return {}
    # SQLite's immediate transaction has locked everything already.
    if connection.vendor == "postgresql":
        function = "pg_advisory_xact_lock" if exclusive else "pg_advisory_xact_lock_shared"
        with connection.cursor() as cursor:
            for app_id in sorted(app_ids):
                cursor.execute(f"SELECT {function}(%s, %s)", [APP_LOCKS, app_id])
    return {app.pk: app for app in _apps(app_ids)}


def lock_trees(item_ids: Collection[int]) -> None:
    if connection.vendor != "postgresql" or not item_ids:
        return
    locked: set[int] = set()
    # A move may commit while we wait, so look again until the items are in trees that we hold.
    while tops := _tops(item_ids) - locked:
        _lock_items(tops)
        locked |= tops


def lock_shared(model: type[Model], ids: Collection[int]) -> None:
    """Keeps these rows from changing, without holding up others who ask the same."""
    if connection.vendor == "postgresql" and ids:
        test, values = among(ids)
        table = connection.ops.quote_name(model._meta.db_table)
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT 1 FROM {table} WHERE id {test} ORDER BY id FOR SHARE", [values])


@built_once
def _apps(app_ids: Collection[int]) -> QuerySet[App]:
    return App.objects.filter(id__among=app_ids).order_by()


@built_once
def _lock_items(item_ids: Collection[int]) -> QuerySet[WorkItem, tuple[int]]:
    rows = WorkItem.with_trashed.filter(id__among=item_ids).order_by("pk").select_for_update(no_key=True)
    return rows.values_list("pk")


def _tops(item_ids: Collection[int]) -> set[int]:
    test, ids = among(item_ids)
    with connection.cursor() as cursor:
        cursor.execute(TOPS.format(test), [ids])
        return {top_id for (top_id,) in cursor.fetchall()}
