from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from participants.actions import PlanChanged
from participants.actors import directory
from participants.groups import actions, carrying
from participants.models import Assignment
from tests.factories import by, give, make_group, person
from tests.pages import Visitor
from tests.shibumi_roles.lifecycle.test_rule_leavers import works_with
from workitems.access import access_to
from workitems.errors import Conflict, NotFound
from workitems.models import RuleAction


def made_anew(group, *members, is_synced=True):
    actions.delete(group.pk, actor=directory())
    return make_group(group.name.upper(), *members, is_synced=is_synced)


def held_by(group):
    return set(Assignment.objects.filter(group=group).values_list("item__name", "role__name", "until"))


def test_a_namesake_gets_no_role_until_an_enterprise_admin_carries_them_over_once(scene):
    old, root = make_group("Finance", is_synced=True), Visitor(scene.root)
    soon, later = (timezone.now() + timedelta(days=days) for days in (5, 9))
    give(old, "viewer", scene.project, until=later)
    give(old, "collaborator", scene.sibling, scene.milestone)
    # The one in between never had a role, so it is not offered.
    new = made_anew(made_anew(old), scene.outsider)
    give(new, "collaborator", scene.milestone, until=soon)
    assert not access_to(scene.outsider, scene.project.pk).level
    assert carrying.waiting(scene.root) == [old]
    assert "Carry them over" in root.reads("group", new)
    assert "Carry them over" not in Visitor(scene.owner).reads("group", new)
    assert "It gets 2 roles" in root.reads("carry_over", old)
    with pytest.raises(NotFound):
        carrying.carry_over(old.pk, actor=by(scene.owner))

    shown = carrying.plan_carry_over(scene.root, old.pk).fingerprint
    actions.sync_members(new.pk, add=[scene.guest.pk], actor=directory())
    with pytest.raises(PlanChanged):
        carrying.carry_over(old.pk, actor=by(scene.root), expect=shown)
    shown = carrying.plan_carry_over(scene.root, old.pk).fingerprint
    assert root.post("carry_over", old, expect=shown).status_code == 204
    assert held_by(new) == {
        ("Billing", "Viewer", later),
        ("People", "Collaborator", None),
        ("Go-live", "Collaborator", soon),
    }
    assert access_to(scene.outsider, scene.project.pk).level
    assert "Ruth Adler carried over a deleted group’s roles" in root.reads("group_history", new)
    assert "Carried the roles of the group Finance over" in root.reads("all_history")
    assert carrying.waiting(scene.root) == []
    with pytest.raises(Conflict, match="carried over once"):
        carrying.carry_over(old.pk, actor=by(scene.root))


def test_it_is_only_between_directory_groups_and_for_thirty_days(scene):
    olds = [make_group(name, is_synced=name != "Board") for name in ("Board", "Sales", "Staff")]
    give(olds, "viewer", scene.project)
    for old in olds:
        made_anew(old, is_synced=old.name != "Sales")
    assert carrying.waiting(scene.root) == olds[2:]
    for old in olds[:2]:
        with pytest.raises(Conflict):
            carrying.carry_over(old.pk, actor=by(scene.root))
    with time_machine.travel(timezone.now() + timedelta(days=31)), pytest.raises(NotFound):
        carrying.carry_over(olds[2].pk, actor=by(scene.root))


def test_rules_name_the_namesake_afterwards(db):
    old, admin = make_group("Audit", is_synced=True), person("ines", is_superuser=True)
    works_with(to='to = "@Audit"')
    made_anew(old)
    assert carrying.waiting(admin) == [old]
    assert "1 business rule will name the new group" in Visitor(admin).reads("carry_over", old)
    carrying.carry_over(old.pk, actor=by(admin))
    assert RuleAction.objects.get().to == "@AUDIT"
