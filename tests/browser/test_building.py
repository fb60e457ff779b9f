"""Building an app by hand, with nothing but clicks and typing."""

import re

from playwright.sync_api import expect

from shibumi_roles.lifecycle import saving
from shibumi_roles.lifecycle.batch import Batch, Draft, Edit
from tests.browser.steps import press
from tests.browser.test_admin import assert_usable, follow
from tests.factories import by, give, person
from tests.pages import Visitor
from workitems.models import App, Attribute, Tab, WorkItem

ANOTHER = "Save and add another"


def field(page, label):
    return page.get_by_label(label, exact=True)


def tick(page, group, *labels):
    for label in labels:
        page.get_by_role("group", name=group).or_(page.locator(f"#id_{group}")).get_by_label(label).check()


def save(page, what, button="Save"):
    press(page, button)
    expect(page.locator(".messagelist")).to_contain_text(f"Added {what}")


def add_templates(page):
    follow(page, "Add template")
    field(page, "Name").fill("Program")
    page.get_by_label("top level").check()
    save(page, "the template “Program”", ANOTHER)
    for name, kind, parent, button in (
        ("Dashboard", "Dashboard", "Program", ANOTHER),
        ("Workstream", "Work item", "Program", ANOTHER),
        ("Project", "Work item", "Workstream", "Save"),
    ):
        field(page, "Name").fill(name)
        field(page, "Kind").select_option(kind)
        tick(page, "goes_under", parent)
        save(page, f"the template “{name}”", button)


def add_attributes(page):
    follow(page, "Attributes", "Add attribute")
    for name, kind in (("Due", "Date"), ("Budget", "Number"), ("Spent", "Number"), ("Notes", "Text")):
        field(page, "Name").fill(name)
        field(page, "Type").select_option(kind)
        save(page, f"the attribute “{name}”", ANOTHER)
    field(page, "Name").fill("Status")
    field(page, "Type").select_option("Choice")
    field(page, "Choices").fill("Green\nAmber\nRed")
    save(page, "the attribute “Status”")


def add_finance(page):
    follow(page, "Works", "Roles", "Add role")
    field(page, "Name").fill("Finance")
    page.get_by_label("Edit: also edits").check()
    tick(page, "enable_on", "Program", "Project")
    save(page, "the role “Finance”")
    follow(page, "Templates", "Project: Tabs", "Add tab")
    field(page, "Name").fill("Finance")
    tick(page, "visible_to", "Finance")
    tick(page, "Fields", "Budget (Project)", "Spent (Project)")
    press(page, "Move Spent up")
    assert_usable(page)
    save(page, "the tab “Finance”")
    expect(page.locator(".messagelist")).to_contain_text("its default tab is now a real one")


def add_rule(page):
    follow(page, "Works", "Project: Rules", "Add rule")
    field(page, "Name").fill("Bring in Finance")
    page.locator("#actions-group .add-row a").click()
    action = page.locator("#actions-0")
    action.get_by_label("Kind").select_option("Assign Role")
    field(action, "Role").select_option("Finance")
    field(action, "To").fill("fay@example.com")
    save(page, "the rule “Bring in Finance”")
    expect(page.locator(".row-list")).to_contain_text("is created: gives Finance to fay@example.com.")
    assert_usable(page)


def add_dashboard(page):
    follow(page, "Works", "Dashboard: Tabs", "Add tab")
    field(page, "Name").fill("Figures")
    save(page, "the tab “Figures”")
    field(page, "Kind").select_option("count")
    field(page, "Items of type").select_option("Project")
    save(page, "the section", ANOTHER)
    field(page, "Kind").select_option("chart")
    field(page, "Items of type").select_option("Project")
    field(page, "Group by").select_option("Status (Project)")
    press(page, "Save")
    expect(page.locator(".row-list tbody tr")).to_have_count(2)
    follow(page, "Works", "Program: Contents", "Add content")
    field(page, "Name").fill("Overview")
    field(page, "Type").select_option("Dashboard")
    save(page, "the content “Overview”")


def test_three_levels_a_finance_tab_a_rule_and_a_dashboard_take_at_most_40_page_loads(page, sign_in):
    root, fay, vera = person("root", is_superuser=True), person("fay"), person("vera")
    sign_in(root)
    loads = []
    # Every page that arrives, the first included. A saved form and the page that it leads to are one.
    page.on("domcontentloaded", lambda page: loads.append(page.url))
    page.goto("/admin/workitems/app/add/")
    field(page, "Name").fill("Works")
    save(page, "Works")
    for step in (add_templates, add_attributes, add_finance, add_rule, add_dashboard):
        step(page)
    page.wait_for_load_state()
    assert len(loads) <= 40, loads

    app = App.objects.get()
    types = {template.name: template.pk for template in app.templates.all()}
    ids = {attribute.name: attribute.pk for attribute in Attribute.objects.all()}
    program = Draft(types["Program"], None, "Apollo")
    stream = Draft(types["Workstream"], program, "IT")
    project = Draft(types["Project"], stream, "Billing", {ids["Status"]: "Red"})
    saving.save(Batch(app.pk, [program, stream, project]), actor=by(root))
    give(vera, "viewer", WorkItem.objects.get(pk=program.id))
    saving.save(Batch(app.pk, edits=[Edit(project.id, values={ids["Budget"]: "7001"})]), actor=by(fay))
    seen = Visitor(vera).reads("item", project.id)
    assert "Red" in seen
    assert "Budget" not in seen
    finance = Visitor(fay).reads("tab", project.id, Tab.objects.get(name="Finance").pk)
    assert re.search("Spent.*Budget.*7,001", finance)
    assert "Red" in Visitor(vera).reads("item", WorkItem.objects.get(name="Overview"))
