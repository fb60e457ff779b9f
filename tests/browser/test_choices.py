"""Colours of choices: picked in the admin, and then drawn."""

from playwright.sync_api import expect

from participants.actors import operator
from shibumi_roles.configuration.loading import load_app
from tests.browser.checks import assert_accessible
from tests.factories import make_item, make_items, person
from tests.shibumi_roles.configuration.finance import store
from workitems.models import Attribute, Colour

FILE = f"""
name = "Works"

[[templates]]
name = "Program"
top_level = true
children = ["Project"]

[[templates.tabs]]
name = "Figures"
sections = [
  {{ kind = "chart", template = "Project", group_by = "Status" }},
  {{ kind = "list", template = "Project", columns = ["Status"] }},
]

[[templates]]
name = "Project"
attributes = [{{ name = "Status", type = "choice", choices = {[*Colour.labels, "Plain"]} }}]
"""


def styles(locator, name):
    return locator.evaluate_all("(all, name) => all.map(one => getComputedStyle(one)[name])", name)


def test_every_colour_is_picked_told_apart_and_readable_in_light_and_dark(page, sign_in):
    program, names = (
        make_item(load_app(FILE, actor=operator()), "Program", "Apollo"),
        [*Colour.labels, "Plain"],
    )
    for project in make_items(program, "Project", names):
        store(project, Status=project.name)
    sign_in(person("root", is_superuser=True))
    page.goto(f"/admin/workitems/attribute/{Attribute.objects.get().pk}/change/")
    page.get_by_role("link", name="Rename, merge or colour").click()
    for name in Colour.labels:
        page.get_by_role("radiogroup", name=f"Colour of {name}").get_by_role("radio", name=name).check()
    assert_accessible(page)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Saved the colours of the attribute “Status”")).to_be_visible()
    assert_accessible(page)

    page.goto(program.get_absolute_url())
    expect(page.locator(".choice-value")).to_have_text(names)
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        assert_accessible(page)
        assert len(set(styles(page.locator(".choice-value"), "color"))) == len(names)
        assert len(set(styles(page.locator(".chart rect"), "fill"))) == len(names)
    page.get_by_role("button", name="Edit Status of Plain").click()
    field = page.locator("td select")
    expect(field).to_have_css("box-shadow", "none")
    field.evaluate("select => select.value = 'Red'")
    assert "inset" in styles(field, "boxShadow")[0]
