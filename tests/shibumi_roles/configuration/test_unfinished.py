"""The list of what is left to do in an app."""

import pytest
from bs4 import BeautifulSoup
from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants import standing
from participants.actors import operator
from participants.groups import actions as groups
from shibumi_roles.configuration.admin.navigation import url_of
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.configuration.unfinished import Gap, unfinished
from tests.factories import UserFactory, give, make_group, make_item, schema
from tests.pages import Visitor
from tests.shibumi_roles.configuration import finance
from tests.statements import sql_of

ROUGH = """
name = "Rough"
roles = [{ name = "Auditor", level = "view" }, { name = "Finance", level = "view", restricted = true }]

[[templates]]
name = "Program"
top_level = true
roles = [{ role = "Finance" }]
tabs = [{ name = "Money", visible_to = ["Finance"] }]
rules = [
  { name = "Idle", trigger = "created" },
  { name = "Staff", trigger = "created", actions = [
    { kind = "assign_role", role = "viewer", to = "lee@example.com; @Audit" },
  ] },
]

[[templates]]
name = "Risk"
children = ["Risk"]
"""


@pytest.fixture
def rough(db):
    leaver, group = UserFactory(email="lee@example.com"), make_group("Audit")
    app = load_app(ROUGH, actor=operator())
    return app, leaver, group


def gaps(app):
    return [line.gap for line in unfinished(app)]


def test_a_finished_app_has_no_list_and_an_empty_one_asks_for_a_template(db, admin_of):
    app = load_app(
        finance.FILE.replace('name = "Costs"\nvisible_to = ["Finance"]', 'name = "Costs"'), actor=operator()
    )
    assert gaps(app) == []
    assert "unfinished" not in Visitor(admin_of(app)).reads("admin:workitems_app_change", app)
    assert gaps(load_app('name = "Empty"', actor=operator())) == [Gap.NO_TEMPLATE]


def test_the_apps_page_links_each_line_to_where_it_is_mended(rough, admin_of):
    app, leaver, group = rough
    assert Gap.RULE_NAMES_LEAVER not in gaps(app)
    UserFactory(name="Rita Root", is_superuser=True)
    standing.set_standing(leaver.pk, is_active=False, actor=operator())
    groups.delete(group.pk, actor=operator())
    known, admin = schema(app), Visitor(admin_of(app), htmx=False)
    program = known.template_named("Program")
    idle, staff = known.rules_of(program.pk)
    page = BeautifulSoup(admin.get("admin:workitems_app_change", app).text, "lxml")
    assert {link.text: link["href"] for link in page.select(".unfinished a")} == {
        "Nothing can hold Risks, so none can be created.": url_of(known.template_named("Risk")),
        "Programs have no tab that is open to everyone.": url_of(program, "tabs"),
        "The tab “Money” of Programs has no sections.": url_of(program.tabs.get(), "sections"),
        "The role Auditor is enabled on no template.": url_of(known.role_named("Auditor")),
        "Nobody holds the restricted role Finance.": url_of(program, "items"),
        "The rule “Idle” has no actions.": url_of(idle),
        "The rule “Staff” names lee@example.com, who is deactivated.": url_of(staff),
        f"The rule “Staff” names the group “Audit (deleted group {group.pk})”, which no longer exists.": (
            url_of(staff)
        ),
    }
    assert "Only an enterprise admin, such as Rita Root, can give it" in page.text


def test_a_restricted_role_is_held_only_by_an_active_person(rough):
    app, leaver, empty_group = rough
    program = make_item(app, "Program", "Apollo")
    give([leaver, empty_group, "Treasurer"], "Finance", program)
    assert Gap.RESTRICTED_ROLE_NOT_HELD not in gaps(app)
    standing.set_standing(leaver.pk, is_active=False, actor=operator())
    assert Gap.RESTRICTED_ROLE_NOT_HELD in gaps(app)
    give(make_group("Treasury", UserFactory()), "Finance", program)
    assert Gap.RESTRICTED_ROLE_NOT_HELD not in gaps(app)


def test_assignments_are_read_once_for_all_the_restricted_roles_that_nobody_holds(db):
    names = ["Finance", "Legal", "Audit", "Pay"]
    roles = ", ".join(f'{{ name = "{name}", level = "view", restricted = true }}' for name in names)
    enabled = ", ".join(f'{{ role = "{name}" }}' for name in names)
    template = f'{{ name = "Program", top_level = true, roles = [{enabled}] }}'
    app = load_app(f'name = "Strict"\nroles = [{roles}]\ntemplates = [{template}]', actor=operator())
    give(UserFactory(), "Legal", make_item(app, "Program", "Apollo"))
    with CaptureQueriesContext(connection) as queries:
        lines = unfinished(app)
    assert [line.problem.split()[-1] for line in lines] == ["Finance.", "Audit.", "Pay."]
    assert sum("participants_assignment" in sql for sql in sql_of(queries)) == 2
