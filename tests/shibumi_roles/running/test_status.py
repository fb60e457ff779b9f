import time

from tests.shibumi_roles.running.conftest import Installation

FILL = """
from django.contrib.sessions.backends.db import SessionStore
from django.core.cache import cache
for name, seconds in ("stale", -60), ("live", 3600):
    cache.set(name, 1, seconds)
    session = SessionStore()
    session.set_expiry(seconds)
    session.create()
cache.set("lasting", 1, None)
"""
LEFT = """
from django.contrib.sessions.models import Session
from django.db import connections
cursor = connections["cache"].cursor()
cursor.execute("SELECT cache_key FROM shibumi_cache ORDER BY 1")
print(*(key.split(":")[-1] for key, in cursor.fetchall()))
print(*(session.get_decoded()["_session_expiry"] for session in Session.objects.all()))
"""


def test_status_follows_a_real_worker_which_purges_what_has_expired(installation):
    absent = installation.run("status")
    assert (absent.returncode, "no installation" in absent.stderr) == (1, True)
    installation.run("check_access")
    assert installation.run("shell", "-c", FILL).returncode == 0

    worker = installation.start("worker")
    try:
        deadline = time.monotonic() + 60
        while (running := installation.run("status")).returncode:
            assert time.monotonic() < deadline, running.stdout + running.stderr
        assert ("PostgreSQL" if installation.database_url else str(installation.folder)) in running.stdout
        left = installation.run("shell", "-v0", "-c", LEFT).stdout
    finally:
        worker.terminate()
        worker.communicate(timeout=60)
    assert left.splitlines() == ["lasting live worker-heartbeat", "3600"]
    stopped = installation.run("status")
    assert (stopped.returncode, "was stopped" in stopped.stdout) == (1, True)


def test_status_names_the_cause_when_the_database_is_down(tmp_path):
    result = Installation(tmp_path, f"postgres:///roles?host={tmp_path}").run("status")
    assert result.returncode == 1
    [line] = result.stderr.splitlines()
    assert "No such file or directory" in line
