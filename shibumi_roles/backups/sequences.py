"""The last id that each table has given out.

History names purged items and deleted roles by id, so an id must not come back even when its row is gone.
"""

from typing import Any

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connection
from django.db.models.signals import post_migrate, pre_migrate

from shibumi_roles.backups.tables import Model

_before_migrating: dict[str, int] = {}


def last_id(model: Model) -> int | None:
    if model._meta.auto_field is None:
        return None
    if connection.vendor == "sqlite":
        # A migration that rebuilds an empty table leaves a mark of 0.
        return _sqlite_marks().get(model._meta.db_table) or None
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))", _serial(model))
        last: int | None = cursor.fetchone()[0]
    return last


def resume_after(model: Model, mark: int | None) -> None:
    if model._meta.auto_field is None:
        return
    highest = model._base_manager.order_by("-pk").values_list("pk", flat=True).first()
    if not (last := max(mark or 0, highest or 0)):
        return
    if connection.vendor == "sqlite":
        _set_sqlite_mark(model._meta.db_table, last)
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [*_serial(model), last])


def keep_through_migrations() -> None:
    """To alter a table on SQLite, Django copies its rows to a new one, which knows only the ids in use."""
    sender = apps.get_app_config("workitems")
    pre_migrate.connect(_remember, sender=sender)
    post_migrate.connect(_put_back, sender=sender)


def _remember(*, using: str, **signal: Any) -> None:
    _before_migrating.clear()
    if using == DEFAULT_DB_ALIAS and connection.vendor == "sqlite":
        _before_migrating.update(_sqlite_marks())


def _put_back(**signal: Any) -> None:
    if not _before_migrating:
        return
    marks = _sqlite_marks()
    for table in connection.introspection.table_names():
        if _before_migrating.get(table, 0) > marks.get(table, 0):
            _set_sqlite_mark(table, _before_migrating[table])
    _before_migrating.clear()


def _serial(model: Model) -> list[Any]:
    return [connection.ops.quote_name(model._meta.db_table), model._meta.pk.column]


def _sqlite_marks() -> dict[str, int]:
    with connection.cursor() as cursor:
        if not cursor.execute("SELECT 1 FROM sqlite_master WHERE name = 'sqlite_sequence'").fetchone():
            return {}
        return dict(cursor.execute("SELECT name, seq FROM sqlite_sequence").fetchall())


def _set_sqlite_mark(table: str, mark: int) -> None:
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
        cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, mark])
