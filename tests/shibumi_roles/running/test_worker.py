import pytest
from django.db import connection

from shibumi_roles import worker
from workitems.errors import Busy
from workitems.models import App


@pytest.fixture
def naps(monkeypatch):
    monkeypatch.setattr(worker, "RETRY_SECONDS", 0)
    monkeypatch.setattr(worker.time, "sleep", (naps := []).append)
    return naps


def test_it_sleeps_only_when_there_is_no_work(transactional_db, naps):
    found = [True, True, False, True]
    worker.work(lambda: not found, [lambda: found.pop(0)])
    assert naps == [worker.IDLE_SECONDS]


@pytest.mark.parametrize("error", [Busy(), ValueError("a fault")])
def test_a_failing_job_rests_while_the_others_go_on(transactional_db, caplog, error):
    calls = []

    def failing():
        calls.append("failing")
        raise error

    worker.work(lambda: len(calls) == 4, [failing, lambda: calls.append("sound") or True])
    assert calls == ["failing", "sound", "sound", "sound"]
    assert str(error) in caplog.text


def test_it_reconnects_after_losing_the_database(transactional_db, naps, caplog):
    counts = []

    def job():
        if not naps:
            connection.ensure_connection()
            connection.connection.close()
        counts.append(App.objects.count())
        return True

    worker.work(lambda: bool(counts) or len(naps) > 1, [job])
    assert counts == [0]
    assert "waiting for the database" in caplog.text
