"""What each reply of a real server does to the queue, and that all mail arrives once it is mended."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.core.mail import EmailMessage
from django.db import connection
from django.utils import timezone

from participants import invitations
from participants.mail import delivery, pacing
from participants.mail.delivery import send_due, send_now
from participants.models import InvitationLink, MailServer, Message, User
from workitems.errors import Conflict


@pytest.fixture
def wait(time_machine, monkeypatch):
    """The clock moves only when it is told to, so a slow machine changes no count."""
    time_machine.move_to(timezone.now(), tick=False)
    monkeypatch.setattr(delivery, "BATCH_SECONDS", 600)
    monkeypatch.setattr(pacing.time, "sleep", time_machine.shift)
    return lambda **span: time_machine.shift(timedelta(**span))


def arrived(server):
    return sorted(mail["To"] for mail in server.messages)


def states():
    return set(Message.objects.values_list("state", flat=True))


@pytest.mark.parametrize("queue", [1, 60])
def test_a_wrong_password_is_tried_as_seldom_for_a_long_queue_as_for_one_mail(wait, strict, invite, queue):
    right, strict.password = strict.password, "changed"
    addresses, tried_at = invite(queue), []
    for second in range(0, 1900, 10):
        if send_due():
            tried_at.append(second)
        wait(seconds=10)
    assert tried_at == [0, 10, 30, 70, 150, 310, 630, 1230, 1830]
    assert len(strict.sign_ins) == len(tried_at)
    assert MailServer.current().last_reply.startswith("535 5.7.8")
    assert Message.objects.filter(error__startswith="535", user__undelivered=True).count() == queue
    strict.password = right
    wait(minutes=10)
    strict.deliver()
    assert arrived(strict) == addresses
    server = MailServer.current()
    assert (server.failures, server.failing_since, server.last_reply) == (0, None, "250 OK")
    assert not User.objects.filter(undelivered=True).exists()


@pytest.mark.parametrize(
    ("command", "reply", "pauses_all"),
    [
        ("RCPT", "554 5.7.1 Relay access denied", False),
        ("RCPT", "504 5.5.2 Helo command rejected: need fully-qualified hostname", False),
        ("RCPT", "550 5.1.0 Sender address rejected", False),
        ("RCPT", "553 5.1.8 Sender address rejected: Domain not found", False),
        ("RCPT", "550 Relay not permitted from 10.5.1.1", False),
        ("RCPT", "450 4.1.1 Not verified yet", False),
        ("RCPT", "530 5.7.0 Authentication required", True),
        ("RCPT", "421 4.7.0 Too many errors", True),
        ("MAIL", "550 5.7.60 Not allowed to send as this sender", True),
        ("DATA", "554 5.7.1 Looks like spam", False),
        ("DATA", "451 4.3.0 Queue file write error", False),
        ("DATA", "421 4.4.2 Submission rate exceeded", True),
    ],
)
def test_mail_is_kept_until_the_server_is_mended(wait, strict, invite, command, reply, pauses_all):
    strict.replies[command] = reply
    addresses = invite(8)
    for _ in range(3):
        assert strict.deliver() == []
        wait(minutes=10)
    assert len(strict.sign_ins) == 3
    assert set(Message.objects.values_list("state", "error")) == {("queued", reply)}
    assert (MailServer.current().last_reply, bool(MailServer.current().failures)) == (reply, pauses_all)
    assert not InvitationLink.objects.exists()
    strict.replies.clear()
    strict.deliver()
    assert (arrived(strict), states()) == (addresses, {"sent"})


def test_a_long_refused_queue_is_retried_by_sample_and_holds_up_no_new_mail(wait, strict, invite):
    addresses = invite(60)
    for address in addresses:
        strict.refuse(address, "554 5.7.1 Relay access denied")
    strict.deliver()
    strict.sign_ins.clear()
    wait(minutes=10)
    local = invite(1, "local")
    strict.deliver()
    assert (arrived(strict), len(strict.sign_ins)) == (local, 1)
    assert Message.objects.filter(attempts=2).count() == delivery.REFUSALS_IN_A_ROW
    strict.accept_all()
    wait(minutes=10)
    strict.deliver()
    assert arrived(strict) == local + addresses


@pytest.mark.parametrize("reply", ["550 5.1.1 Unknown", "550 5.1.10 Not found", "550 5.2.1 Disabled"])
def test_a_reply_that_blames_the_recipient_ends_that_mail_alone(wait, strict, invite, reply):
    gone, *others = invite(3)
    strict.refuse(gone, reply)
    strict.deliver()
    assert (arrived(strict), len(strict.sign_ins)) == (others, 1)
    assert Message.objects.get(state="failed", error=reply).user.email == gone


@pytest.mark.parametrize(("reply", "state"), [("554 5.7.1 Spam", "failed"), ("451 4.3.0 Later", "queued")])
def test_refused_content_is_given_up_three_days_after_the_first_refusal(wait, strict, invite, reply, state):
    strict.replies["DATA"] = reply
    invite(1)
    for hours in (200, 71):
        wait(hours=hours)
        strict.deliver()
        assert states() == {"queued"}
    wait(hours=1)
    strict.deliver()
    assert states() == {state}


def test_the_rate_limit_spaces_mail_and_a_reset_goes_first(
    wait, strict, invite, scene, settings, monkeypatch
):
    settings.MAILS_PER_MINUTE, start = 30, timezone.now()
    monkeypatch.setattr(delivery, "BATCH_SECONDS", 2)
    addresses = invite(34)
    invitations.request_reset(scene.owner.email)
    while timezone.now() <= start + timedelta(minutes=1):
        strict.deliver()
        wait(seconds=0.51)
    assert (len(strict.messages), strict.messages[0]["To"]) == (30, scene.owner.email)
    monkeypatch.setattr(delivery, "BATCH_SECONDS", 600)
    wait(seconds=3)
    strict.deliver()
    assert arrived(strict) == sorted([*addresses, scene.owner.email])
    assert timezone.now() > start + timedelta(seconds=70)


def test_of_several_workers_one_tries_a_failing_server(transactional_db, strict, invite):
    def work(_):
        try:
            return send_due()
        finally:
            connection.close()

    strict.password = "changed"
    invite(8)
    send_due()
    pacing.end_pause()
    with ThreadPoolExecutor(4) as workers:
        assert sum(workers.map(work, range(4))) == 1
    assert len(strict.sign_ins) == MailServer.current().failures == 2


def test_a_mail_sent_at_once_reports_the_reply_and_ends_the_pause(wait, strict, invite):
    mail = EmailMessage("Test", "Hello", to=["ada@example.com"])
    strict.replies["MAIL"] = "550 5.7.1 Not you"
    invite(1)
    with pytest.raises(Conflict, match="Not you"):
        send_now(mail)
    strict.replies.clear()
    assert strict.deliver() == []
    assert send_now(mail) == "250 OK"
    assert len(strict.deliver()) == 1
