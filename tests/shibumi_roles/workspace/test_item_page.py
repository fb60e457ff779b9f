import re

import pytest

from tests.factories import give, make_item, make_role
from tests.pages import Visitor, without_id_and_token
from workitems.models import AccessLevel


def test_the_breadcrumb_starts_at_the_highest_readable_item(scene):
    page = Visitor(scene.viewer, htmx=False).get("item", scene.milestone).text
    crumbs = re.search(r'<nav class="crumbs".*?</nav>', page, re.S)[0]
    assert re.findall(r">([^<>\s][^<>]*)</(li|a)>", crumbs) == [
        ("Portfolio", "li"),
        ("Technology", "a"),
        ("Billing", "a"),
    ]
    assert "Apollo" not in page


def test_a_hidden_item_answers_as_an_absent_one(scene):
    viewer = Visitor(scene.viewer, htmx=False)
    hidden, absent, huge = (viewer.get("item", pk) for pk in (scene.program.pk, 999_999, 10**30))
    assert {(one.status_code, without_id_and_token(one)) for one in (absent, huge)} == {
        (404, without_id_and_token(hidden))
    }
    assert hidden.status_code == 404


def test_a_guest_sees_no_one_else(scene):
    give(scene.owner, "owner", scene.project)
    assert "Olivia Marsh" in Visitor(scene.viewer).reads("item", scene.workstream)
    page = Visitor(scene.guest).get("item", scene.workstream).text
    assert "Billing" in page
    assert not re.search("Olivia|Vera|Participants|Owner", page)


def test_a_name_stays_text(scene):
    item = make_item(scene.workstream, "Project", "<img src=x> & {{ 7 }}")
    page = Visitor(scene.owner).get("item", item).text
    assert "&lt;img src=x&gt; &amp; {{ 7 }}" in page
    assert "<img src=x>" not in page


@pytest.mark.parametrize("from_open_roles", [False, True])
def test_home_lists_the_highest_items_and_the_open_resources_within_reach(
    scene, monkeypatch, from_open_roles
):
    if from_open_roles:
        monkeypatch.setattr("workitems.access.FEW", 0)
        monkeypatch.setattr("participants.vacancies.ITEMS_AN_OPEN_ROLE", 0)
    give(scene.collaborator, "viewer", scene.project)
    give("Test lead", "viewer", scene.project, scene.milestone, scene.sibling)
    give("Chair", "sponsor", scene.project)
    home = Visitor(scene.collaborator).get("home").context
    assert [(item.name, [one.role.name for one in held]) for item, held in home["entries"]] == [
        ("Technology", ["Collaborator"])
    ]
    assert [(v.who.name, v.item.name, v.roles) for v in home["vacancies"]] == [("Test lead", "Technology", 2)]
    assert len(Visitor(scene.owner).get("home").context["vacancies"]) == 2
    assert Visitor(scene.viewer).get("home").context["vacancies"] == []
    assert Visitor(scene.guest).get("home").context["vacancies"] == []


def test_home_offers_a_restricted_open_role_only_where_the_manager_holds_that_role(scene):
    make_role(scene.app, "Finance", AccessLevel.EDIT, restricted=True)
    give("Treasurer", "Finance", scene.project)
    give(scene.owner, "Finance", scene.sibling)
    assert Visitor(scene.owner).get("home").context["vacancies"] == []
    give(scene.owner, "Finance", scene.project)
    assert [one.who.name for one in Visitor(scene.owner).get("home").context["vacancies"]] == ["Treasurer"]
