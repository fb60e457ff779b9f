"""The admin's forms that do several things at once, and the switch of a rule."""

import io
import tomllib

import pytest

from participants import standing
from participants.actors import operator
from participants.named_in_rules import rules_naming_leavers
from shibumi_roles.configuration.dumping import dump_app
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.lifecycle import saving
from shibumi_roles.lifecycle.batch import Batch, Draft
from shibumi_roles.sheets import importing, reading
from tests.factories import by, give, make_item, make_role, person, roles_on, schema
from tests.pages import Visitor, text_of
from tests.shibumi_roles.configuration.finance import store
from tests.shibumi_roles.configuration.test_admin import ALWAYS, Admin
from workitems.models import AccessLevel, Attribute, BusinessRule, Section, Template, WorkItem

APP = """
name = "Works"
roles = [{ name = "Finance", level = "edit" }]

[[templates]]
name = "Program"
top_level = true
children = ["Project", "Task"]
roles = [{ role = "Finance" }]

[[templates.tabs]]
name = "Costs"
visible_to = ["Finance"]
sections = [
  { kind = "list", template = "Task", columns = ["Cost"] },
  { kind = "list", template = "Project", columns = ["Margin"] },
]

[[templates]]
name = "Project"
children = ["Project", "Task"]
sidebar_create = false
roles = [{ role = "Finance", manages_roles = true }]
contents = [{ name = "Plan", template = "Task", contents = [{ name = "Draft", template = "Task" }] }]
attributes = [
  { name = "Status", type = "choice", choices = ["Good", "Bad"], colours = { Bad = "red" }, required = true },
  { name = "Budget", type = "number", unit = "€", help = "For the year", default = "0" },
  { name = "Margin", type = "number" },
  { name = "Notes", long = true },
]

[[templates.tabs]]
name = "Summary"
attributes = ["Status"]

[[templates.tabs]]
name = "Money"
visible_to = ["Finance"]
held_here_only = true
when = { attribute = "Status", value = "Good" }
attributes = ["Budget", "owner"]
sections = [{ kind = "chart", template = "Project", group_by = "Status", total = "Budget" }]

[[templates.rules]]
name = "Staff"
trigger = "created"
when = { attribute = "Status", value = "Good" }
actions = [
  { kind = "create_work_item", template = "Task", name = "Check" },
  { kind = "set_value", on_created = true, attribute = "Due", value = "today" },
  { kind = "assign_role", role = "viewer", to = "ann@example.com; [Lead]", to_actor = true, days = 30 },
]

[[templates.rules]]
name = "Wipe"
enabled = false
trigger = "attribute_changed"
attribute = "Budget"
actions = [{ kind = "set_value", attribute = "Notes" }]

[[templates]]
name = "Task"
children = ["Task"]
attributes = [
  { name = "Due", type = "date" },
  { name = "Cost", type = "number" },
  { name = "Rate", type = "number" },
]

[[templates]]
name = "Fund"
top_level = true
children = ["Board"]
attributes = [{ name = "Cost", type = "number" }]

[[templates]]
name = "Board"
kind = "dashboard"
tabs = [{ name = "All", sections = [{ kind = "table", columns = ["Fund.Cost"] }] }]
"""


@pytest.fixture
def app(db):
    return load_app(APP, actor=operator())


@pytest.fixture
def mei(app):
    return Admin("mei", app)


@pytest.fixture
def task(app):
    """Its Cost is for Finance, and Vera is a Viewer of its program."""
    program = make_item(app, "Program", "Apollo")
    task = make_item(program, "Task", "Pour")
    store(task, Due="2031-05-06", Cost="7001", Rate="7002")
    give(person("vera"), "viewer", program)
    return task


def template(name):
    return Template.objects.get(name=name)


def key(name):
    return f"attribute-{Attribute.objects.get(name=name).pk}"


def dumped(app, name):
    return next(entry for entry in tomllib.loads(dump_app(app))["templates"] if entry["name"] == name)


def said(admin, url):
    return text_of(admin.client.get(url))


def test_a_role_is_enabled_from_its_form_and_stays_where_it_is_held(scene):
    mei, role = Admin("mei", scene.app), make_role(scene.app, "Lead", AccessLevel.EDIT, manages_roles=True)
    project, milestone = scene.project.template, scene.milestone.template
    give(scene.outsider, "Lead", scene.project)
    stale = mei.open("role_change", role)
    refused = mei.send("role_change", role, name="Lead", level=2, enable_on=[milestone])
    assert "cannot be disabled on Projects while it has 1 holder" in text_of(refused)
    mei.saves("role_change", role, name="Lead", level=2, enable_on=[project])
    assert list(role.enabled_on.values_list("template", "manages_roles")) == [(project.pk, True)]
    late = mei.answer(stale, name="Lead", level=2, enable_on=[project, milestone])
    assert "Someone else changed this" in text_of(late)


def test_a_first_limited_tab_keeps_the_default_tab_and_shows_nobody_more(app, mei, task):
    vera = Visitor(task.parent.assignments.get().user)
    finance = app.roles.get(name="Finance")
    url = mei.saves(
        "tab_add", task.template, name="summary", visible_to=[finance], shows=[key("Rate")], **ALWAYS
    )
    assert "its default tab is now a real one, “Overview”" in (message := said(mei, url))
    assert "It leaves off Cost (Task)" in message
    assert dumped(app, "Task")["tabs"] == [
        {
            "name": "Overview",
            "attributes": ["Due__c"],
            "sections": [{"kind": "list", "template": "Task__t", "columns": ["Due__c", "owner"]}],
        },
        {"name": "summary", "visible_to": ["Finance__r"], "attributes": ["Rate__c"]},
    ]
    page = vera.reads("item", task)
    assert "2031" in page
    assert "7,00" not in page

    form = Section.objects.get(tab__name="summary")
    url = mei.saves("section_change", form, kind="form", shows=[key("Due"), key("Rate")])
    assert "“Overview” of Task is limited to no role, and also shows Due." in said(mei, url)
    for owner, has_tabs in ((task.template, True), (template("Fund"), False)):
        url = mei.saves("attribute_add", owner, name="Late", type="text")
        assert ("Late is on no tab yet" in said(mei, url)) == has_tabs


def test_losing_the_last_open_tab_is_said_at_that_moment(app, mei):
    warning = "Projects have no tab that is open to everyone. Some readers may get an empty page."
    summary, finance = template("Project").tabs.get(name="Summary"), app.roles.get(name="Finance")
    limited = APP.replace('name = "Summary"', 'name = "Summary"\nvisible_to = ["Finance"]')
    assert any(warning in note for note in mei.upload(app, limited).context["outcome"].notes)
    for roles, warns in (([], False), ([finance], True), ([finance], False), ([], False)):
        url = mei.saves("tab_change", summary, name="Summary", visible_to=roles, **ALWAYS)
        assert (warning in said(mei, url)) == warns
    assert warning in said(mei, mei.saves("tab_delete", summary))


@pytest.mark.parametrize(
    ("limit", "tabs"),
    [("is_not", ["Summary", "Mine"]), (None, ["Mine"])],
)
def test_a_condition_limits_a_first_tab_too_and_an_open_one_replaces_the_default(mei, limit, tabs):
    fund = template("Fund")
    when = {"condition_attribute": fund.attributes.get(), "condition_operator": limit, "condition_value": "1"}
    mei.saves("tab_add", fund, name="Mine", **(when if limit else ALWAYS))
    assert [tab.name for tab in fund.tabs.all()] == tabs


def test_a_copy_has_all_that_its_source_has_and_refers_to_itself(app, mei):
    source = template("Project")
    # The content Draft then comes before the one that it stands under.
    source.contents.filter(name="Plan").update(position=9)
    before = dumped(app, "Project")
    assert "goes by this name already" in text_of(mei.send("template_copy", source, name="PROJECT"))
    url = mei.saves("template_copy", source, name="Study", goes_under=[template("Program")])
    assert "will see Margin, which another template's tab hides on Projects" in (message := said(mei, url))
    assert "No tab of Program lists Studies yet" in message
    copy = dumped(app, "Study")
    assert copy.pop("children") == ["Task__t", "Study__t"]
    assert dumped(app, "Project") == before
    del before["children"]
    assert repr(copy) == repr(before).replace("Project", "Study")
    assert "Study__t" in dumped(app, "Program")["children"]


def test_a_copy_whose_column_takes_in_a_hidden_namesake_needs_the_tick(app, mei, task):
    board, fund, program = map(template, ["Board", "Fund", "Program"])
    mei.saves("template_copy", board, name="Harmless", goes_under=[fund])
    fields = {"name": "Wide", "goes_under": [fund, program]}
    asked = mei.send("template_copy", board, **fields)
    assert "Cost on Tasks: 1 more person" in text_of(asked)
    assert not Template.objects.filter(name="Wide").exists()
    assert mei.confirm(asked, **fields).status_code == 302
    assert task.template.attributes.get(name="Cost").pk not in schema(app).gates


def test_the_list_says_what_each_rule_does(mei):
    text = text_of(mei.open("template_rules", template("Project")))
    assert (
        "When the Project is created, if Status is Good: creates the Task “Check”; then sets Due on the new "
        "Task to that day; then gives Viewer to ann@example.com, the open resource Lead and whoever "
        "triggered the rule for 30 days. On Switch off"
    ) in text
    assert "When Budget changes: clears Notes. Off Switch on" in text


def test_a_rule_that_is_switched_off_does_nothing_until_it_is_on_again(app, mei):
    rule, olivia = BusinessRule.objects.get(name="Staff"), person("olivia")
    give(olivia, "owner", program := make_item(app, "Program", "Apollo"))
    values = {rule.condition_attribute_id: "Good"}

    def runs_when_switched(to):
        assert mei.post("admin:workitems_businessrule_switch", rule, to=to).status_code == 302
        draft = Draft(rule.template_id, program.pk, "New", values)
        saving.save(Batch(app.pk, [draft]), actor=by(olivia))
        made = WorkItem.objects.get(pk=draft.id)
        table = reading.read(io.BytesIO(b"Type,Name,Status\nProject,Imported,Good"))
        preview = importing.preview(table, schema(app).app, importing.Options(program.pk), user=olivia)
        checks = WorkItem.objects.filter(parent=made, name="Check")
        return bool(roles_on(made)), checks.exists(), any(preview.by_rules.values())

    assert runs_when_switched("off") == runs_when_switched("off") == (False, False, False)
    assert runs_when_switched("on") == (True, True, True)
    assert mei.post("admin:workitems_businessrule_switch", rule, to="aside").status_code == 422


def test_a_rule_that_names_a_leaver_is_reported_only_while_it_is_on(app, mei):
    standing.set_standing(person("ann").pk, is_active=False, actor=operator())
    [named] = rules_naming_leavers(app)
    mei.post("admin:workitems_businessrule_switch", named.rule, to="off")
    assert rules_naming_leavers(app) == []
