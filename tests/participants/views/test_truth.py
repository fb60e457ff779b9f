"""The window names the right person, shows their real access, and offers only what can work."""

import html
import json
import re

import pytest

from participants import mentions, standing
from participants.actors import operator
from participants.mail.warnings import of_restricted_move
from participants.models import OpenResource, User
from participants.people import Participant
from shibumi_roles.lifecycle import moving
from shibumi_roles.lifecycle.deleting import delete
from tests.factories import UserFactory, by, give, make_items, make_role, roles_on
from tests.pages import Visitor, status_line, text_of
from workitems.models import AccessLevel

BOB, OTHER_BOB = "bob@example.com", "'bob@example.com"


def key(user):
    return f"user:{user.pk}"


def offered(viewer, item, user):
    """The entries of the user's menu."""
    page = Visitor(viewer).get("participants", item).text
    menus = re.findall(rf'data-participant="{key(user)}" data-entries="([^"]*)"', page)
    return set(" ".join(menus).split())


@pytest.mark.parametrize("field", ["participant", "who"])
def test_an_address_that_starts_with_an_apostrophe_is_never_taken_for_another(scene, field):
    give([BOB, OTHER_BOB], "viewer", scene.project)
    other = User.objects.get(email=OTHER_BOB)
    assert mentions.parse(Participant.of_user(other).written) == [mentions.address(OTHER_BOB)]
    owner, named = Visitor(scene.owner), {field: key(other) if field == "participant" else OTHER_BOB}
    assert OTHER_BOB in status_line(owner.post("resend_invitation", scene.project, **named))
    assert OTHER_BOB in owner.reads("why", scene.project, participant=key(other))
    status_line(owner.post("remove_all", scene.project, **named))
    assert roles_on(scene.project) == {(BOB, "Viewer")}


@pytest.mark.parametrize("route", ["manage_roles", "remove_all", "remove_from_branch", "hand_on", "why"])
def test_the_key_of_someone_on_a_hidden_item_answers_as_one_of_nobody(scene, route):
    give([scene.outsider, "Secret buyer"], "viewer", scene.sibling)
    keys = [key(scene.outsider), f"open-resource:{OpenResource.objects.get().pk}", "user:999999"]
    carlos = Visitor(scene.collaborator)
    answers = [carlos.get(route, scene.workstream, participant=one) for one in keys]
    assert len({(answer.status_code, answer.text) for answer in answers}) == 1
    assert carlos.get(route, scene.workstream, participant="user:x").status_code == 422
    assert "Vera Lind" in carlos.reads(route, scene.workstream, participant=key(scene.viewer))


def test_a_higher_level_from_above_is_shown_beside_a_lower_role(scene):
    give([scene.owner, scene.viewer, scene.root], "viewer", scene.project)
    owner = Visitor(scene.owner)
    said = owner.reads("participants", scene.project)
    assert "Has Admin: Owner on Apollo" in said
    assert "Has Admin as an enterprise admin" in said
    assert said.count("Has ") == 2
    hidden = Visitor(scene.viewer).reads("participants", scene.project)
    assert "Has Admin from a higher level" in hidden
    assert "Apollo" not in hidden
    managing = owner.reads("manage_roles", scene.project, participant=key(scene.owner))
    assert "Olivia Marsh has Admin: Owner on Apollo." in managing
    removing = owner.reads("remove_all", scene.project, participant=key(scene.root))
    assert "What remains Admin · as an enterprise admin" in removing


@pytest.mark.parametrize("route", ["hand_on", "handover"])
def test_a_preview_counts_by_level_and_its_list_opens(scene, route):
    give(scene.viewer, "owner", *make_items(scene.workstream, "Project", [f"Site {n:02}" for n in range(20)]))
    root, where = Visitor(scene.root), [scene.workstream] if route == "hand_on" else []
    preview = root.get(route, *where, participant=key(scene.viewer), successor=scene.outsider.email)
    said = text_of(preview)
    assert "Otto Berg No access → Admin · 20 items No access → View · 3 items" in said
    assert "Vera Lind Admin → No access · 20 items View → No access · 3 items" in said
    assert "and 15 more" in said
    assert "Site 19" not in said
    for link in re.findall(r'class="more-lines" href="([^"]+)"', preview.text):
        assert "Site 19 Owner Show fewer" in text_of(root.client.get(html.unescape(link)))


def test_two_people_of_one_name_are_told_apart_by_address(scene):
    namesake = UserFactory(name="Vera Lind", email="vl@example.com")
    owner, fields = Visitor(scene.owner), {"participant": key(scene.viewer), "successor": namesake.email}
    preview = owner.get("hand_on", scene.workstream, **fields)
    assert "Gains access (1) Vera Lind (vl@example.com)" in text_of(preview)
    assert "Loses access (1) Vera Lind (vera@example.com)" in text_of(preview)
    done = owner.post("hand_on", scene.workstream, **fields, expect=preview.context["plan"].fingerprint)
    assert "from Vera Lind (vera@example.com) to Vera Lind (vl@example.com)." in status_line(done)
    history = owner.reads("history", scene.workstream)
    assert "Gave Vera Lind (vl@example.com) the role Viewer" in history
    assert "Olivia Marsh used Replace All" in history


def test_namesakes_are_told_apart_in_a_moves_warnings_and_in_the_trash(scene):
    make_role(scene.app, "Finance", AccessLevel.VIEW, restricted=True)
    give(UserFactory(name="Olivia Marsh", email="om@example.com"), "Finance", scene.sibling)
    planned = moving.plan_move(scene.owner, scene.project.pk, scene.sibling.pk)
    assert planned.new_holders[0].names == ["Olivia Marsh (om@example.com)"]
    change_id = moving.move(scene.project.pk, scene.sibling.pk, actor=by(scene.owner))
    olivia = f"Olivia Marsh ({scene.owner.email})"
    assert of_restricted_move(scene.viewer, change_id).lead.startswith(f"{olivia} moved")
    delete(scene.project.pk, actor=by(scene.owner))
    assert f"Deleted by {olivia}" in Visitor(scene.owner).reads("trash")


@pytest.mark.parametrize("is_active", [True, False])
def test_undo_is_offered_only_if_the_roles_can_be_given_back(scene, is_active):
    standing.set_standing(scene.viewer.pk, is_active=is_active, actor=operator())
    owner, fields = Visitor(scene.owner), {"participant": key(scene.viewer), "successor": "otto@example.com"}
    seen = owner.get("hand_on", scene.workstream, **fields).context["plan"].fingerprint
    done = owner.post("hand_on", scene.workstream, **fields, expect=seen)
    assert bool(json.loads(done["HX-Trigger"])["done"]["undo"]) is is_active


def test_a_menu_has_only_what_would_change_something(scene):
    carlos, otto, here = scene.collaborator, scene.outsider, scene.workstream
    give(otto, "sponsor", here, scene.milestone)
    assert offered(carlos, here, scene.viewer) == {"manage", "replace_all", "remove_all"}
    assert offered(carlos, here, otto) == {"manage"}
    assert offered(scene.owner, here, otto) == {"manage", "replace_all", "remove_all", "remove_from_branch"}
    assert offered(scene.viewer, here, otto) == set()
    give(carlos, "owner", scene.project)
    assert offered(carlos, here, otto) == {"manage", "replace_all", "remove_from_branch"}
    standing.set_standing(otto.pk, is_active=False, actor=operator())
    assert offered(carlos, here, otto) == {"replace_all", "remove_from_branch"}


def test_a_refusal_over_a_restricted_role_names_who_can_give_it_but_no_hidden_holder(scene):
    make_role(scene.app, "Finance", AccessLevel.VIEW, restricted=True)
    give(scene.owner, "Finance", scene.program)
    give([scene.viewer, scene.guest], "Finance", scene.workstream)
    carlos, fields = Visitor(scene.collaborator), {"who": "otto@example.com", "roles": "Finance"}
    said = carlos.post("add_participants", scene.project, **fields).text
    assert said.endswith("Ask a holder who manages roles here or an enterprise admin.")
    give(scene.viewer, "collaborator", scene.project)
    advice = "Ask Vera Lind or an enterprise admin."
    assert carlos.post("add_participants", scene.project, **fields).text.endswith(advice)
    assert advice in carlos.reads("manage_roles", scene.project, participant=key(scene.viewer))
