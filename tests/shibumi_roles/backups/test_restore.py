import gzip

import pytest
from allauth.account.models import EmailAddress
from django.contrib.auth.models import Permission
from django.core.management import CommandError, call_command
from django.db import connection

from participants.models import User
from shibumi_roles.backups import tables
from shibumi_roles.backups.archive import FORMAT
from shibumi_roles.backups.backing_up import back_up
from shibumi_roles.backups.restoring import restore
from tests.factories import person
from tests.shibumi_roles.running.conftest import Installation
from tests.upgrades.store import STORED
from workitems import name_index
from workitems.errors import Invalid

pytestmark = pytest.mark.django_db(transaction=True)

SAMPLE = STORED / f"format-{FORMAT}"
WHOLE = (SAMPLE / "backup.gz").read_bytes()


def edited(old, new):
    text = gzip.decompress(WHOLE)
    assert old in text
    return gzip.compress(text.replace(old, new, 1))


def test_a_file_that_cannot_be_restored_is_refused_with_the_cause_and_changes_nothing(tmp_path):
    path, permissions = tmp_path / "backup.gz", set(Permission.objects.values_list("pk", "codename"))
    middle = len(WHOLE) // 2
    for data, cause in [
        (b"", "not a backup"),
        (b"SQLite format 3\0", "not a backup"),
        (gzip.compress(b'{"kind":"shopping list"}\n'), "not a backup"),
        (WHOLE[:middle], "ends too soon"),
        (WHOLE[:-1], "ends too soon"),
        (WHOLE[:-8] + bytes(4) + WHOLE[-4:], "do not match their checksum"),
        (WHOLE[:middle] + bytes(9) + WHOLE[middle + 9 :], "damaged|ends too soon"),
        (edited(b'"format":', b'"format":9'), "newer version.*format 9"),
        (edited(b'"migrations":[', b'"migrations":[["workitems","9999_later"],'), "newer.*9999_later"),
        (edited(b'"migrations"', b'"other"'), "first line cannot be read"),
        (edited(b'["auth","0001_initial"],', b""), "lacks the migration auth.0001_initial"),
        # Found only once every table is loaded.
        (edited(b'"zoe@example.com",true,true,', b'"zoe@example.com",true,true,999'), "damaged.*foreign key"),
    ]:
        path.write_bytes(data)
        with pytest.raises(Invalid, match=cause):
            restore(path)
    assert not User.objects.exists()
    assert set(Permission.objects.values_list("pk", "codename")) == permissions
    assert name_index.candidates(["zeppelin"], 10) == []


def test_an_installation_with_data_is_never_overwritten():
    person("ada")
    with pytest.raises(CommandError, match="already holds data"):
        call_command("restore", SAMPLE / "backup.gz")
    assert User.objects.get().email == "ada@example.com"


def test_an_older_backup_is_loaded_as_it_was_and_then_migrated(tmp_path):
    # Migrations after this one put addresses in lower case, and then alter their table.
    now = tables.applied_migrations()
    ada, gone = person("ada"), person("gone")
    try:
        call_command("migrate", "account", "0005", verbosity=0)
        EmailAddress.objects.filter(user=ada).update(email="ADA@example.com")
        last_id = EmailAddress.objects.get(user=gone).pk
        EmailAddress.objects.filter(user=gone).delete()
        back_up(path := tmp_path / "backup.gz")
        assert tables.applied_migrations() < now
        call_command("flush", interactive=False)
        restore(path)
        assert tables.applied_migrations() == now
    finally:
        call_command("migrate", verbosity=0)
    assert EmailAddress.objects.get().email == "ada@example.com"
    assert EmailAddress.objects.create(user=gone, email=gone.email).pk > last_id


def test_a_migration_that_rebuilds_a_table_gives_no_id_out_again():
    address = EmailAddress.objects.get(user=(ada := person("ada")))
    EmailAddress.objects.all().delete()
    call_command("migrate", "account", "0001", verbosity=0)
    call_command("migrate", verbosity=0)
    assert EmailAddress.objects.create(user=ada, email=ada.email).pk > address.pk


@pytest.mark.postgresql
def test_an_installation_goes_from_sqlite_to_postgresql_and_back_unchanged(tmp_path):
    there, back, again = SAMPLE / "backup.gz", tmp_path / "back.gz", tmp_path / "again.gz"
    restore(there)
    back_up(back)
    assert connection.vendor == "postgresql"
    script = (
        "from django.core.management import call_command; from tests.upgrades import content;"
        f"call_command('restore', {str(back)!r}); call_command('backup', {str(again)!r});"
        f"content.check({str(SAMPLE)!r})"
    )
    result = Installation(tmp_path / "data", "").run("shell", "-v0", "-c", script, EMAIL_URL="")
    assert result.returncode == 0, result.stderr
    assert (
        gzip.decompress(again.read_bytes()).splitlines()[1:]
        == gzip.decompress(back.read_bytes()).splitlines()[1:]
    )
