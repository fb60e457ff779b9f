"""Groups in the Participant window, its dialogs, the picker and role fields."""

import pytest

from participants import actions, effects
from participants.groups.actions import change_members
from participants.models import Message
from participants.people import Participant
from tests.factories import UserFactory, by, give, make_group, make_item, mention, person
from tests.pages import Visitor, status_line, text_of
from tests.smtp import text_of as mail_text
from workitems.access import access_to


@pytest.fixture
def audit(scene):
    """Otto has no other role. Vera is a Viewer of Technology, and Gina is a guest."""
    scene.gina = person("gina", "Gina Holt", is_guest=True)
    return make_group("Internal audit", scene.outsider, scene.viewer, scene.gina)


def key(who):
    return f"{'user' if hasattr(who, 'email') else 'group'}:{who.pk}"


@pytest.mark.parametrize("typed", ["audit", "@", "@int", '@"Internal a', "@Intrenal audit", "Internal adit"])
def test_the_picker_suggests_a_group_with_its_size_and_access(scene, audit, typed):
    give(audit, "viewer", scene.workstream)
    said = Visitor(scene.owner).reads("suggestions", scene.project, q=typed)
    assert "Internal audit Group · 3 people, 1 of them a guest Has View: Viewer on Technology" in said


def test_a_picker_for_users_takes_no_group(scene, audit):
    olivia = Visitor(scene.owner)
    assert "Internal" not in olivia.reads("suggestions", scene.project, q="audit", users="")
    assert "not a group" in olivia.reads("suggestions", scene.project, q="@Internal audit", users="")
    assert "Group ·" in olivia.reads("suggestions", scene.project, q="audit", users="", groups="")


@pytest.mark.parametrize("name", ["Sales; EMEA", "Sales, EMEA", 'The "A" team (a@example.com)', "[x], <b>"])
def test_a_chip_names_its_group_whatever_the_name_holds(scene, name):
    written = Participant.of_group(make_group(name, scene.outsider)).written
    sent = Visitor(scene.owner).post("add_participants", scene.project, who=[written, ""], roles="viewer")
    assert status_line(sent) == f"Added {name} as Viewer. {name} has 1 person. Members were not mailed."


def test_an_unknown_or_ambiguous_group_is_refused(scene, audit):
    olivia = Visitor(scene.owner)
    give("Internal audit", "viewer", scene.sibling)
    for typed, why in (
        ("@Audit", "no group named “Audit”"),
        ("Internal audit", "the group @Internal audit or"),
    ):
        assert why in text_of(olivia.post("add_participants", scene.project, who=typed, roles="viewer"))
    assert not scene.project.assignments.exists()


def test_the_window_shows_the_group_and_its_members_with_their_source(scene, audit):
    give(audit, "collaborator", scene.project)
    give(scene.viewer, "viewer", scene.project)
    window = Visitor(scene.collaborator).reads("participants", scene.project)
    assert "Internal audit Group · 3 people, 1 of them a guest" in window
    assert "otto@example.com Edit · member of Internal audit" in window
    assert "Has Edit: Collaborator on Billing, as a member of Internal audit" in window
    assert "Visible To (5)" in window
    below = Visitor(scene.collaborator).reads("participants", scene.milestone)
    assert "otto@example.com Edit · Collaborator on Billing, as a member of Internal audit" in below
    assert "Internal audit Group · 3 people" in Visitor(scene.owner).reads("participants", scene.program)


def test_a_group_on_a_hidden_item_is_not_named(scene, audit):
    give(audit, "sponsor", scene.program)
    carlos = Visitor(scene.collaborator)
    for said in (
        carlos.reads("participants", scene.project),
        carlos.reads("why", scene.project, participant=key(scene.outsider)),
        carlos.reads("suggestions", scene.project, q="otto"),
    ):
        assert "from a higher level" in said
        assert "Internal audit" not in said
    assert "Internal audit" in Visitor(scene.owner).reads("participants", scene.project)


def test_your_access_names_the_group_except_to_a_guest_and_offers_no_leave(scene, audit):
    give(audit, "viewer", scene.project)
    give(make_group("Visitors", scene.gina), "viewer", scene.project)
    give(make_group("Testers", scene.gina), "collaborator", scene.milestone)
    otto, gina = (Visitor(who).reads("item_head", scene.project) for who in (scene.outsider, scene.gina))
    assert "View · Viewer on Billing, as a member of Internal audit" in otto
    assert gina.count("View · Viewer on Billing, through a group") == 1
    assert "Leave" not in otto + gina
    give(scene.gina, "viewer", scene.project)
    leaving = Visitor(scene.gina).reads("leave", scene.project)
    assert "1 role further down, through groups: Go-live Collaborator" in leaving
    assert "no longer be able" not in leaving
    assert not any(name in gina + leaving for name in ("Internal audit", "Visitors", "Testers"))


def test_a_reader_may_ask_why_of_a_member_only_while_the_group_is_in_the_window(scene, audit):
    vera, asked = Visitor(scene.viewer), {"participant": key(scene.outsider)}
    give(audit, "viewer", scene.sibling)
    assert vera.get("why", scene.project, **asked).status_code == 403
    give(audit, "viewer", scene.project)
    assert "as a member of Internal audit" in vera.reads("why", scene.project, **asked)


@pytest.mark.parametrize("route", ["remove_all", "remove_from_branch", "hand_on", "manage_roles"])
def test_taking_roles_says_what_is_kept_in_another_way(scene, audit, route):
    give(audit, "viewer", scene.project)
    give(make_group("Testers", scene.outsider), "collaborator", scene.milestone)
    give(scene.outsider, "viewer", scene.project)
    olivia = Visitor(scene.owner)
    user = olivia.reads(route, scene.project, participant=key(scene.outsider), was="viewer")
    assert "View · Viewer on Billing, as a member of Internal audit" in user
    assert "1 role further down, through groups: Go-live Testers · Collaborator" in user
    assert "No one’s access changes." in user

    group = olivia.reads(route, scene.project, participant=key(audit), was="viewer")
    keepers = "Otto Berg View · Viewer on Billing Vera Lind View · Viewer on Technology"
    assert f"Keeps access in another way (2) {keepers}" in group
    assert "Loses access (1) Gina Holt Guest View → No access · 2 items" in group


def test_the_status_line_says_what_a_removed_member_still_has(scene, audit):
    give([audit, scene.outsider], "viewer", scene.project)
    said = status_line(
        Visitor(scene.owner).post("remove_all", scene.project, participant=key(scene.outsider))
    )
    assert said.endswith("Otto Berg still has View: Viewer on Billing, as a member of Internal audit.")


def test_assign_all_to_a_group_counts_its_people_and_is_shown_again_if_they_change(scene, audit):
    give("Auditor", "viewer", scene.project, scene.sibling)
    olivia, fields = Visitor(scene.owner), {"who": "[Auditor]", "successor": ["@Internal audit", ""]}
    preview = olivia.get("hand_on", scene.program, **fields)
    assert "Internal audit has 3 people, 1 of them a guest." in text_of(preview)
    assert "Gains access (3)" in text_of(preview)
    assert "Vera Lind No access → View · 1 item" in text_of(preview)
    assert "No one will be mailed." in text_of(preview)

    change_members(audit.pk, add=[mention(scene.collaborator)], actor=by(scene.root))
    stale = olivia.post("hand_on", scene.program, **fields, expect=preview.context["plan"].fingerprint)
    assert stale.status_code == 409
    done = olivia.post("hand_on", scene.program, **fields, expect=stale.context["plan"].fingerprint)
    assert "Internal audit has 4 people" in status_line(done)
    assert access_to(scene.outsider, scene.sibling.pk).level


def test_members_are_mailed_only_on_request_and_once(scene, audit, smtp):
    olivia, who = Visitor(scene.owner), ["@Internal audit", "otto@example.com", ""]
    olivia.post("add_participants", scene.sibling, who="@Internal audit", roles="viewer")
    assert not Message.objects.exists()
    fields = {"who": who, "roles": "viewer", "note": "Please review", "notify_members": "on"}
    assert "Mail to members is queued." in status_line(
        olivia.post("add_participants", scene.project, **fields)
    )
    mails = [(mail["To"], mail_text(mail)) for mail in smtp.deliver()]
    assert sorted(to for to, _ in mails) == ["gina@example.com", "otto@example.com", "vera@example.com"]
    assert all("Billing" in text and "Please review" in text for _, text in mails)
    assert "Internal audit" not in dict(mails)["gina@example.com"]


def test_members_can_be_mailed_without_the_people_beside_them(scene, audit):
    who = [mention(audit), mention(scene.collaborator)]
    actions.add(
        scene.project.pk, who, ["viewer"], actor=by(scene.owner), sends_mail=False, mails_members=True
    )
    assert {message.user for message in Message.objects.all()} == {scene.outsider, scene.viewer, scene.gina}


def test_a_large_group_takes_no_more_queries_to_show_than_a_small_one(scene):
    olivia, counts = Visitor(scene.owner), []
    for size in (12, 60):
        group = make_group(f"Team of {size}", scene.viewer, *UserFactory.create_batch(size))
        item = make_item(scene.workstream, "Project", group.name)
        give(group, "collaborator", item)
        counts.append(
            [olivia.queries(route, item, participant=key(group)) for route in ("participants", "remove_all")]
        )
    assert counts[0] == counts[1]


def test_a_handover_counts_what_comes_and_goes_with_memberships(scene, audit):
    give(audit, "viewer", scene.sibling)
    successor = Participant.of_user(scene.collaborator)
    found = effects.of_handover(scene.outsider, successor)
    assert [(one.who.name, one.rises_on, one.falls_on) for one in found] == [
        ("Carlos Núñez", 1, 0),
        ("Otto Berg", 0, 1),
    ]


def test_a_role_field_keeps_an_unknown_group_as_text_and_ignores_letter_case(scene, audit):
    give(audit, "viewer", scene.project)
    olivia, field = Visitor(scene.owner), f"{scene.project.pk}-viewer"

    def save(*entries):
        fields = {field: entries, f"{field}.was": "@Internal audit"}
        return olivia.post("edit_field", scene.project, "viewer", **fields)

    refused = save("@Internal audit", "@Legal")
    assert "There is no group named “Legal”." in text_of(refused)
    assert 'value="@Legal"' in refused.text
    assert status_line(save("@INTERNAL AUDIT")) == "Nothing changed."
    assert status_line(save("")) == "Saved Billing."
    assert not audit.assignments.exists()


def test_a_manager_can_invite_someone_who_is_here_only_through_a_group(scene):
    newcomer = UserFactory(accepted_at=None)
    group = make_group("Starters", newcomer)
    olivia = Visitor(scene.owner)
    assert olivia.post("resend_invitation", scene.project, participant=key(newcomer)).status_code == 422
    give(group, "viewer", scene.project)
    assert "is queued" in status_line(
        olivia.post("resend_invitation", scene.project, participant=key(newcomer))
    )


def test_no_mail_is_promised_to_an_empty_group(scene):
    make_group("Legal")
    fields = {"who": "@Legal", "roles": "viewer", "notify_members": "on"}
    said = status_line(Visitor(scene.owner).post("add_participants", scene.project, **fields))
    assert said == "Added Legal as Viewer. Legal has no members."
