"""The real program as an ordinary PostgreSQL user: behind PgBouncer, and on databases set up amiss."""

from contextlib import ExitStack
from uuid import uuid4

import psycopg
import pytest

from participants.models import Assignment
from tests.factories import give, make_app, make_item
from tests.faults.browsing import Browser, account, meanwhile
from tests.faults.cluster import running_cluster
from tests.faults.installation import models_on
from tests.faults.machines import Server
from tests.faults.pooler import running_pooler
from tests.shibumi_roles.running.conftest import Installation

pytestmark = pytest.mark.postgresql

SESSION_STATE = """
from django.contrib.auth.models import Permission
from django.db import connection
from workitems import access

count = Permission.objects.count()
print(all(access.PERMISSIONS.rows() for _ in range(10)), len(list(Permission.objects.iterator(2))) == count)
ask = "SELECT current_setting('lock_timeout'), current_setting('jit'), count(*) FROM pg_prepared_statements"
print(*{connection.cursor().execute(ask).fetchone() for _ in range(10)})
"""


def ask(url, statement):
    with psycopg.connect(url, autocommit=True) as session:
        cursor = session.execute(statement)
        return cursor.fetchall() if cursor.description else None


@pytest.fixture(scope="module")
def cluster():
    with running_cluster() as cluster:
        ask(cluster.url, "CREATE ROLE roles LOGIN")
        yield cluster


def url_of(cluster, database, user="roles"):
    return f"postgres://{user}@127.0.0.1:{cluster.port}/{database}"


def new_database(cluster, how):
    ask(cluster.url, f"CREATE DATABASE {(name := f'test_{uuid4().hex}')} {how}")
    return name


def only_line(result, status):
    assert (result.returncode, len(result.stderr.splitlines())) == (status, 1), result.stderr
    return result.stderr


@pytest.fixture(scope="module")
def pooler(cluster):
    with running_pooler(cluster, "roles", name := new_database(cluster, "OWNER roles")) as url:
        yield url, name


@pytest.fixture(scope="module")
def pooled(pooler, tmp_path_factory):
    """Installed through the pooler, by three commands that race to migrate."""
    installation = Installation(tmp_path_factory.mktemp("pooled"), f"{pooler[0]}/transaction")
    racing = [installation.start("create_user", f"{name}@example.com") for name in ("ada", "bo", "cy")]
    said = "".join(process.communicate(timeout=120)[1] for process in racing)
    assert [process.returncode for process in racing] == [0, 0, 0], said
    assert (said.count("Created a new"), said.count("are now stored"), said.count("\n")) == (1, 1, 2), said
    return installation


def test_migrating_through_a_pooler_that_refuses_options_leaves_no_lock(cluster, pooler, pooled):
    with pytest.raises(psycopg.OperationalError, match="unsupported startup parameter"):
        psycopg.connect(pooled.database_url, options="-c search_path=public")
    assert ask(cluster.url, "SELECT pid FROM pg_locks WHERE locktype = 'advisory'") == []


@pytest.mark.parametrize("mode", ["transaction", "session"])
def test_every_session_of_the_pooler_has_the_settings_and_no_other_state(pooler, pooled, mode):
    url = f"{pooler[0]}/{mode}"
    with ExitStack() as busy:
        for _ in range(8):
            busy.enter_context(psycopg.connect(url)).execute("SELECT 1")
    seen = pooled.run("shell", "-v0", "-c", SESSION_STATE, DATABASE_URL=url)
    assert seen.stdout.splitlines() == ["True True", "('15s', 'off', 0)"], seen.stderr


def test_a_direct_connection_prepares_statements_and_keeps_the_operators_options(cluster, pooler, pooled):
    url = url_of(cluster, pooler[1], "postgres") + "?options=-c%20jit%3Don"
    seen = pooled.run("shell", "-v0", "-c", SESSION_STATE, DATABASE_URL=url)
    assert seen.stdout.splitlines() == ["True True", "('15s', 'on', 1)"], seen.stderr


def test_statement_mode_is_refused_with_the_reason(pooler, pooled):
    result = pooled.run("check_access", DATABASE_URL=f"{pooler[0]}/statement")
    assert "statement pooling" in only_line(result, 1)


def test_pages_changes_backup_and_restore_work_in_transaction_mode(
    cluster, pooled, tmp_path, django_db_blocker
):
    server = Server(tmp_path / "web", DATABASE_URL=pooled.database_url)
    with django_db_blocker.unblock(), models_on(pooled.database_url), ExitStack() as cleanup:
        server.start()
        cleanup.callback(server.kill)
        give(owner := account("olivia"), "owner", program := make_item(make_app(), "Program", "Pooled"))
        server.wait_until_up()
        browser = Browser()
        assert browser.sign_in(server, owner).status_code == 302
        sent = [
            meanwhile(browser.post, server, "add_participants", program, who=who, roles="viewer")
            for who in (f"new{number}@example.com" for number in range(12))
        ]
        assert {one.result().status_code for one in sent} == {204}, server.log.read_text()
        assert browser.get(server, "home").status_code == 200
        assert Assignment.objects.count() == 13
    assert pooled.run("backup", tmp_path / "backup.gz").returncode == 0
    with running_pooler(cluster, "roles", name := new_database(cluster, "OWNER roles")) as url:
        restored = pooled.run("restore", tmp_path / "backup.gz", DATABASE_URL=f"{url}/transaction")
        assert restored.returncode == 0, restored.stderr
        assert "agrees" in pooled.run("check_access", DATABASE_URL=f"{url}/transaction").stdout
    assert ask(url_of(cluster, name), f"SELECT count(*) FROM {Assignment._meta.db_table}") == [(13,)]


def test_a_database_of_another_owner_is_one_line_whose_advice_works(cluster, tmp_path):
    installation = Installation(tmp_path, url_of(cluster, new_database(cluster, "OWNER postgres")))
    line = only_line(installation.run("check_access"), 1)
    assert "permission denied for schema public" in line
    ask(cluster.url, line[line.index("ALTER DATABASE") :].rstrip(".\n"))
    assert "Created a new" in only_line(installation.run("check_access"), 0)


def test_no_installation_is_made_in_another_encoding(cluster, tmp_path):
    name = new_database(cluster, "OWNER roles ENCODING SQL_ASCII TEMPLATE template0")
    result = Installation(tmp_path, url_of(cluster, name)).run("check_access")
    assert "encoding is SQL_ASCII" in only_line(result, 1)


def test_without_icu_no_installation_is_made_but_an_existing_one_runs(cluster, pooler, pooled):
    empty = new_database(cluster, "OWNER roles")
    for name, status in [(empty, 1), (pooler[1], 0)]:
        admin = url_of(cluster, name, "postgres")
        ask(admin, 'ALTER COLLATION "und-x-icu" RENAME TO gone')
        result = pooled.run("check_access", DATABASE_URL=url_of(cluster, name))
        ask(admin, 'ALTER COLLATION gone RENAME TO "und-x-icu"')
        assert "lacks ICU" in only_line(result, status)


def test_pg_trgm_added_later_is_used_from_the_next_start(cluster, pooler, pooled):
    admin, index = url_of(cluster, pooler[1], "postgres"), "SELECT to_regclass('item_names')::text"
    ask(admin, f"DROP EXTENSION pg_trgm CASCADE; REVOKE CREATE ON DATABASE {pooler[1]} FROM roles")
    assert (pooled.run("check_access").stderr, ask(admin, index)) == ("", [(None,)])
    ask(admin, "CREATE EXTENSION pg_trgm")
    assert (pooled.run("check_access").stderr, ask(admin, index)) == ("", [("item_names",)])
