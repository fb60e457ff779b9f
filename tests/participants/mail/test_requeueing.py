from io import StringIO

import pytest
from django.core.management import call_command

from participants import invitations
from participants.actors import operator
from participants.mail.requeueing import Requeued, requeue
from participants.models import Message, MessageKind, User
from tests.factories import by, mention
from workitems.errors import Forbidden


def run():
    call_command("requeue_mail", stdout=(output := StringIO()))
    return output.getvalue().strip()


def test_failed_and_waiting_mail_arrives_once_after_the_command(strict, invite):
    gone, denied, _ = invite(3)
    strict.refuse(gone)
    strict.refuse(denied, "554 5.7.1 Relay access denied")
    strict.deliver()
    strict.accept_all()
    assert strict.deliver() == []
    assert run() == "Queued 1 failed mail again. Brought forward the next try of 1 waiting mail."
    assert not User.objects.filter(undelivered=True).exists()
    assert sorted(mail["To"] for mail in strict.deliver()) == [gone, denied]
    assert run() == "No mail has failed."
    assert strict.deliver() == []


def test_only_an_enterprise_admin_ends_the_pause(scene, strict, invite):
    strict.replies["MAIL"] = "451 4.3.0 Later"
    invite(2)
    strict.deliver()
    strict.replies.clear()
    with pytest.raises(Forbidden):
        requeue(actor=by(scene.owner))
    assert strict.deliver() == []
    requeue(actor=by(scene.root))
    assert len(strict.deliver()) == 2


def test_someone_who_was_invited_again_meanwhile_gets_no_second_mail(scene, strict, invite):
    [address] = invite(1)
    strict.refuse(address)
    strict.deliver()
    strict.accept_all()
    invitations.resend(scene.project.pk, mention(address), actor=by(scene.owner))
    assert len(strict.deliver()) == 1
    assert run() == "Dropped 1 failed mail that later mail has replaced."
    assert strict.deliver() == []


@pytest.mark.parametrize("kind", [MessageKind.RESET, MessageKind.RULE_LEAVERS])
def test_of_several_alike_only_the_last_is_queued(scene, kind):
    *_, last = (scene.owner.messages.create(kind=kind, state="failed", error="550") for _ in range(3))
    assert requeue(actor=operator()) == Requeued(failed=1, waiting=0, replaced=2)
    assert Message.objects.get(state="queued") == last
