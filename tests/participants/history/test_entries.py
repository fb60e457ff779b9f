from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.utils import timezone

from participants import actions, standing
from participants.history import entries, last_change_ids, scopes
from participants.models import Change
from shibumi_roles.configuration.configuring import configuring
from shibumi_roles.lifecycle.batch import Batch, Draft, Edit
from shibumi_roles.lifecycle.deleting import delete
from shibumi_roles.lifecycle.moving import move
from shibumi_roles.lifecycle.restoring import restore
from shibumi_roles.lifecycle.saving import save
from shibumi_roles.lifecycle.undoing import plan_undo, undo
from tests.factories import by, give, make_app, make_items, make_role, mention, revise
from tests.pages import Visitor
from workitems.errors import Refusal
from workitems.models import AccessLevel, Attribute, BusinessRule, Role, Tab, WorkItem


def page(user, item, below=False, before=None, **filters):
    return entries.page(scopes.of_item(user, item.pk, below=below), entries.Filters(**filters), before)


def reads(user, item, **query):
    return Visitor(user).reads("history", item, **query).partition("Include items below")[2]


@pytest.fixture
def money(scene):
    """On a project, Status is for all and Budget for the Finance role, which the collaborator holds."""
    template = scene.project.template
    finance = make_role(scene.app, "Finance", AccessLevel.EDIT, restricted=True)
    status = Attribute.objects.create(template=template, name="Status", api_name="Status__c")
    budget = Attribute.objects.create(template=template, name="Budget", api_name="Budget__c", type="number")
    Tab.objects.create(template=template, name="Summary").sections.create().columns.create(attribute=status)
    tab = Tab.objects.create(template=template, name="Money")
    tab.visible_to.add(finance)
    tab.sections.create().columns.create(attribute=budget)
    revise(scene.app)
    give(scene.collaborator, "Finance", scene.project)

    def edit(values):
        save(Batch(scene.app.pk, edits=[Edit(scene.project.pk, values=values)]), actor=by(scene.collaborator))
        return Change.objects.latest("pk").pk

    return SimpleNamespace(status=status, budget=budget, edit=edit)


def test_a_move_names_neither_a_hidden_parent_nor_a_child_that_left_for_a_hidden_place(scene):
    give(scene.outsider, "viewer", scene.sibling)
    move(scene.project.pk, scene.sibling.pk, actor=by(scene.owner))

    left = reads(scene.viewer, scene.workstream, below="on")
    assert "Olivia Marsh moved an item out of this item" in left
    assert "Billing" not in left
    assert "People" not in left
    assert Visitor(scene.viewer).get("history", scene.project).status_code == 404
    assert "moved this item to People" in reads(scene.outsider, scene.project)
    assert "moved Billing out of this item" in reads(scene.owner, scene.workstream)
    whole = reads(scene.owner, scene.program, below="on")
    assert "Olivia Marsh moved Billing from Technology to People" in whole
    assert "out of" not in whole


def test_an_action_begun_on_a_hidden_item_counts_only_what_the_reader_sees(scene):
    here = make_items(scene.workstream, "Project", [f"Here {n}" for n in range(4)])
    give(scene.outsider, "viewer", *here, *make_items(scene.sibling, "Project", ["There"] * 3))
    actions.replace_all(scene.program.pk, mention(scene.outsider), mention("Analyst"), actor=by(scene.owner))

    text = reads(scene.viewer, scene.workstream, below="on")
    assert "In all: 4 roles given and 4 roles taken away." in text
    assert "Apollo" not in text
    assert "There" not in text
    assert "used Replace All on Apollo" in reads(scene.owner, scene.workstream, below="on")
    assert "7 roles given and 7 roles taken away" in reads(scene.owner, scene.program, below="on")


def test_a_value_is_left_out_once_its_attribute_is_hidden_or_deleted(scene, money):
    both = money.edit({money.status.pk: "<b>Red</b>", money.budget.pk: "1000"})
    secret = money.edit({money.budget.pk: "2500"})

    assert "changed Budget from “1,000” to “2,500”" in reads(scene.collaborator, scene.project)
    assert last_change_ids(scene.collaborator, [scene.project]) == {scene.project.pk: secret}
    for user in (scene.viewer, scene.root):
        assert page(user, scene.project).entries[0].change.pk == both
        assert "Carlos Núñez set Status to “<b>Red</b>”" in reads(user, scene.project)
        assert "Budget" not in reads(user, scene.workstream, below="on")
        assert last_change_ids(user, [scene.project, scene.milestone]) == {scene.project.pk: both}
    assert "Budget" not in Visitor(scene.root).reads("all_history")
    assert last_change_ids(scene.guest, [scene.project]) == {}
    assert last_change_ids(scene.outsider, [scene.project]) == {}

    with configuring(scene.app, actor=by(scene.root), drop_values=True):
        Attribute.objects.filter(pk=money.status.pk).delete()
    assert "Red" not in reads(scene.collaborator, scene.project)


def test_a_deleted_item_is_named_only_to_those_who_could_restore_it(scene):
    give("Tester", "viewer", scene.milestone)
    delete(scene.project.pk, actor=by(scene.owner))

    for user, route, args in [(scene.owner, "history", [scene.workstream]), (scene.root, "all_history", [])]:
        text = Visitor(user).reads(route, *args, below="on")
        assert "deleted Billing under" in text
        assert "with 1 item below it" in text
        assert "Tester" not in text
    text = reads(scene.collaborator, scene.workstream, below="on")
    assert "Olivia Marsh deleted an item under this item" in text
    assert "1 item" not in text

    restore(scene.project.pk, actor=by(scene.owner))
    text = reads(scene.collaborator, scene.workstream, below="on")
    assert text.count("restored Billing") == text.count("Tester") == 1


def test_an_entry_names_the_business_rule_and_the_way_in(scene):
    rule = BusinessRule.objects.create(template=scene.project.template, name="Plan a kick-off")
    rule.actions.create(kind="create_work_item", template=scene.milestone.template, name="Kick-off")
    revise(scene.app)
    draft = Draft(scene.project.template_id, scene.workstream.pk, "Payroll")
    save(Batch(scene.app.pk, [draft]), actor=by(scene.owner, "api"))

    text = reads(scene.viewer, scene.workstream, below="on")
    assert "Created Payroll under this item The rule “Plan a kick-off” created Kick-off under Payroll" in text
    assert "through the API" in text


def test_undo_is_offered_exactly_where_it_could_work(scene, money):
    owner = by(scene.owner)

    def add(who, role, item=scene.project):
        return actions.add(item.pk, [mention(who)], [role], actor=owner).change_id

    add(scene.outsider, "sponsor")
    add("Analyst", "viewer")
    undo(add("Tester", "viewer"), actor=owner)
    add(scene.viewer, "collaborator")
    actions.remove_all(scene.project.pk, mention(scene.viewer), actor=owner)
    money.edit({money.status.pk: "Red"})
    move(scene.project.pk, scene.sibling.pk, actor=owner)
    move(scene.project.pk, scene.workstream.pk, actor=owner)

    def works(user, change):
        try:
            return bool(plan_undo(user, change.pk))
        except Refusal:
            return False

    offered = {}
    for user in (scene.root, scene.owner, scene.outsider, scene.collaborator, scene.viewer):
        shown = page(user, scene.project).entries
        assert [entry.can_undo for entry in shown] == [works(user, entry.change) for entry in shown], user
        offered[user.name] = sum(entry.can_undo for entry in shown)
    assert list(offered.values()) == [7, 6, 5, 5, 0]
    assert "Undone by Olivia Marsh" in reads(scene.viewer, scene.project)


def test_history_is_filtered_and_paged_in_the_same_number_of_queries_however_large(scene):
    owner, today = Visitor(scene.owner), timezone.localdate()
    actions.add(scene.project.pk, [mention("Analyst")], ["viewer"], actor=by(scene.collaborator))
    # Namesakes here too, since telling them apart takes one query.
    WorkItem.objects.filter(pk=scene.project.pk).update(name=scene.workstream.name)
    few = owner.queries("history", scene.program, below="on")
    for n in range(entries.ENTRIES_A_PAGE - 4):
        give(f"Tester {n}", "viewer", scene.project)
    give([scene.viewer, "Analyst"], "viewer", *make_items(scene.workstream, "Project", ["Many"] * 200))
    assert owner.queries("history", scene.program, below="on") == few

    first = page(scene.owner, scene.program, True)
    last = page(scene.owner, scene.program, True, first.older)
    assert (len(first.entries), len(last.entries), last.older) == (25, 1, None)
    assert (len(first.entries[0].lines), first.entries[0].totals) == (5, "400 roles given")

    def totals(**filters):
        return [entry.totals for entry in page(scene.owner, scene.program, True, **filters).entries]

    assert totals(person="VERA") == ["200 roles given", ""]
    assert totals(person="analyst", actor="nunez", since=today, until=today) == [""]
    assert totals(until=today - timedelta(1)) == totals(since=today + timedelta(1)) == []
    assert "From: Write the date like" in owner.reads("history", scene.program, since="lately")
    assert "before the first" in owner.reads("history", scene.program, since="2026-02-02", until="2026-02-01")


def test_admins_see_configuration_and_standing_within_their_own_reach(scene):
    root, other = by(scene.root), make_app("Other")
    standing.set_app_admin(scene.app, scene.outsider, actor=root)
    standing.set_standing(scene.viewer.pk, is_active=False, actor=root)
    for app, name in ((scene.app, "Auditor"), (other, "Stranger")):
        role = make_role(app, name, AccessLevel.VIEW)
        with configuring(app, actor=root):
            Role.objects.filter(pk=role.pk).update(level=AccessLevel.EDIT)

    own = Visitor(scene.outsider).reads("app_history", scene.app)
    assert "Changed the role Auditor from View level to Edit level" in own
    assert "made Otto Berg an admin of Portfolio" in own
    assert not [word for word in ("Stranger", "Vera", "Apollo") if word in own]
    assert Visitor(scene.outsider).get("app_history", other).status_code == 404
    everything = Visitor(scene.root).reads("all_history")
    for words in ("deactivated Vera Lind", "Stranger", "ade Gus Tanner a guest", "Owner on Apollo"):
        assert words in everything
