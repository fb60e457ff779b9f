"""The titles of sections that were given none."""

from participants.actors import operator
from shibumi_roles.configuration.loading import load_app
from tests.factories import give, make_item, person
from tests.pages import Visitor

FILE = """
name = "Works"
roles = [{ name = "Finance", level = "view" }]

[[templates]]
name = "Program"
top_level = true
children = ["Project"]
roles = [{ role = "Finance" }]

[[templates.tabs]]
name = "Figures"
sections = [
  { kind = "count", template = "Project", when = { attribute = "Status", value = "Red" } },
  { kind = "chart", template = "Project", group_by = "Status" },
  { kind = "table", when = { attribute = "Finish", test = "below", value = 2027-03-31 } },
  { kind = "view", title = "Unrated", template = "Project", when = { attribute = "Status", test = "empty" } },
  { kind = "count", template = "Project", total = "Budget" },
  { kind = "chart", template = "Project", total = "Budget", group_by = "Status" },
  { kind = "list", template = "Project", when = { attribute = "Budget", test = "above", value = 5000 } },
]

[[templates]]
name = "Project"
attributes = [
  { name = "Status", type = "choice", choices = ["Green", "Red"] },
  { name = "Finish", type = "date" },
  { name = "Budget", type = "number" },
]
tabs = [
  { name = "Summary", attributes = ["Status", "Finish"] },
  { name = "Money", visible_to = ["Finance"], attributes = ["Budget"] },
]
"""
OPEN_TO_ALL = [
    "Projects where Status is Red",
    "Projects by Status",
    "Projects where Finish is before 31 Mar 2027",
    "Unrated",
]


def test_a_title_says_what_is_counted_and_names_nothing_hidden(db):
    program = make_item(load_app(FILE, actor=operator()), "Program", "Apollo")
    give(fay := person("fay"), "Finance", program)
    give(olivia := person("olivia"), "owner", program)
    to_fay, to_olivia = (Visitor(user, htmx=False).get("item", program) for user in (fay, olivia))
    assert [section.layout.title for section in to_fay.context["sections"]] == [
        *OPEN_TO_ALL,
        "Total Budget of Projects",
        "Total Budget of Projects by Status",
        "Projects where Budget is above 5,000",
    ]
    assert [section.layout.title for section in to_olivia.context["sections"]] == [*OPEN_TO_ALL, "Projects"]
    assert "Budget" in to_fay.text
    assert "Budget" not in to_olivia.text
