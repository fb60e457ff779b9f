"""Writes the installation as it stands at one moment, while others go on changing it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import mkstemp
from typing import IO, Any

from django.db import connection, transaction

from shibumi_roles.accounts import authenticator_keys
from shibumi_roles.backups import archive, last_backup, sequences, tables
from shibumi_roles.backups.archive import Table
from shibumi_roles.backups.progress import shown
from shibumi_roles.database_faults import require_reachable
from shibumi_roles.databases import described
from workitems.errors import Invalid, NotFound


def back_up(path: Path) -> int:
    """Returns the number of rows. The database is read at its own version, and not migrated."""
    with _replacing(path) as file, _snapshot():
        if not (migrations := tables.applied_migrations()):
            raise NotFound(
                f"There is no installation here ({described(connection.settings_dict)}). "
                "Check SHIBUMI_DATA_DIR and DATABASE_URL."
            )
        kept = [
            (_heading(model), model)
            for name, model in sorted(tables.models_at(migrations).items())
            if name not in tables.LEFT_OUT
        ]
        contents = ((table, shown(table, _rows(model))) for table, model in kept)
        archive.write(file, migrations, contents)
    last_backup.record(path)
    return sum(table.rows for table, _ in kept)


def _rows(model: tables.Model) -> Iterator[tuple[Any, ...]]:
    rows = tables.read_rows(model)
    if model._meta.label != "mfa.Authenticator":
        return rows
    at = list(tables.fields_of(model)).index("data")
    return ((*row[:at], authenticator_keys.for_backup(row[at]), *row[at + 1 :]) for row in rows)


def _heading(model: tables.Model) -> Table:
    columns = list(tables.fields_of(model))
    return Table(model._meta.db_table, columns, model._base_manager.count(), sequences.last_id(model))


@contextmanager
def _snapshot() -> Iterator[None]:
    database: Any = connection
    if connection.vendor == "postgresql":
        require_reachable()
        with transaction.atomic(durable=True), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
        return
    # The usual immediate transaction would keep every writer waiting.
    connection.ensure_connection()
    usual, database.transaction_mode = database.transaction_mode, "DEFERRED"
    try:
        with transaction.atomic(durable=True):
            yield
    finally:
        database.transaction_mode = usual


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    """A private file that takes the path only once it is whole and on the disk."""
    try:
        _require_replaceable(path)
        target = Path(os.path.realpath(path))
        descriptor, name = mkstemp(dir=target.parent, prefix=".backup-", suffix=".partial")
        try:
            with os.fdopen(descriptor, "wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            Path(name).replace(target)
        finally:
            Path(name).unlink(missing_ok=True)
    except OSError as error:
        raise Invalid(f"{path} cannot be written: {error.strerror}.") from error


def _require_replaceable(path: Path) -> None:
    """A slip of the hand must not cost the database, or any other file."""
    if not path.exists():
        return
    if path.is_file():
        with path.open("rb") as file:
            if not path.stat().st_size or archive.looks_like_one(file):
                return
    raise Invalid(f"{path} exists and is not a backup, so it was left alone. Name another file.")
