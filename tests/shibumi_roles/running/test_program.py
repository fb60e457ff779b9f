import socket
from urllib.parse import urlsplit

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from shibumi_roles.cli import overview

INSPECT = """
from django.conf import settings
from django.core.cache import cache
from django.db import connection, connections
from django.test import Client
from django.test.utils import CaptureQueriesContext

with CaptureQueriesContext(connection) as main:
    cache.set("tries", 3)
    print(cache.get("tries"), len(main), "shibumi_cache" in connections["cache"].introspection.table_names())
asked = ["SHOW lock_timeout", "SHOW jit"], ["PRAGMA journal_mode", "PRAGMA busy_timeout"]
print(*(connection.cursor().execute(sql).fetchone()[0] for sql in asked[connection.vendor == "sqlite"]))
proxy = Client(headers={"Host": "roles.example.com", "X-Forwarded-Proto": "https"})
page = proxy.get("/accounts/login/")
print(page["Strict-Transport-Security"], page.cookies["csrftoken"]["secure"], settings.SESSION_COOKIE_SECURE)
"""


def test_two_first_commands_at_once_both_find_a_ready_installation(installation):
    processes = [installation.start("create_user", f"{name}@example.com") for name in ("ada", "bo")]
    (notice,) = "".join(process.communicate()[1] for process in processes).splitlines()
    assert notice.startswith("Created a new, empty installation")
    assert [process.returncode for process in processes] == [0, 0]

    seen = installation.run("shell", "-v0", "-c", INSPECT, SITE_URL="https://roles.example.com")
    tuning = "wal 15000" if connection.vendor == "sqlite" else "15s off"
    assert seen.stdout.splitlines() == ["3 0 True", tuning, "max-age=31536000 True True"], seen.stderr


def test_a_bad_setting_is_one_line(installation):
    result = installation.run("serve", DEBUG="perhaps")
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr == "DEBUG must be true or false, not 'perhaps'.\n"


def test_a_database_that_refuses_connections_is_one_line_without_its_password(installation):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"postgres://me:hunter2@127.0.0.1:{closed.getsockname()[1]}/roles"
        result = installation.run("check_access", DATABASE_URL=url)
    (line,) = result.stderr.splitlines()
    assert result.returncode == 1
    assert "The database cannot be used" in line
    assert "refused" in line
    assert urlsplit(url).password not in line


def test_a_file_that_is_no_database_is_one_line(installation, tmp_path):
    (notes := tmp_path / "notes.txt").write_text("Not a database. " * 100)
    result = installation.run("check_access", DATABASE_URL=f"sqlite:///{notes}")
    (line,) = result.stderr.splitlines()
    assert result.returncode == 1
    assert line.endswith("The database cannot be used: file is not a database")


def test_the_overview_lists_only_the_products_commands():
    names = {line.split()[0] for line in overview().splitlines() if line.startswith("  ")}
    assert {"serve", "worker", "create_user", "create_scim_token", "check_access"} <= names
    assert "makemigrations" not in names


def test_serve_refuses_a_port_that_is_taken_even_by_a_server_willing_to_share(db):
    with socket.create_server(("127.0.0.1", 0), reuse_port=True) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(CommandError, match=f"Port {port} is in use"):
            call_command("serve", f"--port={port}")


@pytest.mark.parametrize(("option", "cause"), [("--port=70000", "1 to 65535"), ("--workers=0", "1 or more")])
def test_serve_refuses_a_bad_option(db, option, cause):
    with pytest.raises(CommandError, match=cause):
        call_command("serve", option)
