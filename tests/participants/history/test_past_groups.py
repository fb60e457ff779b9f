"""The past of access that came through a group."""

import pytest
from django.utils import timezone

from participants.groups import actions as groups
from participants.history import as_of
from tests.factories import UserFactory, by, give, make_group, mention
from tests.pages import Visitor


@pytest.fixture
def scene(scene):
    """Otto is in Crew, which is a Collaborator on Billing."""
    scene.crew = make_group("Crew", scene.outsider)
    give(scene.crew, "collaborator", scene.project)
    return scene


def test_the_past_has_the_members_of_that_time_even_once_the_group_is_deleted(scene):
    then, root, later = timezone.now(), by(scene.root), UserFactory(name="Late Comer")
    groups.change_members(scene.crew.pk, add=[mention(later)], remove=[mention(scene.outsider)], actor=root)
    assert "Otto Berg" not in Visitor(scene.owner).reads("as_of", scene.project)
    groups.delete(scene.crew.pk, actor=root)
    assert "Crew" not in Visitor(scene.owner).reads("as_of", scene.project)

    text = Visitor(scene.owner).reads("as_of", scene.project, at=then.isoformat())
    assert "Crew Group Edit · Collaborator here" in text
    assert "otto@example.com Edit · Collaborator here, as a member of Crew" in text
    assert "Late Comer" not in text
    assert "Deactivated" not in text


def test_a_group_whose_role_is_on_a_hidden_item_is_not_named(scene):
    give(make_group("Board", scene.outsider), "sponsor", scene.program)

    def reasons(viewer):
        inherited = as_of(viewer, scene.project.pk, timezone.now()).inherited
        [otto] = [holder for holder in inherited if holder.who.id == scene.outsider.pk]
        return [(reason.level.label, reason.group and reason.group.name) for reason in otto.reasons]

    assert reasons(scene.owner) == [("Admin", "Board"), ("Edit", "Crew")]
    assert reasons(scene.viewer) == [("Admin", None), ("Edit", "Crew")]
    assert "Board" not in Visitor(scene.viewer).reads("as_of", scene.project)


def test_more_groups_and_members_take_no_more_queries(scene):
    owner = Visitor(scene.owner)
    few = owner.queries("as_of", scene.project)
    for name in ("Board", "Panel"):
        give(make_group(name, *UserFactory.create_batch(15)), "viewer", scene.workstream, scene.project)
    assert owner.queries("as_of", scene.project) == few
