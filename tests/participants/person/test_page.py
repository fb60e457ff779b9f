import pytest

from participants import actions, standing
from participants.actors import operator
from participants.models import User
from participants.person import page
from shibumi_roles.lifecycle.deleting import delete
from tests.factories import by, give, make_item, make_items, mention
from tests.pages import Visitor
from workitems import access


def listed(viewer, person, **query):
    trees = Visitor(viewer).get("person", person, **query).context["trees"]
    return {
        tree.top.name: [(row.item.name, *(role.name for role in row.roles)) for row in tree.rows]
        for tree in trees
    }


def found(viewer, text):
    return [who.name for who in Visitor(viewer).get("search", q=text).context["people"]]


def test_roles_are_grouped_under_the_highest_items_that_the_viewer_can_read(scene):
    trashed = make_item(scene.workstream, "Project", "Dropped")
    give(scene.outsider, "owner", scene.project, scene.sibling, trashed)
    give(scene.outsider, "viewer", scene.project, make_item(scene.app, "Program", "Borealis"))
    delete(trashed.pk, actor=operator())
    billing = ("Billing", "Owner", "Viewer")
    assert listed(scene.viewer, scene.outsider) == {"Technology": [billing]}
    assert "Owner on 1 item · Viewer on 1 item" in Visitor(scene.viewer).reads("person", scene.outsider)
    assert listed(scene.root, scene.outsider) == {
        "Apollo": [billing, ("People", "Owner")],
        "Borealis": [("Borealis", "Viewer")],
    }


def test_a_higher_level_from_above_is_shown_without_its_hidden_source(scene):
    give(scene.owner, "viewer", scene.project)
    assert listed(scene.viewer, scene.owner) == {"Technology": [("Technology",), ("Billing", "Viewer")]}
    text = Visitor(scene.viewer).reads("person", scene.owner)
    assert text.count("Has Admin from a higher level") == 2
    assert "Apollo" not in text
    assert "Owner" not in text
    assert "from a higher level" not in Visitor(scene.owner).reads("person", scene.viewer)


def test_a_guest_gets_only_their_own_page_and_finds_no_people(scene):
    guest = Visitor(scene.guest)
    assert "Collaborator on 1 item" in guest.reads("my_roles")
    other, absent = guest.get("person", scene.viewer), guest.get("person", 10**30)
    assert (other.status_code, other.text) == (404, absent.text)
    assert (found(scene.guest, "vera"), found(scene.viewer, "gus")) == ([], ["Gus Tanner"])


@pytest.mark.parametrize("few", [3_000, 1], ids=["reading few items", "reading many"])
def test_a_reader_knows_the_people_in_their_windows_and_a_manager_those_in_the_picker(
    scene, monkeypatch, few
):
    monkeypatch.setattr(access, "FEW", few)

    def knows(viewer, person):
        opens = Visitor(viewer).get("person", person).status_code == 200
        assert found(viewer, person.email) == [str(person)] * opens
        return opens

    give([scene.outsider, "nina@example.com"], "viewer", scene.sibling)
    nina = User.objects.get(email="nina@example.com")
    assert (knows(scene.viewer, scene.outsider), knows(scene.collaborator, scene.outsider)) == (False, True)
    assert (knows(scene.collaborator, nina), knows(scene.owner, nina)) == (False, True)
    assert knows(scene.viewer, scene.owner)
    assert knows(scene.viewer, scene.guest)
    for leaver in (scene.owner, scene.guest):
        standing.set_standing(leaver.pk, is_active=False, actor=operator())
    assert (knows(scene.viewer, scene.owner), knows(scene.viewer, scene.guest)) == (False, True)


def test_only_roles_within_the_ceiling_are_offered_for_taking(scene):
    def offers(viewer):
        return Visitor(viewer).reads("person", scene.outsider).count("Remove from branch")

    give(scene.outsider, "owner", scene.project)
    assert [offers(one) for one in (scene.viewer, scene.collaborator, scene.owner)] == [0, 0, 2]
    give(scene.outsider, "viewer", scene.milestone)
    assert [offers(one) for one in (scene.viewer, scene.collaborator, scene.owner)] == [0, 2, 3]


def test_a_long_page_is_paged_and_takes_no_more_queries(scene, monkeypatch):
    monkeypatch.setattr(page, "ITEMS_A_PAGE", 20)
    give(scene.outsider, "viewer", scene.project)
    olivia = Visitor(scene.owner)
    few = olivia.queries("person", scene.outsider)
    give(scene.outsider, "viewer", *make_items(scene.workstream, "Project", map(str, range(20))))
    assert olivia.queries("person", scene.outsider) == few
    assert listed(scene.owner, scene.outsider, page=2) == {"Apollo": [("19", "Viewer")]}


def test_history_links_only_to_pages_that_open(scene):
    for actor, role in ((scene.owner, "viewer"), (scene.root, "collaborator")):
        actions.add(scene.project.pk, [mention(scene.outsider)], [role], actor=by(actor))
    history = Visitor(scene.viewer).get("history", scene.project).text
    assert f"/people/{scene.owner.pk}/" in history
    assert scene.root.name in history
    assert f"/people/{scene.root.pk}/" not in history
