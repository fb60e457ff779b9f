import pytest

from participants import standing
from participants.actors import operator
from tests.factories import UserFactory, give, make_role
from tests.pages import Visitor
from workitems.models import AccessLevel


def options(user, item, text, **more):
    found = Visitor(user).get("suggestions", item, q=text, **more).context["options"]
    return [option.offer or option.participants[0].name for option in found]


@pytest.mark.parametrize("text", ["nun", "NÚÑ", "carlos@", "nunez car"])
def test_a_user_is_found_without_case_or_accents_and_comes_first(scene, text):
    assert options(scene.owner, scene.project, text)[0] == "Carlos Núñez"


def test_it_takes_two_characters_and_gives_ten_users(scene):
    UserFactory.create_batch(12)
    assert options(scene.owner, scene.project, "u") == []
    assert len(options(scene.owner, scene.project, "us")[:-1]) == 10


def test_what_is_new_is_offered_as_such(scene):
    assert options(scene.owner, scene.project, "New@Example.com") == ["Invite new@example.com"]
    assert options(scene.owner, scene.project, "Test lead") == ["Add open resource “Test lead”"]
    assert options(scene.owner, scene.project, "Test lead", users="") == []
    assert options(scene.owner, scene.project, "Doe, Jo <jo@example.com>; otto@example.com") == [
        "Add these 2"
    ]


def test_a_deactivated_user_is_not_suggested(scene):
    assert "Otto Berg" in options(scene.owner, scene.project, "otto")
    standing.set_standing(scene.outsider.pk, is_active=False, actor=operator())
    assert "Otto Berg" not in options(scene.owner, scene.project, "otto")


def test_an_open_resource_is_suggested_only_to_those_who_can_see_it_in_use(scene):
    give("Merger Counsel", "viewer", scene.sibling)
    assert options(scene.owner, scene.project, "merger counsel") == ["Merger Counsel"]
    assert options(scene.collaborator, scene.project, "merger counsel") == [
        "Add open resource “merger counsel”"
    ]


def test_only_those_who_may_assign_are_answered(scene):
    make_role(scene.app, "Editor", AccessLevel.EDIT)
    give(scene.outsider, "Editor", scene.project)

    def status(user, **more):
        return Visitor(user).get("suggestions", scene.project, q="ol", **more).status_code

    users = (scene.collaborator, scene.outsider, scene.viewer, scene.guest)
    assert [status(user) for user in users] == [200, 403, 403, 403]
    assert [status(user, new="") for user in users] == [200, 200, 403, 403]
