import io
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from django.db import connection

from participants.consistency import check_access
from participants.models import Message
from shibumi_roles.sheets import jobs, uploads
from shibumi_roles.sheets.models import State
from tests.faults.browsing import reaches, sheet
from tests.faults.installation import everything, let_leases_run_out, wait_for_mail
from tests.faults.machines import Machine, eventually
from workitems.models import WorkItem

BALLAST_BYTES = 20_000_000
# Mail is the last thing that a change writes. The ballast pushes the uncommitted pages out of memory and into
# the write-ahead log, where the test sees them arrive. The count never ends.
STALL = f"""
CREATE TRIGGER stall AFTER INSERT ON {Message._meta.db_table} BEGIN
    UPDATE {Message._meta.db_table} SET error = zeroblob({2 * BALLAST_BYTES});
    SELECT count(*) FROM (WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n FROM t) SELECT n FROM t);
END
"""


@pytest.fixture
def worker(transactional_db, tmp_path):
    worker = Machine(tmp_path / "data", DATABASE_URL=f"sqlite:///{connection.settings_dict['NAME']}")
    yield worker
    worker.kill()
    print(worker.log.read_text())
    connection.cursor().execute("DROP TRIGGER IF EXISTS stall")


def test_an_import_whose_worker_is_killed_leaves_no_trace_and_then_runs_whole(
    worker, scene, tmp_path, monkeypatch
):
    monkeypatch.setattr(uploads, "SMALL_BYTES", 0)
    content = io.BytesIO(sheet(["new@example.com"] * 30))
    job = uploads.take(content, "plan.csv", scene.app, scene.program.pk, user=scene.owner)
    jobs.start(job, State.CHECKING)
    assert jobs.run_due()
    job.refresh_from_db()
    assert jobs.start(job, State.APPLYING)
    before, log = everything(), Path(f"{connection.settings_dict['NAME']}-wal")
    connection.cursor().execute(STALL)
    connection.cursor().execute("PRAGMA wal_checkpoint(TRUNCATE)")
    connection.close()

    worker.start()
    eventually(lambda: log.exists() and log.stat().st_size > BALLAST_BYTES)
    worker.kill()
    assert everything() == before

    connection.cursor().execute("DROP TRIGGER stall")
    with closing(sqlite3.connect(tmp_path / "data/cache.sqlite3", isolation_level=None)) as cache:
        let_leases_run_out(cache)
    worker.start()
    reaches(job, State.DONE)
    wait_for_mail()
    assert job.attempts == 2
    assert WorkItem.objects.filter(name__startswith="Stream").count() == 30
    assert len(list(tmp_path.glob("data/mail/*.eml"))) == 1
    assert not check_access()
