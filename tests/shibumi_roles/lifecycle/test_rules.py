from datetime import date

import pytest

from participants import actions, standing
from participants.actors import operator
from participants.consistency import check_access
from participants.models import Change, Event, Message
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.lifecycle import copying, saving
from shibumi_roles.lifecycle.batch import Batch, Draft, Edit
from shibumi_roles.lifecycle.rules import RuleFailed
from tests.factories import by, give, make_item, mention, person, roles_on, schema
from workitems import limits
from workitems.models import WorkItem

APP = """
name = "Works"
roles = [{{ name = "Finance", level = "view", restricted = true }}]

[[templates]]
name = "Program"
top_level = true
children = ["Project__t"]
attributes = [{{ name = "Goal" }}]
rules = [{program}]

[[templates]]
name = "Project"
children = ["Project__t", "Task__t", "Board__t", "Pack__t"]
roles = [{{ role = "Finance__r" }}]
attributes = [{{ name = "Status", type = "choice", choices = ["Green", "Red"] }}, {{ name = "Note" }}]
contents = [{contents}]
rules = [{project}]

[[templates]]
name = "Task"
children = ["Task__t"]
attributes = [{{ name = "Due", type = "date" }}]

[[templates]]
name = "Board"
kind = "dashboard"

[[templates]]
name = "Pack"
kind = "presentation"
"""
NEW_TASK = '{ kind = "create_work_item", template = "Task__t", name = "Plan {name}" }'
WHEN_RED = 'attribute = "Status__c", when = { attribute = "Status__c", value = "Red" },'


def rule(trigger, *steps, name="The rule", more=""):
    return f'{{ name = "{name}", trigger = "{trigger}", {more} actions = [{", ".join(steps)}] }}'


def assign(role, whom):
    return f'{{ kind = "assign_role", role = "{role}", {whom} }}'


class Works:
    """A program with an owner and a collaborator, in an app that has the given rules."""

    def __init__(self, *project_rules, program="", contents=""):
        text = APP.format(project=", ".join(project_rules), program=program, contents=contents)
        self.app = load_app(text, actor=operator())
        self.schema = schema(self.app)
        self.program = make_item(self.app, "Program", "Apollo")
        self.owner, self.editor = person("olivia"), person("carlos")
        give(self.owner, "owner", self.program)
        give(self.editor, "collaborator", self.program)

    def create(self, *names, user=None):
        drafts = [Draft(self.schema.template_named("Project").pk, self.program.pk, name) for name in names]
        saving.save(Batch(self.app.pk, drafts, creator_owns=True), actor=by(user or self.editor))
        return WorkItem.objects.get(pk=drafts[0].id)

    def set(self, item, name, value):
        attribute = next(one for one in self.schema.attributes.values() if one.name == name)
        saving.save(
            Batch(self.app.pk, edits=[Edit(item.pk, values={attribute.pk: value})]), actor=by(self.editor)
        )


def names_under(item):
    return list(item.children.order_by("pk").values_list("name", flat=True))


pytestmark = pytest.mark.django_db


def test_what_a_template_brings_has_no_owner():
    contents = (
        '{ name = "Start", template = "Task__t", contents = [{ name = "Kick-off", template = "Task__t" }] },'
        '{ name = "Figures", template = "Board__t" }, { name = "Slides", template = "Pack__t" }'
    )
    project = Works(contents=contents).create("Billing")
    assert names_under(project) == ["Start", "Figures", "Slides"]
    assert names_under(project.children.get(name="Start")) == ["Kick-off"]
    assert roles_on(project) == {("carlos@example.com", "Owner")}
    assert not any(roles_on(item) for item in WorkItem.objects.filter(pk__gt=project.pk))


def test_a_rule_made_item_has_no_owner_unless_assign_role_follows():
    audit = '{ kind = "create_work_item", template = "Task__t", name = "Audit" }'
    owns = assign("owner", 'on_created = true, to = "Auditor; new@example.com", to_actor = true')
    due = '{ kind = "set_value", on_created = true, attribute = "Due__c", value = "today" }'
    plan, audited = (
        Works(rule("created", NEW_TASK, audit, owns, due)).create("Billing").children.order_by("pk")
    )
    assert (plan.name, roles_on(plan), plan.values) == ("Plan Billing", set(), {})
    assert {who for who, _ in roles_on(audited)} == {"Auditor", "new@example.com", "carlos@example.com"}
    assert abs(date.fromisoformat(*audited.values.values()) - date.today()).days <= 1
    assert not check_access()


def test_a_rule_acts_above_the_ceiling_in_the_same_change_and_the_same_mail():
    steps = assign("Finance__r", 'to_holders_of = "owner"'), assign("sponsor", 'to = "olivia@example.com"')
    works = Works(rule("created", *steps, name="Staff it"))
    project = works.create("Billing", "Payroll")
    assert {("olivia@example.com", "Finance"), ("olivia@example.com", "Sponsor")} <= roles_on(project)
    change = Change.objects.latest("pk")
    assert set(change.events.filter(user=works.owner).values_list("rule", flat=True)) == {"Staff it"}
    assert list(Message.objects.values_list("user", "change")) == [(works.owner.pk, change.pk)]


def test_an_attribute_rule_needs_its_attribute_to_change_and_its_condition_to_hold():
    works = Works(rule("attribute_changed", NEW_TASK, more=WHEN_RED))
    project = works.create("Billing")
    works.set(project, "Status", "Green")
    assert names_under(project) == []
    works.set(project, "Status", "Red")
    works.set(project, "Status", "Red")
    works.set(project, "Note", "Still red")
    assert names_under(project) == ["Plan Billing"]


def test_a_role_rule_fires_from_the_window_and_can_replace_holders():
    mirror = assign("viewer", 'to_holders_of = "sponsor", replace = true')
    works = Works(rule("role_changed", mirror, more='role = "sponsor",'))
    project, gone = works.create("Billing"), person("gone")
    give(gone, "sponsor", works.program)
    standing.set_standing(gone.pk, is_active=False, actor=operator())
    actions.add(project.pk, [mention("Old hand")], ["viewer"], actor=by(works.owner))
    assert ("Old hand", "Viewer") in roles_on(project)
    actions.add(project.pk, [mention("Chair")], ["sponsor"], actor=by(works.owner))
    assert {who for who, role in roles_on(project) if role == "Viewer"} == {"Chair"}


def test_a_copy_does_not_get_the_same_child_twice():
    works = Works(rule("created", NEW_TASK), contents='{ name = "Start", template = "Task__t" }')
    made = copying.copy(works.create("Billing").pk, works.program.pk, actor=by(works.editor))
    assert names_under(made.item) == ["Start", "Plan Billing"]


def test_a_loop_rolls_everything_back_and_is_named():
    again = '{ kind = "create_work_item", template = "Project__t", name = "Again" }'
    works = Works(rule("created", again, name="For ever"))
    events = Event.objects.count()
    with pytest.raises(RuleFailed, match=r"“For ever”.*more than 10 deep") as caught:
        works.create("Billing")
    assert (caught.value.code, WorkItem.objects.count(), Event.objects.count()) == ("LIMIT", 1, events)


def test_the_bound_on_items_is_for_each_trigger(monkeypatch):
    works = Works(rule("created", NEW_TASK, NEW_TASK))
    monkeypatch.setattr(limits, "RULE_ITEMS", 2)
    works.create("A", "B", "C")
    assert WorkItem.objects.count() == 10
    monkeypatch.setattr(limits, "RULE_ITEMS", 1)
    with pytest.raises(RuleFailed, match="items for one trigger"):
        works.create("D")


def test_a_rule_cannot_take_the_last_admin_away():
    usurp = assign("owner", 'to = "[Placeholder]", replace = true')
    works = Works(program=rule("role_changed", usurp, more='role = "viewer",'))
    with pytest.raises(RuleFailed, match="without an admin"):
        actions.add(works.program.pk, [mention("Reader")], ["viewer"], actor=by(works.owner))
    give(works.editor, "sponsor", works.program)
    actions.add(works.program.pk, [mention("Reader")], ["viewer"], actor=by(works.owner))
    assert ("Placeholder", "Owner") in roles_on(works.program)


def test_a_failing_rule_tells_a_guest_no_cause():
    works = Works(program=rule("attribute_changed", assign("owner", 'to = "[Placeholder]", replace = true')))
    guest = person("gus", is_guest=True)
    give(guest, "collaborator", works.program)
    [goal] = works.schema.attributes_of(works.program.template_id)
    batch = Batch(works.app.pk, edits=[Edit(works.program.pk, values={goal.pk: "Grow"})])
    with pytest.raises(RuleFailed, match="“Apollo” would be left without an admin"):
        saving.save(batch, actor=by(works.editor))
    with pytest.raises(RuleFailed, match=r"nothing was changed\. Tell an admin of the app\.$"):
        saving.save(batch, actor=by(guest))
