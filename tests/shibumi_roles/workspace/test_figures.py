from types import SimpleNamespace

import pytest

from participants.actors import operator
from shibumi_roles.configuration.loading import load_app
from tests.factories import give, make_item, person, schema
from tests.pages import Visitor

APP = """
name = "Works"
roles = [{ name = "Finance", level = "view" }]

[[templates]]
name = "Program"
top_level = true
children = ["Project__t", "Board__t"]
roles = [{ role = "Finance__r" }]

[[templates]]
name = "Project"
children = ["Project__t"]
roles = [{ role = "Finance__r" }]
attributes = [
  { name = "Status", type = "choice", choices = ["Green", "Red"] },
  { name = "Cost", type = "number" },
]
tabs = [
  { name = "Summary", attributes = ["Status__c"] },
  { name = "Money", visible_to = ["Finance__r"], attributes = ["Cost__c"] },
]

[[templates]]
name = "Board"
kind = "presentation"

[[templates.tabs]]
name = "Figures"
sections = [
  { kind = "count", title = "All", template = "Project__t" },
  { kind = "count", title = "Red", template = "Project", when = { attribute = "Status", value = "Red" } },
  { kind = "chart", title = "By status", template = "Project__t", group_by = "Status__c" },
  { kind = "count", title = "Spend", template = "Project__t", total = "Cost__c" },
]
"""


@pytest.fixture
def works(db):
    app = load_app(APP, actor=operator())
    keys = {one.name: one.key for one in schema(app).attributes.values()}

    def project(under, **values):
        item = make_item(under, "Project", "A project")
        item.values = {keys[name]: value for name, value in values.items()}
        item.save()
        return item

    program = make_item(app, "Program", "Apollo")
    red = project(program, Status="Red", Cost="1000.1")
    project(red, Status="Red", Cost="0.2")
    project(program, Status="Green", Cost="50")
    project(program)
    elsewhere = project(make_item(app, "Program", "Gemini"), Status="Red", Cost="7")
    board = make_item(program, "Board", "Pack")
    return SimpleNamespace(program=program, red=red, elsewhere=elsewhere, board=board, user=person("vera"))


def figures(works):
    sections = Visitor(works.user).get("item", works.board).context["sections"]
    return {
        one.layout.title: [(bar.label, bar.text, bar.share) for bar in one.content]
        if one.layout.kind == "chart"
        else one.content.text
        for one in sections
    }


def test_figures_cover_the_parents_subtree_and_leave_out_a_hidden_total(works):
    give(works.user, "owner", works.program, works.elsewhere)
    bars = [("Green", "1", 50), ("Red", "2", 100), ("Not set", "1", 50)]
    assert figures(works) == {"All": "4", "Red": "2", "By status": bars}


def test_figures_count_only_what_the_viewer_can_read(works):
    give(works.user, "viewer", works.board, works.elsewhere)
    assert figures(works)["All"] == "0"
    give(works.user, "viewer", works.red)
    assert figures(works)["By status"] == [("Green", "0", 0), ("Red", "2", 100)]


def test_a_total_adds_only_the_values_that_the_viewer_sees(works):
    give(works.user, "viewer", works.program)
    give(works.user, "Finance", works.red)
    assert figures(works)["Spend"] == "1,000.3"
    give(works.user, "Finance", works.program)
    assert figures(works)["Spend"] == "1,050.3"
