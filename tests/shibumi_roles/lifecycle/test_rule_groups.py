"""A rule that names a group keeps meaning that group, whatever becomes of its name."""

import threading

import pytest

from participants.actors import operator
from participants.groups import actions as groups
from participants.models import Assignment
from shibumi_roles.configuration.dumping import dump_app
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.lifecycle import rule_actions
from tests.factories import by, give, make_group, person
from tests.participants.groups.test_members import at_once
from tests.shibumi_roles.lifecycle.test_rule_leavers import notices, works_with
from tests.smtp import text_of
from workitems.errors import Invalid
from workitems.models import App, RuleAction


def viewing_groups(item):
    return set(
        Assignment.objects.filter(item=item, role__name="Viewer")
        .exclude(group=None)
        .values_list("group", flat=True)
    )


@pytest.fixture
def works(db):
    audit, sales = make_group("Audit", person("ida")), make_group("Sales; EMEA")
    works = works_with(to="""to = '@audit; @"Sales; EMEA"; [Audit]', to_holders_of = "sponsor\"""")
    works.audit, works.sales = audit, sales
    return works


def test_a_rule_gives_a_role_to_the_groups_that_it_names_and_to_those_holding_another(works):
    board = make_group("Board")
    give(board, "sponsor", works.program)
    project = works.create("Billing")
    assert viewing_groups(project) == {works.audit.pk, works.sales.pk, board.pk}
    assert [one.open_resource.name for one in project.assignments.exclude(open_resource=None)] == ["Audit"]


def test_an_app_file_cannot_name_a_group_that_does_not_exist(db):
    with pytest.raises(Invalid, match="There is no group named “Audit”"):
        works_with(to='to = "@Audit"')
    assert not App.objects.exists()


def test_a_renamed_group_keeps_its_place_in_the_rule(works, smtp):
    groups.rename(works.audit.pk, "Audit, internal", actor=by(works.root))
    make_group("Audit")
    assert RuleAction.objects.get().to == '@"Audit, internal"; @"Sales; EMEA"; [Audit]'
    assert viewing_groups(works.create("Billing")) == {works.audit.pk, works.sales.pk}
    assert notices(smtp) == []


def test_a_deleted_group_is_passed_over_until_restored_and_a_namesake_gets_nothing(works, smtp):
    groups.delete(works.audit.pk, actor=by(works.root))
    [mail] = notices(smtp)
    assert f"names @Audit (deleted group {works.audit.pk}), a group that is gone" in text_of(mail)
    make_group("Audit")
    load_app(dump_app(works.app), actor=operator())
    assert viewing_groups(works.create("Billing")) == {works.sales.pk}
    groups.restore(works.audit.pk, actor=by(works.root), name="Old audit")
    assert viewing_groups(works.create("Payroll")) == {works.audit.pk, works.sales.pk}


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
def test_a_rename_waits_for_a_rule_that_has_read_the_old_name(works, monkeypatch):
    running, renamed, batches = threading.Event(), threading.Event(), rule_actions.batches

    def after_the_rename(*args):
        running.set()
        renamed.wait(1)
        return batches(*args)

    def rename():
        running.wait(30)
        groups.rename(works.audit.pk, "Internal audit", actor=by(works.root))
        renamed.set()

    monkeypatch.setattr(rule_actions, "batches", after_the_rename)
    project, _ = at_once(lambda: works.create("Billing"), rename)
    assert viewing_groups(project) == {works.audit.pk, works.sales.pk}
    assert "@Internal audit" in RuleAction.objects.get().to
