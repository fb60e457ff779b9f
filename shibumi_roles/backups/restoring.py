"""Loads a backup into an installation without data, in one transaction.

The tables are made afresh at the backup's own migrations. Every row keeps its id, permissions and content
types too, so no reference needs translating. Migrating forward then also builds the search index.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import DataError, IntegrityError, ProgrammingError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from shibumi_roles.backups import archive, sequences, tables
from shibumi_roles.backups.archive import Backup, Damaged, MigrationKey, Table
from shibumi_roles.backups.progress import shown
from shibumi_roles.backups.tables import Model
from workitems.errors import Conflict, Invalid
from workitems.locks import writing

MADE_BY_MIGRATING = {"auth_permission", "django_content_type"}


def restore(path: Path) -> str:
    """Returns when the backup was made."""
    with path.open("rb") as file:
        if not file.seekable():
            raise Invalid(f"{path} is not a file. A backup is read twice, so it cannot come through a pipe.")
        present = tables.models_at(tables.applied_migrations())
        # Once without a lock, so that a restore aimed at a live installation holds nobody up.
        _require_empty(present)
        backup = archive.read(file)
        tables.require_known(backup.migrations, "backup")
        with _alone_with(present):
            _require_empty(present)
            _drop(present.values())
            _migrate_to(backup.migrations)
            _load(backup)
            _migrate_forward()
    return backup.made_at


def _require_empty(present: dict[str, Model]) -> None:
    for name, model in present.items():
        if name not in MADE_BY_MIGRATING | tables.LEFT_OUT and model._base_manager.exists():
            raise Conflict(
                f"This installation already holds data (in {name}), and a restore never overwrites any."
                " Point SHIBUMI_DATA_DIR at a new folder, or DATABASE_URL at an empty database."
            )


@contextmanager
def _alone_with(names: Iterable[str]) -> Iterator[None]:
    # SQLite alters tables only with foreign keys off, which cannot be switched inside a transaction.
    with connection.constraint_checks_disabled(), writing():
        _on_postgresql("LOCK TABLE", names)
        yield


def _on_postgresql(command: str, names: Iterable[str] = ()) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"{command} {', '.join(map(connection.ops.quote_name, names))}")


def _drop(models: Iterable[Model]) -> None:
    with connection.schema_editor() as editor:
        for model in models:
            if not model._meta.auto_created:
                editor.delete_model(model)
    MigrationRecorder(connection).flush()


def _migrate_to(migrations: set[MigrationKey]) -> None:
    executor = MigrationExecutor(connection)
    graph = executor.loader.graph
    for key in migrations & set(graph.nodes):
        if missing := set(graph.forwards_plan(key)) - migrations:
            raise Damaged(f"it lacks the migration {'.'.join(min(missing))}")
    whole = executor.migration_plan(graph.leaf_nodes())
    executor.migrate([], plan=[step for step in whole if (step[0].app_label, step[0].name) in migrations])


def _migrate_forward() -> None:
    # No commit comes between these migrations, and a table with checks pending cannot be altered.
    _on_postgresql("SET CONSTRAINTS ALL IMMEDIATE")
    call_command("migrate", interactive=False, verbosity=0)


def _load(backup: Backup) -> None:
    models = tables.models_at(backup.migrations)
    awaited = set(models) - tables.LEFT_OUT
    # A migration that adds a foreign key leaves it immediate for the rest of the transaction.
    _on_postgresql("SET CONSTRAINTS ALL DEFERRED")
    for table, rows in backup.tables:
        if table.name not in awaited or sorted(table.columns) != sorted(tables.fields_of(models[table.name])):
            raise Invalid(f"This backup's table {table.name} is not the one that its migrations make.")
        awaited.remove(table.name)
        _load_table(models[table.name], table, rows)
    if awaited:
        raise Damaged(f"it lacks the table {min(awaited)}")
    try:
        connection.check_constraints()
    except IntegrityError as error:
        raise Damaged(_cause(error)) from error
    _on_postgresql("ANALYZE", models)


def _load_table(model: Model, table: Table, rows: Iterator[list[Any]]) -> None:
    try:
        tables.write_rows(model, table.columns, shown(table, rows))
        sequences.resume_after(model, table.last_id)
    except (
        DataError,
        IntegrityError,
        OverflowError,
        ProgrammingError,
        TypeError,
        ValidationError,
        ValueError,
    ) as error:
        raise Invalid(f"A row of {table.name} in this backup cannot be stored: {_cause(error)}.") from error


def _cause(error: Exception) -> str:
    text = error.messages[0] if isinstance(error, ValidationError) else str(error)
    return text.partition("\n")[0].rstrip(".")
