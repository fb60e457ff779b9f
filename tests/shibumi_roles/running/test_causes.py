"""A slip in setting up is named in one line."""

import os
import pwd
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.test import Client

from shibumi_roles import data_folder


def test_a_new_database_is_announced_once_and_checks_and_backups_name_theirs(installation, tmp_path):
    name = urlsplit(installation.database_url).path[1:] or f"{installation.folder}/shibumi.sqlite3"
    too_early = installation.run("backup", tmp_path / "backup.gz")
    assert (too_early.returncode, name in too_early.stderr) == (1, True), too_early.stderr

    first = installation.run("check_access")
    (notice,) = first.stderr.splitlines()
    assert notice.startswith("Created a new, empty installation")
    assert name in notice
    assert "No settings file was read" in notice

    second = installation.run("backup", tmp_path / "backup.gz")
    third = installation.run("create_user", "ada@example.com")
    assert [result.returncode for result in (first, second, third)] == [0, 0, 0]
    assert second.stderr == third.stderr == ""
    for result, outcome in [(first, "Access agrees with the tree and the roles."), (second, "Backed up")]:
        said, where = result.stdout.splitlines()
        assert said.startswith(outcome)
        assert name in where


@pytest.mark.parametrize(("length", "lines"), [(49, 1), (50, 0)])
def test_a_short_secret_key_is_a_warning_and_no_refusal(db, settings, capsys, length, lines):
    settings.SECRET_KEY = "k" * length
    call_command("check_access")
    printed = capsys.readouterr()
    assert "agrees" in printed.out
    assert [line[:28] for line in printed.err.splitlines()] == ["SECRET_KEY has 49 characters"] * lines


def test_a_wrong_host_is_one_line_in_the_log_and_the_page_keeps_the_right_one_to_itself(db, client, caplog):
    page = client.get("/accounts/login/", headers={"Host": "other.example.com"})
    (entry,) = caplog.records
    assert "other.example.com was refused, since SITE_URL is http://127.0.0.1:8000" in entry.getMessage()
    assert not entry.exc_info
    assert (page.status_code, "127.0.0.1" in page.text) == (400, False)


@pytest.mark.parametrize(
    ("origin", "words"),
    [
        ("https://127.0.0.1:8000", "reached by https, but its SITE_URL starts with http://"),
        ("https://roles.example.com", "from another address"),
    ],
)
def test_a_form_from_another_origin_than_the_site_says_so(db, caplog, origin, words):
    browser = Client(enforce_csrf_checks=True, headers={"Host": "127.0.0.1:8000"})
    form = {"csrfmiddlewaretoken": browser.get("/accounts/login/").cookies["csrftoken"].value}
    assert (
        browser.post("/accounts/login/", form, headers={"Origin": "http://127.0.0.1:8000"}).status_code == 200
    )
    page = browser.post("/accounts/login/", form, headers={"Origin": origin})
    assert (page.status_code, words in page.text) == (403, True)
    (entry,) = caplog.messages
    assert f"from {origin} was refused, since SITE_URL is http://127.0.0.1:8000" in entry


@contextmanager
def as_nobody():
    os.seteuid(pwd.getpwnam("nobody").pw_uid)
    try:
        yield
    finally:
        os.seteuid(0)


@pytest.mark.skipif(os.geteuid() != 0, reason="Only root can act as another user.")
def test_a_data_folder_of_another_owner_works_if_it_is_writable():
    with tempfile.TemporaryDirectory() as name:
        (volume := Path(name).resolve()).chmod(0o755)
        with as_nobody(), pytest.raises(ImproperlyConfigured, match="Permission denied"):
            data_folder.private(volume)
        for mode, is_open in [(0o2770, False), (0o777, True)]:
            volume.chmod(mode)
            with as_nobody():
                assert data_folder.secret_key(data_folder.private(volume))
            assert (volume / "secret_key").stat().st_mode & 0o777 == 0o600
            assert data_folder.is_open_to_all(volume) == is_open
