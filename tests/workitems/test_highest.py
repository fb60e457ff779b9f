"""A page of someone's highest items is found by its own SQL, which must agree with `highest`."""

import pytest

from participants.actors import operator
from participants.ends.instants import in_days
from shibumi_roles.lifecycle import deleting
from tests.factories import give, make_group, make_item, make_items, person
from workitems import access, granted
from workitems.models import Grant, GroupGrant


def first(user, most=99, skip=0):
    return [item.name for item in access.first_highest(user, most, skip)]


@pytest.mark.parametrize("many", [1, granted.MANY_ROLES])
def test_pages_go_by_name_and_leave_out_what_stands_under_another_role(scene, monkeypatch, many):
    monkeypatch.setattr(granted, "MANY_ROLES", many)
    user = scene.outsider
    crew = make_group("Crew", user)
    steps = make_items(scene.sibling, "Project", ["step 10", "Step 9", "Étape", "Zoo", "Deleted"])
    give(user, "viewer", *steps[1:], scene.milestone, make_item(steps[0], "Milestone", "Aside"))
    give(crew, "viewer", *steps[:2], scene.workstream)
    deleting.delete(steps[-1].pk, actor=operator())
    names = ["Étape", "Step 9", "step 10", "Technology", "Zoo"]
    assert first(user) == names
    assert {item.name for item in access.highest(user)} == set(names)
    assert [first(user, 2, skip) for skip in (0, 2, 4, 6)] == [names[:2], names[2:4], names[4:], []]

    GroupGrant.objects.update(until=in_days(-1))
    Grant.objects.filter(content_object=steps[2]).update(until=in_days(-1))
    assert first(user) == ["Aside", "Go-live", "Step 9", "Zoo"]


def test_an_enterprise_admin_gets_the_top_level_and_a_deactivated_user_nothing(scene):
    make_item(scene.app, "Program", "Aardvark")
    admin = person("ada", is_superuser=True)
    assert (first(admin), first(admin, 1, 1)) == (["Aardvark", "Apollo"], ["Apollo"])
    assert first(scene.owner) == ["Apollo"]
    admin.is_active = scene.owner.is_active = False
    assert first(admin) == first(scene.owner) == []
