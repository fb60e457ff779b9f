from io import StringIO

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants.actors import operator
from participants.models import User
from shibumi_roles.configuration import comparing
from shibumi_roles.configuration.loading import load_app
from tests.factories import UserFactory, give, make_group, make_items
from tests.pages import text_of
from tests.shibumi_roles.configuration.finance import FILE, make_works, named, store
from tests.shibumi_roles.configuration.previews import agree
from tests.shibumi_roles.configuration.test_admin import Admin
from workitems.models import Role, Section, Tab, TemplateContent, WorkItem

LIMIT = 'visible_to = ["Finance"]\nheld_here_only = true\n'
MONEY = f'[[templates.tabs]]\nname = "Money"\n{LIMIT}attributes = ["Budget"]\n'
OPENED = FILE.replace(LIMIT, "")
RESTRICTED = FILE.replace('level = "view" }', 'level = "view", restricted = true }')
COLUMN = '{ kind = "list", template = "Project", columns = ["Cost"] }'
FIGURE = '{ kind = "count", template = "Project", total = "Cost" }'
COSTS = f"sections = [{COLUMN}]\n"
OVERVIEW = '[[templates.tabs]]\nname = "Overview"\nvisible_to = ["Owner"]\nsections = [{}]\n'
BUDGET_TO_ALL = {"Budget on Projects": "Fay Gus Olivia"}


@pytest.fixture
def works(db):
    return make_works()


def exposed_by(text, **options):
    told = []
    load_app(text, actor=operator(), on_exposure=told.append, **options)
    return {
        ("" if readers.certain else "possibly ") + readers.attributes: " ".join(map(str, readers.people))
        for exposure in told
        for readers in exposure.readers
    }


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (MONEY, "", BUDGET_TO_ALL),
        (LIMIT, "", BUDGET_TO_ALL),
        ('attributes = ["Budget"]', "", BUDGET_TO_ALL),
        ('attributes = ["Phase"]', 'attributes = ["Phase", "Budget"]', BUDGET_TO_ALL),
        ("held_here_only = true", "", {"Budget on Projects": "Fay"}),
        (LIMIT, LIMIT.replace('"Finance"', '"Finance", "Viewer"'), {"Budget on Projects": "Gus"}),
        ('value = "Sealed"', 'value = "Open"', {"Bid on Projects": "Fay Finn Gus Olivia"}),
        ('["Finance"]\nsections', '["Finance", "Owner"]\nsections', {"Cost on Projects": "Olivia"}),
        (LIMIT, LIMIT.replace('"Finance"', '"Finance", "Sponsor"'), {}),
        ('attributes = ["Bid"]', 'attributes = ["Bid", "Budget"]', {}),
        (COSTS, COSTS + OVERVIEW.format(COLUMN), {"Cost on Projects": "Olivia"}),
        (COSTS, COSTS + OVERVIEW.format(FIGURE), {"Cost on Projects": "Olivia"}),
        (COSTS, COSTS + OVERVIEW.format(COLUMN.replace("Cost", "Budget")), {}),
        ('name = "Money"', 'name = "Funds"', {}),
        ('name = "Summary"', 'name = "Summary"\nvisible_to = ["Owner"]', {}),
    ],
)
def test_a_change_names_exactly_those_who_gain_a_stored_value(works, old, new, expected):
    assert old in FILE
    assert exposed_by(FILE.replace(old, new)) == expected


def test_opening_a_tab_that_nobody_saw_names_every_reader(works):
    limited = FILE.replace('level = "view" }', 'level = "view" }, { name = "Audit", level = "view" }')
    assert exposed_by(limited.replace(LIMIT, 'visible_to = ["Audit"]\n')) == {}
    assert exposed_by(OPENED) == {"Budget on Projects": "Fay Finn Gus Olivia"}


@pytest.mark.parametrize(
    ("text", "role", "people"),
    [
        (FILE, "Finance", ["Colin", "Olivia"]),
        (
            RESTRICTED.replace(LIMIT, LIMIT.replace('"Finance"', '"Finance", "Sponsor"')),
            "Sponsor",
            ["Olivia"],
        ),
    ],
)
def test_freeing_a_role_names_the_managers_who_could_take_it(works, text, role, people):
    give([named("Colin"), named("Gwen", is_guest=True)], "collaborator", works.billing)
    give(named("Otto"), "owner", works.empty)
    give(User.objects.get(name="Finn"), "owner", works.billing)
    assert exposed_by(RESTRICTED) == {}
    told = []
    load_app(text, actor=operator(), on_exposure=told.append)
    [readers] = [readers for readers in told[0].readers if "Budget" in readers.attributes]
    assert (readers.role_to_take, list(map(str, readers.people))) == (role, people)


def test_unticking_restricted_on_the_page_needs_a_tick(works):
    load_app(RESTRICTED, actor=operator())
    mei, role = Admin("mei", works.app), Role.objects.get(name="Finance")
    unticked = {"name": role.name, "api_name": role.api_name, "level": role.level}
    unticked["enable_on"] = list(works.app.templates.all())
    asked = mei.send("role_change", role, **unticked)
    assert "Budget and Cost on Projects: 1 more person, who could give themselves the role" in text_of(asked)
    assert Role.objects.get(pk=role.pk).restricted
    assert mei.confirm(asked, **unticked).status_code == 302
    assert not Role.objects.get(pk=role.pk).restricted


def test_dropping_the_value_that_kept_a_tab_shut_is_named(works):
    by_choice = FILE.replace('test = "is_not", value = "Sealed"', 'test = "empty"')
    assert exposed_by(by_choice) == {}
    gained = exposed_by(by_choice.replace('"Open", "Sealed"', '"Open"'), drop_values=True)
    assert gained == {"possibly Bid on Projects": "Fay Finn Gus Olivia"}


def test_an_enterprise_admin_is_named_too(works):
    named("Ruth", is_superuser=True)
    assert exposed_by(OPENED) == {"Budget on Projects": "Fay Gus Olivia Ruth"}


def test_nothing_is_said_where_no_value_is_stored(works):
    store(works.billing, Phase="Open")
    assert exposed_by(OPENED) == {}


def add_projects(works, count):
    items = make_items(works.program, "Project", map(str, range(count)))
    WorkItem.objects.filter(id__among=[item.pk for item in items]).update(values=works.billing.values)
    return items


def test_a_gain_on_the_last_of_many_items_is_found_in_as_many_queries(works):
    ivy, counts = named("Ivy"), []
    for count in (comparing.FIRST_LOOK + 5, 300):
        *others, last = add_projects(works, count)
        give(ivy, "Finance", *others)
        with CaptureQueriesContext(connection) as queries:
            load_app(OPENED, actor=operator(), on_exposure=lambda exposure: None)
        counts.append(len(queries))
        load_app(FILE, actor=operator())
    assert counts[0] == counts[1]
    give(ivy, "viewer", last)
    assert exposed_by(OPENED) == {"Budget on Projects": "Fay Gus Ivy Olivia"}


def test_past_the_limit_on_work_nobody_is_left_out(works, monkeypatch):
    monkeypatch.setattr(comparing, "WORK_LIMIT", comparing.QUERY_WORK + 1)
    assert exposed_by(OPENED) == {
        "Budget on Projects": "Olivia",
        "possibly Budget on Projects": "Fay Finn Gus",
    }


def test_the_command_warns_and_loads(works, tmp_path):
    (path := tmp_path / "app.toml").write_text(OPENED)
    out, err = StringIO(), StringIO()
    call_command("load_app", path, stdout=out, stderr=err)
    assert out.getvalue() == "Updated Works (Works__app).\n"
    assert err.getvalue() == (
        "Warning: This change shows stored values to people from whom they were hidden.\n"
        "  Budget on Projects: 3 more people: Fay (fay@example.com), Gus (gus@example.com, guest) "
        "and Olivia (olivia@example.com).\n"
    )
    assert not Tab.objects.get(name="Money").visible_to.exists()


def test_a_program_that_loads_a_file_gets_a_warning_in_its_log(works, caplog):
    load_app(OPENED, actor=operator())
    assert "Budget on Projects: 3 more people" in caplog.text


def test_deleting_a_tab_needs_a_tick_which_stands_for_the_people_shown(works):
    mei, tab = Admin("mei", works.app), Tab.objects.get(name="Money")
    assert "Its 1 section is deleted too." in text_of(mei.open("tab_delete", tab))
    asked = mei.send("tab_delete", tab)
    assert "Budget on Projects: 3 more people" in text_of(asked)
    assert not [secret for secret in ("Apollo", "Billing", "7001", "1 item") if secret in text_of(asked)]
    give(named("Nina"), "viewer", works.billing)
    again = mei.confirm(asked)
    assert "Nina (nina@example.com)" in text_of(again)
    assert Tab.objects.filter(pk=tab.pk).exists()
    assert mei.confirm(again).status_code == 302
    assert not Tab.objects.filter(pk=tab.pk).exists()


def test_deleting_a_section_asks_only_if_it_hid_something(works):
    mei = Admin("mei", works.app)
    assert "Bid on Projects" in text_of(mei.send("section_delete", Section.objects.get(tab__name="Tender")))
    mei.saves("section_delete", Section.objects.get(tab__name="Summary"))


def test_an_upload_needs_a_tick(works):
    mei = Admin("mei", works.app)
    asked = mei.upload(works.app, OPENED)
    assert "Gus (gus@example.com, guest)" in text_of(asked)
    assert Tab.objects.get(name="Money").visible_to.exists()
    assert agree(mei, asked, but="exposure").status_code == 200
    assert agree(mei, asked).status_code == 302
    assert not Tab.objects.get(name="Money").visible_to.exists()


def test_deleting_a_content_says_what_stands_under_it(works):
    program, project = works.program.template, works.billing.template
    top = TemplateContent.objects.create(template=program, child=project, name="Top")
    mei = Admin("mei", works.app)
    assert "? This cannot be undone." in text_of(mei.open("templatecontent_delete", top))
    TemplateContent.objects.create(template=program, child=project, name="Inner", under=top)
    assert "The 1 content under it is deleted too." in text_of(mei.open("templatecontent_delete", top))


def test_a_table_that_shows_a_namesake_names_its_new_readers(works):
    with_tasks = FILE.replace('children = ["Project"]', 'children = ["Project", "Task"]').replace(
        COSTS, 'sections = [{ kind = "table", columns = ["Project__t.Cost__c"] }]\n'
    )
    with_tasks += '[[templates]]\nname = "Task"\nattributes = [{ name = "Cost", type = "number" }]\n'
    assert exposed_by(with_tasks) == {}
    program = WorkItem.objects.get(pk=works.program.pk)
    store(make_items(program, "Task", ["Survey"])[0], Cost="7004")
    gained = exposed_by(with_tasks.replace('["Finance"]\nsections', '["Finance", "Owner"]\nsections'))
    assert gained == {"Cost on Projects": "Olivia", "Cost on Tasks": "Olivia"}


def test_members_are_named_unless_a_group_showed_them_the_values_already(works):
    mia, tom = named("Mia"), named("Tom")
    give(make_group("Readers", mia, tom, named("Una", is_active=False)), "viewer", works.billing)
    give(make_group("Treasury", tom), "Finance", works.billing)
    give(make_group("Elsewhere", named("Ed")), "viewer", works.empty)
    assert exposed_by(OPENED) == {"Budget on Projects": "Fay Gus Mia Olivia"}


def test_a_large_group_takes_one_look_so_its_members_are_named_for_certain(works, monkeypatch):
    monkeypatch.setattr(comparing, "WORK_LIMIT", 10 * comparing.QUERY_WORK)
    give(make_group("Everyone", *UserFactory.create_batch(30, name="Member")), "viewer", works.billing)
    assert exposed_by(OPENED) == {"Budget on Projects": f"Fay Gus {'Member ' * 30}Olivia"}
