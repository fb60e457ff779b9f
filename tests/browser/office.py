"""A small app with every kind of field and listing, for the stories of daily work."""

from types import SimpleNamespace

from playwright.sync_api import expect

from participants.actors import operator
from shibumi_roles.configuration.loading import load_app
from tests.factories import give, make_item, person

APP = """
name = "Office"

[[templates]]
name = "Program"
top_level = true
children = ["Project__t"]
tabs = [{ name = "Plan", sections = [{ kind = "table", title = "Outline", columns = ["owner"] }] }]

[[templates]]
name = "Project"
children = ["Task__t"]
attributes = [{ name = "Budget", type = "number" }, { name = "Goal" }]

[[templates.tabs]]
name = "Summary"

[[templates.tabs.sections]]
kind = "form"
title = "Details"
fields = ["Budget__c", "Goal__c", "sponsor"]

[[templates.tabs.sections]]
kind = "list"
template = "Task__t"
columns = ["Notes__c", "Due__c", "owner"]
filters = [{ name = "Dated", when = { attribute = "Due__c", test = "filled" } }]

[[templates.tabs]]
name = "Request"
sections = [{ kind = "create_form", template = "Task__t", fields = ["Due__c", "owner"] }]

[[templates]]
name = "Task"
attributes = [{ name = "Notes" }, { name = "Due", type = "date" }]
"""


def make_office():
    """
    Apollo (program)      olivia: Owner, vera: Viewer
      Billing (project)
        Go-live (task)
    Borealis (program)    olivia: Owner, carlos: Collaborator
    """
    app = load_app(APP, actor=operator())
    apollo, borealis = make_item(app, "Program", "Apollo"), make_item(app, "Program", "Borealis")
    billing = make_item(apollo, "Project", "Billing")
    office = SimpleNamespace(
        apollo=apollo,
        borealis=borealis,
        billing=billing,
        task=make_item(billing, "Task", "Go-live"),
        olivia=person("olivia", "Olivia Marsh"),
        vera=person("vera", "Vera Lind"),
        carlos=person("carlos", "Carlos Núñez"),
    )
    give(office.olivia, "owner", apollo, borealis)
    give(office.vera, "viewer", apollo)
    give(office.carlos, "collaborator", borealis)
    return office


def listed(page):
    """The names in the rows that a listing shows."""
    return page.get_by_role("main").get_by_role("rowheader").get_by_role("link")


def expect_item(page, name):
    expect(page.get_by_role("main").get_by_role("heading", level=1)).to_have_text(name)
    page.wait_for_load_state()
