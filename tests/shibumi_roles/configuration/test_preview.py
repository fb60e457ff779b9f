"""A template's preview, beside the page of a real item in a tree that is built to match."""

from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants.actors import operator
from shibumi_roles.configuration.loading import load_app
from tests.factories import UserFactory, give, make_item, schema
from tests.pages import Visitor
from tests.shibumi_roles.configuration import finance
from tests.statements import sql_of

PREVIEW = "admin:workitems_template_preview"
HIDDEN_VALUES = (Path(__file__).parents[1] / "workspace" / "hidden_values.toml").read_text()
# A tab of each Program that has people on it, and a chart of a limited value.
WORKS = finance.FILE.replace(
    '[[templates.tabs]]\nname = "Costs"',
    """[[templates.tabs]]
name = "Team"
sections = [
  { kind = "form", title = "Leads", fields = ["owner"] },
  { kind = "list", template = "Project", columns = ["owner", "Phase", "Budget", "Bid"] },
  { kind = "chart", template = "Project", group_by = "Phase", total = "Bid" },
  { kind = "count", template = "Project", total = "Cost" },
  { kind = "create_form", template = "Project", fields = ["Phase", "Budget", "owner"] },
]

[[templates.tabs]]
name = "Costs"
""",
)


def choices(app, levels, **others):
    """The template and the query for levels such as "Program: Finance, Viewer > Project:"."""
    known = schema(app)
    parts = [level.split(":") for level in levels.split(">")]
    place = [known.template_named(name) for name, _ in parts]
    query = {"place": "-".join(str(template.pk) for template in place)} | others
    for up, (template, (_, roles)) in enumerate(reversed(list(zip(place, parts, strict=True)))):
        query[f"on-{up}-{template.pk}"] = [
            known.role_named(role).pk for role in roles.split(",") if role.strip()
        ]
    return place[-1], query


def built_for_real(app, made_up, user):
    real = {None: app}
    for one in (top := made_up.path[0], *top.descendants()):
        real[one] = item = make_item(real[one.parent], one.template.name, one.name)
        item.values = {key: value for key, value in one.values.items() if value}
        item.save()
        for role_id in one.roles:
            give(user, schema(app).roles[role_id].api_name, item)
    return real[made_up]


def seen(response):
    """The tabs, and each section's title, fields, columns, rows and values. Who holds a role is left out."""
    page = BeautifulSoup(response.text.replace("<template", "<div").replace("</template", "</div"), "lxml")
    for aside in page.select(
        ".unseen, .hint, .field-mark, .filters, dd:has(.chip), td.is-role, .is-role > dd, .picker"
    ):
        aside.extract()
    parts = "h2, dt, dd, th, td, .amount, .field-label"
    texts = (" ".join(part.text.split()) for part in page.select(f".tabs > *, .sections :is({parts})"))
    return [text for text in texts if text]


@pytest.mark.parametrize(
    ("file", "levels", "is_guest", "shown", "hidden"),
    [
        (WORKS, "Program: Owner", False, "Leads", "Costs"),
        (WORKS, "Program: Finance", True, "Costs", "Leads"),
        (WORKS, "Program: Finance > Project:", False, "Tender", "Money"),
        (WORKS, "Program: > Project: Finance", False, "Money", "Cost"),
        (HIDDEN_VALUES, "Program: Owner", False, "Score", "Finance"),
        (HIDDEN_VALUES, "Program: Finance", False, "Cost", "Score"),
        (HIDDEN_VALUES, "Program: Owner > Risk:", False, "Odds", "Score"),
        (HIDDEN_VALUES, "Program: > Risk: Owner", False, "Summary", "Odds"),
        (HIDDEN_VALUES, "Program: Viewer > Board: Finance", False, "Rating", "Score"),
    ],
    ids=lambda value: "" if len(str(value)) > 50 else str(value),
)
def test_the_preview_shows_what_a_real_items_page_does(admin_of, file, levels, is_guest, shown, hidden):
    app = load_app(file, actor=operator())
    admin, holder = Visitor(admin_of(app), htmx=False), UserFactory(is_guest=is_guest)
    template, query = choices(app, levels, **{"guest": "on"} if is_guest else {})
    preview = admin.get(PREVIEW, template, **query).context["preview"]
    item, visitor = built_for_real(app, preview.item, holder), Visitor(holder, htmx=False)
    everything = []
    for tab in preview.tabs:
        real = seen(visitor.get("tab", item, tab.key))
        assert seen(admin.get(PREVIEW, template, tab=tab.key, **query)) == real
        everything += real
    assert shown in everything
    assert hidden not in everything


@pytest.fixture
def works(db):
    return load_app(finance.FILE, actor=operator())


def test_it_says_which_tabs_are_hidden_and_where_a_condition_decides(works, admin_of):
    admin = Visitor(admin_of(works), htmx=False)
    project, query = choices(works, "Program: Finance > Project:")
    text = admin.reads(PREVIEW, project, **query)
    assert "The tab Money It takes the role Finance, held on the item itself." in text
    assert "The tab Tender It shows only while Phase is not Sealed." in text
    phase = schema(works).attributes_of(project.pk)[0]
    sealed = admin.reads(PREVIEW, project, **query, **{f"value-{phase.pk}": "Sealed"})
    assert "The tab Tender It shows only when Phase is not Sealed, and here that is Sealed." in sealed
    assert "Bid Visible to: Everyone, when Phase is not Sealed." in sealed


def test_without_a_role_or_with_an_unknown_one_there_is_no_page(works, admin_of):
    admin = Visitor(admin_of(works), htmx=False)
    project, query = choices(works, "Program: > Project:")
    assert "Sample Project" in admin.reads(PREVIEW, project)
    assert admin.get(PREVIEW, project, place="gone").context["choices"]["place"].value() == query["place"]
    for extra, why in [({}, "it does not exist"), ({f"on-0-{project.pk}": "x"}, "Projects do not offer")]:
        text = admin.reads(PREVIEW, project, **query | extra)
        assert why in text
        assert "Sample Project" not in text


def test_it_says_in_a_sentence_what_they_can_do(works, admin_of):
    program, query = choices(works, "Program: Owner")
    text = Visitor(admin_of(works), htmx=False).reads(PREVIEW, program, **query)
    assert "They can read, edit, create, copy, move, delete and manage roles of every level." in text


def test_it_reads_no_item_and_no_assignment(works, admin_of):
    admin = Visitor(admin_of(works), htmx=False)
    program, query = choices(works, "Program: Finance")
    with CaptureQueriesContext(connection) as queries:
        assert "Project 1" in admin.reads(PREVIEW, program, **query)
    tables = ("workitems_workitem", "workitems_ancestry", "participants_assignment")
    assert [sql for sql in sql_of(queries) if any(table in sql for table in tables)] == []


def test_the_attributes_list_says_who_sees_each(works, admin_of):
    project = schema(works).template_named("Project")
    page = Visitor(admin_of(works), htmx=False).get("admin:workitems_template_attributes", project)
    head, *rows = (
        [c.text.strip() for c in row.select("th, td")] for row in BeautifulSoup(page.text, "lxml")("tr")
    )
    assert {row[0]: row[head.index("Visible to")] for row in rows} == {
        "Phase": "Everyone",
        "Budget": "Finance on the item itself",
        "Cost": "Finance, through a tab of the Program",
        "Bid": "Everyone, when Phase is not Sealed",
    }


def test_a_template_links_only_to_items_that_the_viewer_can_read(works, admin_of):
    admin, project = admin_of(works), schema(works).template_named("Project")
    mine, other = make_item(works, "Program", "Apollo"), make_item(works, "Program", "Gemini")
    bridge, tunnel = make_item(mine, "Project", "Bridge"), make_item(other, "Project", "Tunnel")
    dam = make_item(other, "Project", "Dam")

    def listed(user):
        return Visitor(user, htmx=False).get("admin:workitems_template_items", project).context["items"]

    assert listed(admin) == []
    give(admin, "viewer", mine, dam)
    assert listed(admin) == [bridge, dam]
    assert listed(UserFactory(is_superuser=True)) == [bridge, dam, tunnel]


def test_an_item_links_to_its_template_for_its_apps_admins_at_no_cost(works, admin_of):
    program = make_item(works, "Program", "Apollo")
    other_app = load_app('name = "Other"', actor=operator())
    admin, other_admin, reader = users = admin_of(works), admin_of(other_app), UserFactory()
    give(list(users), "viewer", program)
    for user, is_offered in [(admin, True), (other_admin, False), (reader, False)]:
        visitor = Visitor(user)
        for route, asked in [("item", 1), ("item_head", 0)]:
            with CaptureQueriesContext(connection) as queries:
                text = visitor.reads(route, program)
            assert sum("workitems_appgrant" in sql for sql in sql_of(queries)) == asked
            assert ("Configure template" in text) == (is_offered and route == "item")
