from datetime import timedelta

import pytest

from participants import actions, standing
from participants.ends.reminding import NOTICE, remind_due
from participants.mail.merging import BETWEEN_MAILS
from participants.models import Change, Summaries, User
from shibumi_roles import worker
from shibumi_roles.lifecycle.deleting import delete
from shibumi_roles.lifecycle.restoring import restore
from tests.factories import by, give, make_group, make_item, make_items, mention
from tests.participants.ends.clock import LATER, SOON
from tests.smtp import html_of, text_of


@pytest.fixture
def set_end(scene):
    def set_end(who, item=scene.project, until=SOON, actor=scene.owner):
        actions.add(item.pk, [mention(who)], ["viewer"], actor=by(actor), until=until, sends_mail=False)

    return set_end


@pytest.fixture
def mail_at(smtp, clock):
    """What the worker sends at that time, by its reader's handle."""

    def mail_at(instant):
        clock.move_to(instant, tick=False)
        while remind_due():
            pass
        mails = smtp.deliver()
        found = {mail["To"].split("@")[0]: mail for mail in mails}
        assert len(found) == len(mails)
        return found

    return mail_at


def test_the_holder_and_whoever_set_the_end_are_told_once_seven_days_before(scene, set_end, mail_at):
    assert remind_due in worker.JOBS
    User.objects.filter(pk=scene.outsider.pk).update(time_zone="Asia/Tokyo", summaries=Summaries.NEVER)
    set_end(scene.outsider)
    changes = Change.objects.count()
    assert not mail_at(SOON - NOTICE - timedelta(seconds=1))
    mails = mail_at(SOON - NOTICE)
    assert {handle: mail["Subject"] for handle, mail in mails.items()} == {
        "otto": "Your role on “Billing” ends soon",
        "olivia": "The role of Otto Berg on “Billing” ends soon",
    }
    assert "You are Viewer on “Billing” until 11 Mar 2100, 09:00." in text_of(mails["otto"])
    assert f"/items/{scene.project.pk}/ask/?role=viewer" in text_of(mails["otto"])
    assert "Otto Berg is Viewer on “Billing” until 10 Mar 2100." in text_of(mails["olivia"])
    assert not mail_at(SOON - timedelta(days=1))
    assert Change.objects.count() == changes

    set_end(scene.outsider, until=LATER, actor=scene.collaborator)
    assert set(mail_at(LATER - NOTICE)) == {"otto", "carlos"}


def test_any_number_of_roles_make_one_mail_each(scene, set_end, mail_at, django_assert_max_num_queries):
    give("Tester", "viewer", *make_items(scene.project, "Milestone", [f"<b>{n}" for n in range(60)]))
    give(scene.outsider, "viewer", *scene.project.children.all(), until=SOON)
    set_end(scene.owner)
    set_end("Tester")
    with django_assert_max_num_queries(70):
        mails = mail_at(SOON - NOTICE)
    assert mails["otto"]["Subject"] == "61 of your roles end soon"
    assert text_of(mails["otto"]).count("?role=viewer") == 50
    assert "And 11 more roles." in text_of(mails["otto"])
    assert "<b>" not in html_of(mails["otto"])
    assert mails["olivia"]["Subject"] == "2 roles end soon"
    assert "* Viewer on “Billing”, until 10 Mar 2100" in text_of(mails["olivia"])
    assert "* Tester: Viewer on “Billing”, until 10 Mar 2100" in text_of(mails["olivia"])


def test_reminders_that_follow_closely_are_merged_and_repeat_nothing(scene, set_end, mail_at):
    start = SOON - timedelta(days=2)
    set_end(scene.outsider)
    assert "otto" in mail_at(start)
    for minutes, item in enumerate([scene.milestone, scene.sibling], 1):
        set_end(scene.outsider, item)
        assert not mail_at(start + timedelta(minutes=minutes))
    text = text_of(mail_at(start + BETWEEN_MAILS)["otto"])
    assert [name in text for name in ("Billing", "Go-live", "People")] == [False, True, True]


def test_members_are_told_of_their_groups_role_and_a_guest_of_no_name(scene, set_end, mail_at):
    set_end(make_group("Auditors", scene.outsider, scene.guest))
    set_end("newcomer@example.com", actor=scene.collaborator)
    standing.set_standing(scene.collaborator.pk, is_guest=True, actor=by(scene.root))
    mails = mail_at(SOON - NOTICE)
    assert {handle: "Auditors" in text_of(mail) for handle, mail in mails.items()} == {
        "otto": True,
        "olivia": True,
        "gus": False,
    }


def test_whoever_set_the_end_is_not_told_of_an_item_that_is_hidden_from_them_now(scene, set_end, mail_at):
    set_end(scene.outsider, actor=scene.collaborator)
    actions.leave(scene.workstream.pk, actor=by(scene.collaborator))
    assert set(mail_at(SOON - NOTICE)) == {"otto"}


@pytest.mark.parametrize("meanwhile", ["extended", "removed", "ended"])
def test_a_queued_reminder_that_is_no_longer_true_is_dropped(scene, set_end, mail_at, clock, meanwhile):
    set_end(scene.outsider)
    clock.move_to(SOON - NOTICE, tick=False)
    assert remind_due()
    if meanwhile == "extended":
        set_end(scene.outsider, until=LATER)
    if meanwhile == "removed":
        actions.remove_all(scene.project.pk, mention(scene.outsider), actor=by(scene.owner))
    assert not mail_at(SOON if meanwhile == "ended" else SOON - NOTICE)


def test_a_role_in_the_trash_waits_until_it_is_restored(scene, set_end, mail_at):
    set_end(scene.outsider, item := make_item(scene.project, "Milestone", "Pilot"))
    delete(item.pk, actor=by(scene.owner))
    assert not mail_at(SOON - NOTICE)
    restore(item.pk, actor=by(scene.owner))
    assert set(mail_at(SOON - timedelta(days=1))) == {"otto", "olivia"}
