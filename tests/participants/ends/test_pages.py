"""Ends in the Participant window and its dialogs, and wherever else a role shows."""

import re
from datetime import UTC, datetime

import pytest

from participants import actions
from participants.ends.tidying import tidy_due
from participants.models import Change, GuestStay, User
from tests.factories import by, give, make_group, mention, roles_on
from tests.pages import Visitor, status_line, text_of
from tests.participants.ends.clock import LAST, LATER, SOON, ends_of
from tests.smtp import text_of as mail_text

OTTO = "otto@example.com"


def key(user):
    return f"user:{user.pk}"


def add(user, item, who=OTTO, roles="viewer", **fields):
    return Visitor(user).post("add_participants", item, who=[*who.split(), ""], roles=roles, **fields)


def renew(user, item, holder, role="viewer"):
    return Visitor(user).post("renew_role", item, participant=key(holder), role=role)


@pytest.mark.parametrize("typed", ["2100-03-10", " 10 Mar 2100 ", "10.03.2100", "11 Mar 2100, 00:00"])
def test_add_takes_a_last_day(scene, typed):
    assert status_line(add(scene.owner, scene.project, until=typed)) == (
        "Added Otto Berg as Viewer until 10 Mar 2100."
    )
    assert ends_of(scene.outsider, scene.project) == {"viewer": SOON}


@pytest.mark.parametrize(
    ("typed", "why"),
    [
        ("soon", "not a date"),
        ("2100-02-30", "not a date"),
        ("2100-02-28", "has passed"),
        ("03/04/2100", "could be"),
    ],
)
def test_add_refuses_what_is_no_day_to_come(scene, typed, why):
    assert why in add(scene.owner, scene.project, until=typed).text
    assert not roles_on(scene.project)


def test_a_day_is_read_and_shown_in_each_users_zone(scene):
    User.objects.filter(pk=scene.owner.pk).update(time_zone="Asia/Tokyo")
    add(scene.owner, scene.project, until="2100-03-10")
    assert ends_of(scene.outsider, scene.project) == {"viewer": datetime(2100, 3, 10, 15, tzinfo=UTC)}
    assert "until 10 Mar 2100 " in Visitor(scene.owner).reads("participants", scene.project)
    carlos = Visitor(scene.collaborator)
    assert "until 10 Mar 2100, 15:00" in carlos.reads("participants", scene.project)
    assert 'value="2100-03-10 15:00"' in carlos.get("manage_roles", scene.project, who=OTTO).text


def test_add_asks_before_it_moves_the_end_of_a_held_role(scene):
    give(scene.outsider, "viewer", scene.project)
    asked = add(scene.owner, scene.project, until="2100-03-10")
    assert "Otto Berg will be Viewer until 10 Mar 2100 instead of for good." in asked.text
    assert (
        add(scene.owner, scene.project, until="2100-03-20", confirmed=asked["X-Confirm"]).status_code == 409
    )
    assert ends_of(scene.outsider, scene.project) == {"viewer": None}
    status_line(add(scene.owner, scene.project, until="2100-03-10", confirmed=asked["X-Confirm"]))
    assert "keeps its end" in status_line(add(scene.owner, scene.project))
    assert ends_of(scene.outsider, scene.project) == {"viewer": SOON}


def test_add_says_when_a_guests_role_is_cut_short(scene):
    GuestStay.objects.create(days=9)
    assert status_line(add(scene.owner, scene.project, f"{OTTO} gus@example.com")) == (
        "Added Otto Berg as Viewer. Added Gus Tanner as Viewer until 10 Mar 2100. "
        "A guest is given a role for the longest stay at most."
    )


def test_a_manager_whose_right_ends_finds_that_day_filled_in(scene):
    give(scene.outsider, "owner", scene.project, until=LATER)
    give(scene.viewer, "viewer", scene.project)
    otto = Visitor(scene.outsider)
    assert 'name="until" value="2100-03-20"' in otto.get("participants", scene.project).text
    assert 'name="until" value=""' in Visitor(scene.owner).get("participants", scene.project).text
    form = otto.get("manage_roles", scene.project, participant=key(scene.viewer)).text
    assert 'name="until-sponsor" value="2100-03-20"' in form
    assert 'name="until-viewer" value=""' in form


def test_manage_previews_records_and_undoes_a_change_of_end_alone(scene):
    give(scene.outsider, "viewer", scene.project, until=SOON)
    olivia = Visitor(scene.owner)
    form = {
        "who": OTTO,
        "was": "viewer",
        "roles": "viewer",
        "until-viewer.was": "2100-03-10",
        "until-viewer": "",
    }
    said = olivia.reads("manage_roles", scene.project, **form)
    assert "Otto Berg will be Viewer for good instead of until 10 Mar 2100." in said
    assert "No one’s access changes today." in said
    status_line(olivia.post("manage_roles", scene.project, **form))
    assert ends_of(scene.outsider, scene.project) == {"viewer": None}
    history = olivia.reads("history", scene.project)
    assert "let Otto Berg have the role Viewer for good instead of until 10 Mar 2100" in history
    assert "gave Otto Berg the role Viewer until 10 Mar 2100" in history
    change = Change.objects.latest("pk")
    assert "Otto Berg · Viewer until 10 Mar 2100 instead of for good" in olivia.reads("undo", change)
    status_line(olivia.post("undo", change))
    assert ends_of(scene.outsider, scene.project) == {"viewer": SOON}


def test_a_form_that_was_left_open_keeps_a_newer_end(scene):
    give(scene.outsider, "viewer", scene.project, until=LAST)
    form = {"until-viewer.was": "2100-03-10", "until-viewer": "2100-03-10", "until-sponsor": "2100-03-20"}
    form |= {"who": OTTO, "was": "viewer", "roles": ["viewer", "sponsor", "admin"], "until-owner": "junk"}
    assert status_line(Visitor(scene.owner).post("manage_roles", scene.project, **form)) in {
        "Otto Berg is now Sponsor until 20 Mar 2100, and Admin for good.",
        "Otto Berg is now Admin for good, and Sponsor until 20 Mar 2100.",
    }
    assert ends_of(scene.outsider, scene.project) == {"viewer": LAST, "sponsor": LATER, "admin": None}


def test_an_ended_role_is_renewed_in_one_step(scene, pass_to):
    give(scene.outsider, "viewer", scene.project, until=SOON)
    give(scene.outsider, "owner", scene.project, until=SOON)
    assert renew(scene.owner, scene.project, scene.outsider).status_code == 409
    pass_to(SOON)
    assert "Ended lately (2)" in Visitor(scene.owner).reads("participants", scene.project)
    said = Visitor(scene.collaborator).reads("participants", scene.project)
    assert "Ended lately (1) Otto Berg was Viewer until 10 Mar 2100 Renew for 30 days" in said
    assert "Otto" not in Visitor(scene.viewer).reads("participants", scene.project)
    assert renew(scene.collaborator, scene.project, scene.outsider, "owner").status_code == 409
    assert status_line(renew(scene.collaborator, scene.project, scene.outsider)) == (
        "Otto Berg is now Viewer until 10 Apr 2100."
    )
    assert renew(scene.collaborator, scene.project, scene.outsider).status_code == 409


def test_a_renewal_keeps_to_the_limits(scene, pass_to):
    give([scene.guest, scene.viewer, scene.outsider], "viewer", scene.sibling, until=SOON)
    give(scene.outsider, "owner", scene.sibling, until=LAST)
    GuestStay.objects.create(days=9)
    pass_to(SOON)
    assert renew(scene.outsider, scene.sibling, scene.outsider).status_code == 409
    assert "until 30 Mar 2100" in status_line(renew(scene.outsider, scene.sibling, scene.viewer))
    assert "until 20 Mar 2100" in status_line(renew(scene.outsider, scene.sibling, scene.guest))
    pass_to(datetime(2100, 4, 11, tzinfo=UTC))
    assert renew(scene.owner, scene.sibling, scene.outsider).status_code == 409


def test_an_end_shows_wherever_its_role_does(scene, smtp):
    team = make_group("Audit", scene.viewer)
    actions.add(
        scene.project.pk, [mention(OTTO), mention(team)], ["sponsor"], actor=by(scene.owner), until=SOON
    )
    olivia, otto = Visitor(scene.owner), Visitor(scene.outsider)
    window = olivia.reads("participants", scene.project)
    assert window.count("until 10 Mar 2100") == 3
    why = "Admin · Sponsor on Billing, until 10 Mar 2100"
    assert why in olivia.reads("why", scene.milestone, who=OTTO)
    assert why in otto.reads("item", scene.project)
    for route in ("remove_from_branch", "hand_on", "why"):
        assert "Billing Sponsor until 10 Mar 2100" in olivia.reads(route, scene.program, who=OTTO)
    assert "Sponsor until 10 Mar 2100" in olivia.reads("person", scene.outsider)
    assert "Sponsor through Audit until 10 Mar 2100" in olivia.reads("person", scene.viewer)
    assert "Sponsor until 10 Mar 2100" in olivia.reads("group_roles", team)
    assert "Sponsor until 10 Mar 2100" in mail_text(smtp.deliver()[0])


def test_the_end_of_a_role_on_a_hidden_item_is_not_told(scene):
    give(scene.outsider, "sponsor", scene.program, until=SOON)
    for user, is_told in ((scene.owner, True), (scene.collaborator, False)):
        assert ("10 Mar" in Visitor(user).reads("participants", scene.project)) == is_told


def test_history_shows_the_ending(scene, clock):
    give(scene.outsider, "viewer", scene.project, until=SOON)
    clock.move_to(LATER, tick=False)
    tidy_due()
    said = Visitor(scene.owner).reads("history", scene.project)
    assert "ended the role Viewer for Otto Berg , who had it until 10 Mar 2100 00:00 · By itself" in said


def test_home_lists_the_roles_that_are_about_to_end(scene):
    team = make_group("Audit", scene.guest, scene.viewer)
    carlos = by(scene.collaborator)
    actions.add(scene.project.pk, [mention(OTTO), mention(team)], ["viewer"], actor=carlos, until=SOON)
    actions.add(scene.milestone.pk, [mention(OTTO)], ["viewer"], actor=carlos, until=LAST)

    def listed(user):
        found = re.search("Roles about to end (.*?) Your work", Visitor(user).reads("home"))
        return found and found[1]

    own = "Billing You are Viewer until 10 Mar 2100 Ask for more time"
    assert listed(scene.outsider) == listed(scene.guest) == own
    assert "You are Viewer through Audit until" in listed(scene.viewer)
    assert "Billing Otto Berg is Viewer until 10 Mar 2100 Manage" in listed(scene.collaborator)
    assert not listed(scene.owner)
    actions.remove_all(scene.workstream.pk, mention(scene.collaborator), actor=by(scene.owner))
    assert not listed(scene.collaborator)


@pytest.mark.parametrize(
    ("sent", "end"),
    [
        ([f"{OTTO} until 2100-03-10", ""], LAST),
        ([OTTO, ""], LAST),
        ([f"{OTTO} until 2100-03-10", "Otto Berg until 20 Mar 2100"], LATER),
        ([f"{OTTO} until (none)", ""], None),
    ],
)
def test_a_role_field_saves_only_an_end_that_was_changed(scene, sent, end):
    give(scene.outsider, "viewer", scene.project, until=LAST)
    name = f"{scene.project.pk}-viewer"
    form = {name: sent, f"{name}.was": f"{OTTO} until 2100-03-10"}
    status_line(Visitor(scene.owner).post("edit_field", scene.project, "viewer", **form))
    assert ends_of(scene.outsider, scene.project) == {"viewer": end}


def test_a_refused_role_field_keeps_the_ends_that_were_typed(scene):
    name = f"{scene.project.pk}-viewer"
    sent = {name: ["[test lead] until 2100-03-10", f"{OTTO} until 2100-13-01"]}
    form = Visitor(scene.owner).post("edit_field", scene.project, "viewer", **sent)
    assert "is not a date" in text_of(form)
    assert 'value="[test lead] until 2100-03-10"' in form.text
    assert f'value="{OTTO} until 2100-13-01"' in form.text
    assert not roles_on(scene.project)
