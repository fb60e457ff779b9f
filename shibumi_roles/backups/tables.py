"""The tables as they stand at a set of migrations, and their rows in a form that suits either database."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, connections, models
from django.db.migrations.loader import MigrationLoader
from django.db.models.functions import Cast

from shibumi_roles.backups.archive import MigrationKey, Newer
from workitems.sql import insert_rows

Model = type[models.Model]

LEFT_OUT = {"django_session"}
# JSON holds these as they are. A JSON field travels as its text, which keeps its null apart from SQL's.
PLAIN = (models.IntegerField, models.CharField, models.TextField, models.BooleanField, models.JSONField)


def applied_migrations() -> set[MigrationKey]:
    loader = MigrationLoader(connection)
    applied = {key for key in loader.applied_migrations if key[0] in loader.migrated_apps}
    require_known(applied, "database")
    return applied


def require_known(migrations: set[MigrationKey], what: str) -> None:
    if unknown := migrations - set(MigrationLoader(None).disk_migrations):
        raise Newer(what, f"it has the migration {'.'.join(min(unknown))}")


def models_at(migrations: set[MigrationKey]) -> dict[str, Model]:
    """By table name, those that link many to many included."""
    loader = MigrationLoader(None)
    state = loader.project_state(sorted(migrations & set(loader.graph.nodes)))
    found = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in found if model._meta.managed and not model._meta.proxy}


def fields_of(model: Model) -> dict[str, Any]:
    """By column."""
    return {str(field.column): field for field in model._meta.local_concrete_fields if not field.generated}


def read_rows(model: Model) -> Iterator[tuple[Any, ...]]:
    fields = fields_of(model).values()
    values = [
        Cast(field.attname, models.TextField()) if isinstance(field, models.JSONField) else field.attname
        for field in fields
    ]
    holds_files = any(isinstance(field, models.BinaryField) for field in fields)
    return model._base_manager.order_by("pk").values_list(*values).iterator(4 if holds_files else 1_000)


def write_rows(model: Model, columns: list[str], rows: Iterable[list[Any]]) -> None:
    fields = fields_of(model)
    # `connection` looks itself up on each use, which shows over millions of values.
    database = connections[DEFAULT_DB_ALIAS]
    as_text = [(at, fields[column]) for at, column in enumerate(columns) if not _is_plain(fields[column])]

    def prepared(row: list[Any]) -> list[Any]:
        for at, field in as_text:
            row[at] = field.get_db_prep_save(field.to_python(row[at]), database)
        return row

    insert_rows(model, columns, map(prepared, rows))


def _is_plain(field: Any) -> bool:
    return _is_plain(field.target_field) if field.is_relation else isinstance(field, PLAIN)
