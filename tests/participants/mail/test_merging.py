from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from django.db import connection

from participants import actions, invitations
from participants.mail.delivery import send_due
from participants.models import Message, Summaries, User
from participants.previews import mailed_by
from shibumi_roles.lifecycle.undoing import undo
from tests.factories import by, make_items, mention
from tests.pages import Visitor
from tests.smtp import link_in, text_of

NEW, OTTO = "nina@example.com", "otto@example.com"


@pytest.fixture
def clock(time_machine):
    time_machine.move_to(datetime(2100, 1, 4, 12, tzinfo=UTC))
    return time_machine


@pytest.fixture
def items(scene):
    return make_items(scene.workstream, "Project", [f"Plan {letter}" for letter in "ABCDEFGHIJKL"])


def add(scene, item, who=OTTO, giver=None):
    return actions.add(item.pk, [mention(who)], ["viewer"], actor=by(giver or scene.owner))


def listed_in(mail):
    return "".join(line[7] for line in text_of(mail).splitlines() if line.startswith("* Plan "))


def choose(user, summaries, zone="UTC"):
    page = Visitor(user, htmx=False)
    return page.post("account", name=user.name, time_zone=zone, summaries=summaries).status_code


@pytest.mark.parametrize("who", [OTTO, NEW])
def test_twelve_adds_send_one_mail_at_once_and_one_after_five_minutes(scene, smtp, clock, items, who):
    for item in items:
        add(scene, item, who)
        smtp.deliver()
        clock.shift(20)
    assert list(map(listed_in, smtp.messages)) == ["A"]
    clock.shift(61)
    [mail] = smtp.deliver()
    assert listed_in(mail) == "BCDEFGHIJKL"
    assert mail["Subject"].strip().startswith("Olivia Marsh")
    clock.shift(timedelta(days=1))
    assert not smtp.deliver()
    add(scene, scene.sibling, who)
    assert len(smtp.deliver()) == 1


def test_one_persons_mail_does_not_hold_up_anothers(scene, smtp, items):
    add(scene, items[0])
    smtp.deliver()
    actions.add(items[1].pk, [mention(OTTO), mention(NEW)], ["viewer"], actor=by(scene.owner))
    assert [mail["To"] for mail in smtp.deliver()] == [NEW]


def test_a_merged_mail_leaves_out_what_was_undone_and_names_no_giver_among_several(scene, smtp, items):
    first = add(scene, items[0])
    add(scene, items[1])
    add(scene, items[2], giver=scene.root)
    undo(first.change_id, actor=by(scene.owner))
    [mail] = smtp.deliver()
    assert (mail["Subject"].strip(), listed_in(mail)) == ("You have new roles on 2 items", "BC")


@pytest.mark.parametrize("outage", ["server", "mailbox"])
def test_merged_mail_outlasts_an_outage_and_tells_of_each_role_once(scene, smtp, clock, items, outage):
    smtp.stop() if outage == "server" else smtp.refuse(OTTO, "452 4.2.2 Mailbox full")
    for pair in items[:2], items[2:4], items[4:6]:
        for item in pair:
            add(scene, item)
        assert not smtp.deliver()
        clock.shift(timedelta(minutes=11))
    smtp.start() if outage == "server" else smtp.accept_all()
    assert sorted("".join(map(listed_in, smtp.deliver()))) == list("ABCDEF")


def test_invitations_past_the_hourly_limit_join_one_that_is_still_waiting(scene, smtp, clock, items):
    for item, seconds in zip(items, [301, 1, 1, 301], strict=False):
        add(scene, item, NEW)
        smtp.deliver()
        clock.shift(seconds)
    smtp.deliver()
    clock.shift(timedelta(hours=2))
    smtp.deliver()
    assert list(map(listed_in, smtp.messages)) == ["A", "B", "ABCD"]


def test_a_resent_invitation_does_not_wait(scene, smtp, items):
    add(scene, items[0], NEW)
    smtp.deliver()
    add(scene, items[1], NEW)
    invitations.resend(items[1].pk, mention(NEW), actor=by(scene.owner))
    assert list(map(listed_in, smtp.deliver())) == ["AB"]


def test_someone_who_signs_up_meanwhile_gets_the_rest_as_a_summary(scene, smtp, clock, items):
    add(scene, items[0], NEW)
    [invitation] = smtp.deliver()
    add(scene, items[1], NEW)
    invitations.accept(link_in(invitation).split("/")[-2], "Nina", "four unrelated words")
    clock.shift(301)
    [mail] = smtp.deliver()
    assert listed_in(mail) == "B"
    assert "/invitation/" not in text_of(mail)


def test_a_daily_summary_goes_at_eight_in_the_readers_zone(scene, smtp, clock, items):
    assert choose(scene.outsider, "daily", "Asia/Tokyo") == 302
    for item in items[:3]:
        add(scene, item)
        clock.shift(timedelta(hours=3))
    clock.move_to(datetime(2100, 1, 4, 22, 59, tzinfo=UTC))
    assert not smtp.deliver()
    clock.shift(61)
    assert list(map(listed_in, smtp.deliver())) == ["ABC"]
    add(scene, items[3])
    clock.shift(timedelta(hours=23))
    assert not smtp.deliver()
    clock.shift(timedelta(hours=1))
    assert list(map(listed_in, smtp.deliver())) == ["D"]


@pytest.mark.parametrize(("choice", "at_once", "next_day"), [("promptly", 1, 0), ("never", 0, 0), ("", 0, 1)])
def test_a_new_choice_applies_to_what_is_held(scene, smtp, clock, items, choice, at_once, next_day):
    choose(scene.outsider, "daily")
    add(scene, items[0])
    choose(scene.outsider, choice)
    assert len(smtp.deliver()) == at_once
    clock.shift(timedelta(days=1))
    assert len(smtp.deliver()) == next_day


def test_never_stops_summaries_but_not_reset_links_or_invitations(scene, smtp, items):
    assert choose(scene.outsider, "hourly") == 422
    assert [who.email for who in mailed_by(add(scene, items[0]).plan, scene.owner)] == [OTTO]
    assert choose(scene.outsider, "never") == 302
    assert mailed_by(add(scene, items[1]).plan, scene.owner) == []
    assert Message.objects.count() == 1
    assert not smtp.deliver()
    invitations.request_reset(OTTO)
    assert len(smtp.deliver()) == 1
    User.objects.filter(email=OTTO).update(accepted_at=None, summaries=Summaries.NEVER)
    add(scene, items[2])
    assert "/invitation/" in link_in(*smtp.deliver())


def test_racing_workers_send_one_merged_mail(transactional_db, scene, smtp, clock, items):
    def work(_):
        try:
            while send_due():
                pass
        finally:
            connection.close()

    for item in items:
        add(scene, item)
    clock.shift(301)
    with ThreadPoolExecutor(4) as workers:
        list(workers.map(work, range(4)))
    assert list(map(listed_in, smtp.messages)) == ["ABCDEFGHIJKL"]
