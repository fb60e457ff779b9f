import gzip
import json
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.contrib.sessions.backends.db import SessionStore
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from shibumi_roles.backups import archive, tables
from tests.factories import make_app, make_item, person

pytestmark = pytest.mark.django_db(transaction=True)


def test_a_backup_is_private_and_shows_one_moment_while_others_write(tmp_path, monkeypatch):
    app, path, read_rows = make_app(), tmp_path / "backup.gz", tables.read_rows
    person("early")
    SessionStore().create()

    def write():
        person("latecomer")
        make_item(app, "Program", "Latecomer")
        connection.close()

    def read_with_a_writer_between(model):
        if model._meta.db_table == "participants_change":
            with ThreadPoolExecutor() as other:
                other.submit(write).result()
        return read_rows(model)

    monkeypatch.setattr(tables, "read_rows", read_with_a_writer_between)
    call_command("backup", path)

    text = gzip.decompress(path.read_bytes()).decode()
    assert app.items.count() == 1
    assert "early@example.com" in text
    assert "latecomer" not in text.lower()
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert json.loads(text.partition("\n")[0])["format"] == archive.FORMAT
    with path.open("rb") as file:
        names = {table.name for table, rows in archive.read(file).tables if len(list(rows)) == table.rows}
    assert names == set(connection.introspection.django_table_names()) - {"django_session"}


def test_only_a_whole_backup_replaces_a_file_and_only_an_earlier_backup(tmp_path, monkeypatch):
    path, notes = tmp_path / "backup.gz", tmp_path / "notes.txt"
    notes.write_text("Keep me.")
    call_command("backup", path)
    person("ada")
    call_command("backup", path)
    before = path.read_bytes()
    assert b"ada@example.com" in gzip.decompress(before)

    def refused(target, cause):
        with pytest.raises(CommandError, match=cause):
            call_command("backup", target)

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    refused(notes, "exists and is not a backup")
    refused(tmp_path, "exists and is not a backup")
    refused(tmp_path / "absent" / "backup.gz", "cannot be written: No such file or directory")
    person("bo")
    monkeypatch.setattr("os.fsync", full_disk)
    refused(path, "cannot be written: No space left on device")
    MigrationRecorder(connection).record_applied("workitems", "9999_later")
    try:
        refused(path, "database comes from a newer version")
    finally:
        MigrationRecorder(connection).record_unapplied("workitems", "9999_later")
    monkeypatch.setattr(tables, "applied_migrations", set)
    refused(path, "no installation here")
    assert (path.read_bytes(), notes.read_text()) == (before, "Keep me.")
    assert set(tmp_path.iterdir()) == {path, notes}
