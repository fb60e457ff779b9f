from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.core.mail.backends.smtp import EmailBackend
from django.db import connection
from django.utils import timezone

from participants import actions, invitations
from participants.mail import delivery
from participants.mail.composing import compose
from participants.mail.delivery import send_due
from participants.models import Invitation, InvitationLink, MailServer, Message, MessageState, User
from tests.factories import by, mention

NEW = "nina@example.com"


def add(scene, *addresses):
    actions.add(scene.project.pk, list(map(mention, addresses)), ["viewer"], actor=by(scene.owner))


def time_passes():
    Message.objects.update(next_try=timezone.now())
    MailServer.objects.update(next_try=timezone.now())


def shown():
    return User.objects.get(email=NEW).invitation


def test_mail_waits_for_a_server_that_is_down_and_arrives_once(scene, smtp):
    smtp.stop()
    add(scene, NEW)
    waits, states = [], []
    for _ in range(30):
        time_passes()
        assert send_due()
        assert not send_due()
        waits.append(round((MailServer.current().next_try - timezone.now()).total_seconds(), -1))
        states.append(shown())
    assert (waits[:3], waits[-1]) == ([10, 20, 40], 600)
    assert states[:3] == [Invitation.INVITED, Invitation.INVITED, Invitation.NOT_DELIVERED]
    assert not InvitationLink.objects.exists()
    smtp.start()
    time_passes()
    assert len(smtp.deliver()) == 1
    assert shown() == Invitation.INVITED
    time_passes()
    assert not send_due()


def test_resend_hurries_a_waiting_message_and_does_not_double_it(scene, smtp):
    smtp.refuse(NEW, "451 Try later")
    add(scene, NEW)
    send_due()
    smtp.accept_all()
    invitations.resend(scene.project.pk, mention(NEW), actor=by(scene.owner))
    assert len(smtp.deliver()) == Message.objects.count() == 1


@pytest.mark.parametrize(
    ("reply", "state", "invitation"),
    [
        ("550 5.1.1 No such mailbox", MessageState.FAILED, Invitation.NOT_DELIVERED),
        ("451 Try later", MessageState.QUEUED, Invitation.INVITED),
        ("554 5.7.1 Relay access denied", MessageState.QUEUED, Invitation.INVITED),
    ],
)
def test_a_refused_recipient_holds_up_nobody_else(scene, smtp, reply, state, invitation):
    smtp.refuse(NEW, reply)
    add(scene, "abe@example.com", NEW, "zed@example.com")
    assert {mail["To"] for mail in smtp.deliver()} == {"abe@example.com", "zed@example.com"}
    assert (Message.objects.get(user__email=NEW).state, shown()) == (state, invitation)
    smtp.accept_all()
    invitations.resend(scene.project.pk, mention(NEW), actor=by(scene.owner))
    assert [mail["To"] for mail in smtp.deliver()] == [NEW]
    assert shown() == Invitation.INVITED


def test_a_message_that_cannot_be_written_holds_up_nobody_else(scene, smtp):
    add(scene, "abe@example.com", NEW)
    User.objects.filter(email="abe@example.com").update(email="abe\n@example.com")
    assert [mail["To"] for mail in smtp.deliver()] == [NEW]
    assert Message.objects.exclude(error="").get().state == MessageState.QUEUED


def test_the_message_of_a_killed_worker_goes_out_after_its_lease_under_the_same_id(scene, smtp, monkeypatch):
    def die(*arguments):
        raise SystemExit

    add(scene, NEW)
    with monkeypatch.context() as patch:
        patch.setattr(delivery, "_note_sent", die)
        with pytest.raises(SystemExit):
            send_due()
    assert not send_due()
    assert Message.objects.get().next_try > timezone.now() + timedelta(minutes=4)
    time_passes()
    smtp.deliver()
    first, second = smtp.messages
    assert first["Message-ID"] == second["Message-ID"]


def test_no_link_is_made_for_an_address_that_has_just_changed(scene):
    add(scene, NEW)
    message = Message.objects.select_related("user").get()
    invitations.change_address(message.user_id, "nadia@example.com", actor=by(scene.root))
    assert compose(message).mail.to == ["nadia@example.com"]


def test_racing_workers_send_each_message_once_and_outside_a_transaction(
    transactional_db, scene, smtp, monkeypatch
):
    send, in_transaction = EmailBackend.send_messages, []

    def watched(backend, mails):
        in_transaction.append(connection.in_atomic_block)
        return send(backend, mails)

    def work(_):
        try:
            while send_due():
                pass
        finally:
            connection.close()

    monkeypatch.setattr(EmailBackend, "send_messages", watched)
    addresses = [f"new{n:02}@example.com" for n in range(24)]
    add(scene, *addresses)
    with ThreadPoolExecutor(4) as workers:
        list(workers.map(work, range(4)))
    assert sorted(mail["To"] for mail in smtp.messages) == addresses
    assert in_transaction == [False] * 24
