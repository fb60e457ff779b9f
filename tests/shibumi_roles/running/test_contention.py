"""A write that waits too long for another's lock is told so in plain words, wherever it comes from."""

from contextlib import contextmanager
from itertools import count

import pytest
from django.db import OperationalError, connection

from participants import actions
from participants.mail import delivery
from participants.models import Message, MessageState
from shibumi_roles import worker
from tests.factories import PASSWORD, by, mention, person
from tests.pages import Visitor


@contextmanager
def locked(statement, times=1):
    tries = count(1)

    def refuse(execute, sql, *rest):
        if sql.startswith(statement) and next(tries) <= times:
            raise OperationalError("database is locked")
        return execute(sql, *rest)

    with connection.execute_wrapper(refuse):
        yield


@pytest.mark.parametrize(
    "statement", ['INSERT INTO "django_session"', 'UPDATE "participants_user"', 'UPDATE "django_session"']
)
def test_a_sign_in_during_a_large_change_is_asked_to_try_again(transactional_db, statement):
    visitor, form = Visitor(None, htmx=False), {"login": person("ada").email, "password": PASSWORD}

    with locked(statement, times=9):
        busy = visitor.post("account_login", **form)

    assert (busy.status_code, "Busy with another large change" in busy.text) == (409, True)
    assert visitor.get("home").status_code == 302
    visitor.post("account_login", **form)
    assert visitor.get("home").status_code == 200


def test_the_worker_waits_its_turn_and_sends_once(transactional_db, scene, smtp, caplog):
    actions.add(scene.project.pk, [mention("nina@example.com")], ["viewer"], actor=by(scene.owner))

    with locked('UPDATE "participants_message"'):
        worker.work(lambda: "Busy with another large change" in caplog.text, [delivery.send_due])
    assert "locked" not in caplog.text
    with locked('UPDATE "participants_message" SET "state"', times=3):
        assert len(smtp.deliver()) == 1

    assert Message.objects.get().state == MessageState.SENT
