"""Every stored version must open in this one."""

import lzma

import pytest
from django.core.management import call_command

from participants.actors import operator
from shibumi_roles.backups.archive import FORMAT
from shibumi_roles.configuration.loading import load_app
from tests.shibumi_roles.running.conftest import Installation
from tests.upgrades import content
from tests.upgrades.store import STORED

each_version = pytest.mark.parametrize("folder", sorted(STORED.iterdir()), ids=lambda folder: folder.name)


def test_the_present_format_is_stored():
    assert (STORED / f"format-{FORMAT}" / "backup.gz").is_file()


@each_version
@pytest.mark.postgresql  # It is on SQLite either way, so once is enough.
def test_a_stored_database_is_migrated_and_keeps_its_content(folder, tmp_path):
    (tmp_path / "shibumi.sqlite3").write_bytes(lzma.decompress((folder / "shibumi.sqlite3.xz").read_bytes()))
    script = (
        "from django.core.management import call_command; from tests.upgrades import content;"
        f"call_command('check_access'); content.check({str(folder)!r})"
    )
    result = Installation(tmp_path, "").run("shell", "-v0", "-c", script, EMAIL_URL="")
    assert result.returncode == 0, result.stderr


@each_version
def test_a_stored_backup_is_restored_with_its_content(folder, transactional_db):
    call_command("restore", folder / "backup.gz")
    content.check(folder)


@each_version
def test_a_stored_app_file_is_loaded_whole(folder, db):
    load_app(content.app_file(folder), actor=operator())
    content.check_app(folder)
