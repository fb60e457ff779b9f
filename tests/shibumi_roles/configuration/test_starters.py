import io

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from participants.actors import operator
from participants.models import Change
from participants.standing import set_app_admin
from shibumi_roles.configuration.dumping import dump_app
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.configuration.starters.catalogue import STARTERS
from shibumi_roles.configuration.unfinished import Gap, unfinished
from tests.factories import give, make_app, person, roles_on
from tests.pages import Visitor, text_of
from workitems.models import App, Attribute, WorkItem

pytestmark = pytest.mark.django_db
ANN, BO = "ann@example.com", "bo@example.com"


def command(*arguments):
    out = io.StringIO()
    call_command(*arguments, stdout=out)
    return out.getvalue()


def item(name):
    return WorkItem.objects.get(name=name)


@pytest.fixture
def root():
    return person("root", is_superuser=True)


@pytest.fixture
def bring_in(root, tmp_path):
    def run(app, sheet, *flags):
        (file := tmp_path / "sheet.csv").write_text(sheet)
        return command("import_items", file, "--app", app, "--as", root.email, *flags)

    return run


@pytest.mark.parametrize("starter", STARTERS, ids=lambda starter: starter.key)
def test_a_starter_loads_once_and_its_dump_is_stable(starter):
    assert f"would create {starter.name} (" in command("load_app", "--starter", starter.key, "--dry-run")
    assert f"Created {starter.name} (" in command("load_app", "--starter", starter.key)
    assert "already matches" in command("load_app", "--starter", starter.key)
    app = App.objects.get()
    assert {one.gap for one in unfinished(app)} <= {Gap.RESTRICTED_ROLE_NOT_HELD}
    dumped = dump_app(app)
    assert load_app(dumped, actor=operator()).revision == app.revision
    assert dump_app(app) == dumped


def test_an_unknown_starter_lists_the_three():
    with pytest.raises(CommandError, match="portfolio, capital-projects or raci"):
        command("load_app", "--starter", "../raci")


def test_a_changed_starter_is_left_alone_and_another_name_adds_a_second():
    command("load_app", "--starter", "raci")
    edited = dump_app(App.objects.get()).replace('"Effort"', '"Work"')
    app, changes = load_app(edited, actor=operator()), Change.objects.count()
    for flags in ([], ["--dry-run"]):
        with pytest.raises(CommandError, match=r"would overwrite.*--name"):
            command("load_app", "--starter", "raci", *flags)
    assert (dump_app(app), Change.objects.count()) == (edited, changes)
    assert "Created Audit (Audit__app)" in command("load_app", "--starter", "raci", "--name", "Audit")


@pytest.mark.parametrize(
    "flags", [["portfolio"], ["raci", "--name", "PORTFOLIO"], ["raci", "--name", "Portfolio!"]], ids=" ".join
)
def test_another_app_of_that_name_is_left_alone(flags):
    app = make_app("Portfolio")
    before = dump_app(app)
    with pytest.raises(CommandError, match="already an app called “Portfolio”"):
        command("load_app", "--starter", *flags, "--drop-values")
    assert [dump_app(one) for one in App.objects.all()] == [before]


def test_the_raci_starter_takes_a_matrix(bring_in):
    command("load_app", "--starter", "raci")
    bring_in("RACI", "Type,Name\nPlan,Year end")
    matrix = f"Activity,{ANN},{BO}\nSet budget,A,R\nSign contract,C,I"
    letters = ["--letter", "A=Accountable", "--letter", "C=Consulted"]
    bring_in("RACI", matrix, "--under", item("Year end").pk, "--matrix", *letters)
    assert roles_on(item("Set budget")) == {(ANN, "Accountable"), (BO, "Responsible")}
    assert roles_on(item("Sign contract")) == {(ANN, "Consulted"), (BO, "Informed")}
    bring_in("RACI", f"Plan,Activity,{ANN}\nAudit,Sample,R/A", "--matrix", *letters)
    assert roles_on(item("Sample")) == {(ANN, "Responsible"), (ANN, "Accountable")}


def test_a_portfolio_project_that_goes_off_track_asks_its_manager_for_a_plan(bring_in):
    command("load_app", "--starter", "portfolio")
    bring_in("Portfolio", f"Program,Project,Project Manager\nApollo,Billing,{ANN}")
    assert not item("Billing").children.exists()
    bring_in("Portfolio", "Program,Project,Status\nApollo,Billing,Off track")
    assert roles_on(item("Billing").children.get(name="Agree a recovery plan")) == {(ANN, "Owner")}


def test_a_capital_project_has_gates_and_hides_a_contracts_value_from_its_contractor(bring_in):
    command("load_app", "--starter", "capital-projects")
    bring_in("Capital projects", f"Capital plan,Project,Project Manager\nEstates,Depot,{ANN}")
    bring_in("Capital projects", "Work package\nRoof", "--under", item("Depot").pk)
    assert item("Depot").children.filter(template__name="Gate").count() == 4
    bring_in(
        "Capital projects", "Type,Name,Reason\nChange request,Skylight,Dark", "--under", item("Depot").pk
    )
    assert roles_on(item("Skylight")) == {(ANN, "Collaborator")}
    value = Attribute.objects.get(name="Contract value")
    WorkItem.objects.filter(name="Roof").update(values={value.key: "987"})
    contractor, controller = person("cy"), person("di")
    give(contractor, "Contractor__r", item("Roof"))
    give(controller, "Cost_Controller__r", item("Estates"))
    assert "987" in Visitor(controller).get("export", item("Roof"), format="csv").getvalue().decode()
    assert "987" not in Visitor(contractor).get("export", item("Roof"), format="csv").getvalue().decode()


def test_an_empty_installation_offers_starters_to_enterprise_admins_and_tells_others_to_wait(root):
    admin, other = Visitor(root, htmx=False), Visitor(person("otto"), htmx=False)
    for route in ("home", "admin:index", "admin:workitems_app_add"):
        assert "Use Capital projects" in admin.reads(route)
    assert "Set one up in Configuration" in text_of(admin.get("create"))
    assert "Nothing has been set up yet" in other.reads("home")
    assert "Use RACI" not in other.reads("home")

    admin.post("starters", starter="raci")
    assert "New Plan" in admin.reads("home")
    assert "Use RACI" not in admin.reads("home") + admin.reads("admin:index")
    assert "Use RACI" in admin.reads("admin:workitems_app_add")
    assert "You hold no role yet" in other.reads("home")


def test_an_app_admin_is_led_only_through_their_own_apps(scene):
    command("load_app", "--starter", "raci")
    set_app_admin(scene.app, scene.outsider, actor=operator())
    visitor = Visitor(scene.outsider, htmx=False)
    pages = visitor.reads("home") + visitor.reads("first_steps", scene.app)
    assert "New Program" in pages
    assert not [word for word in ("RACI", "Apollo", "Invite an admin") if word in pages]
    assert "role on Apollo" in Visitor(scene.root, htmx=False).reads("first_steps", scene.app)


def test_a_form_that_is_sent_twice_makes_one_app_and_a_taken_name_asks_for_another(root):
    admin = Visitor(root, htmx=False)
    replies = [admin.post("starters", starter="raci", name="Audit") for _ in range(2)]
    assert [reply.url for reply in replies] == [reverse("first_steps", args=[App.objects.get().pk])] * 2

    refused = admin.post("starters", starter="portfolio", name="audit")
    assert refused.status_code == 409
    assert "Give the new app another name." in text_of(refused)
    assert 'value="audit"' in refused.text
    assert admin.post("starters", starter="portfolio", name="x" * 101).status_code == 422
    assert App.objects.count() == 1
