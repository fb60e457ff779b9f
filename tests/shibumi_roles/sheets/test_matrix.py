import io

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from shibumi_roles.sheets.dialogue import Undecided
from shibumi_roles.sheets.matrix import export
from tests.factories import give, make_item, make_role, person, revise, roles_on
from workitems.errors import Refusal
from workitems.models import AccessLevel, WorkItem

ANN, BO = "ann@example.com", "bo@example.com"
LETTERS = {"a": "Accountable", "C": "Consulted"}
FLAGS = ["--matrix", "--letter", "A=Accountable", "--letter", "C=Consulted"]


@pytest.fixture(autouse=True)
def raci(scene):
    for name in ("Responsible", "Accountable", "Consulted", "Informed"):
        make_role(scene.app, name, AccessLevel.EDIT)


@pytest.fixture
def command(scene, tmp_path):
    def run(content, *flags, under=scene.sibling):
        file, out = tmp_path / "matrix", io.StringIO()
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        place = ["--app", "Portfolio", "--as", scene.owner.email, *(["--under", under.pk] if under else [])]
        call_command("import_items", file, *place, *flags, stdout=out)
        return out.getvalue()

    return run


def held(name):
    return roles_on(WorkItem.objects.get(name=name))


def test_a_matrix_is_offered_then_asks_about_shared_initials_and_gives_roles(command):
    text = (
        f'#,Name,{ANN},Bo Ek {BO},"Tax, EMEA",Remarks\n1,Plan,A*,r,-,See a lawyer\n2,Sign,RA,"C, I",Informed,'
    )
    said = command(text, "--dry-run")
    assert '--matrix --letter "A=Accountable" --letter "C=Consulted"' in said
    assert "Roles added" not in said
    with pytest.raises(CommandError, match=r'(?s)could be Accountable or Admin.*--letter "C=Collaborator"'):
        command(text, "--matrix")
    assert "Ignored columns: A (#), F (Remarks)" in command(text, *FLAGS)
    assert held("Plan") == {(ANN, "Accountable"), (BO, "Responsible")}
    assert held("Sign") == {
        *[(ANN, "Responsible"), (ANN, "Accountable"), (BO, "Consulted"), (BO, "Informed")],
        ("Tax, EMEA", "Informed"),
    }
    assert "Nothing to change." in command(text, *FLAGS)


def test_other_columns_of_letters_are_not_offered_as_a_matrix(command):
    assert "matrix" not in command("Name,Grade,Priority,Done\nPlan,A,H,Y\nSign,C,L,N")


def test_a_participant_who_is_headed_like_a_role_does_not_make_open_resources_of_letters(command):
    text = "Name,Sponsor,Lead\nPlan,A,R\nSign,R/A,I"
    with pytest.raises(CommandError, match="--matrix"):
        command(text)
    assert "New open resources: 2 (A, R/A)" in command(text, "--map", "Sponsor=Sponsor", "--dry-run")
    command(text, *FLAGS)
    assert held("Plan") == {("Sponsor", "Accountable"), ("Lead", "Responsible")}


def test_a_cell_changes_only_its_participants_roles_among_those_of_the_matrix(command, scene):
    ann, bo, cy = map(person, ["ann", "bo", "cy"])
    plan, sign = (make_item(scene.sibling, "Project", name) for name in ("Plan", "Sign"))
    give([ann, bo, cy], "Accountable", plan, sign)
    give(ann, "owner", plan, sign)
    said = command(f"Name,{ANN},{BO}\nPlan,R,\nSign,(none),A", *FLAGS)
    assert held("Plan") == {
        (ANN, "Responsible"),
        (ANN, "Owner"),
        (BO, "Accountable"),
        (cy.email, "Accountable"),
    }
    assert held("Sign") == {(BO, "Accountable"), (cy.email, "Accountable")}
    assert "leaves out 2 roles" in said


def test_what_names_no_role_or_no_participant_is_refused_with_its_place(command, load, scene):
    for text, flags, cause in [
        (f"Name,{ANN}\nPlan,Wizard", [], 'row 2 of column B .* no role.*\n  --letter "Wizard=ROLE"'),
        (f"Name,{ANN}\nPlan,{'word ' * 9}", [], "Row 2, column B"),
        ("Name,ann@\nPlan,R", [], "Row 1, column B .*not a valid"),
        (f"Name,{ANN} {BO}\nPlan,R", [], "not one participant"),
        (f"Name,{ANN}\nPlan,R", ["--letter", "R=Nope"], "no role “Nope”"),
        ("Name,Remarks\nPlan,Later", [], "This is not a matrix"),
    ]:
        with pytest.raises(CommandError, match=cause):
            command(text, "--matrix", *flags)
    with pytest.raises(CommandError, match="Add --matrix"):
        command("Name\nPlan", "--letter", "R=Owner")
    assert not scene.sibling.children.exists()
    command(f"Name,{ANN},{BO}\nPlan,X,Z", "--matrix", "--letter", "x=Viewer", "--letter", "Z=")
    assert held("Plan") == {(ANN, "Viewer")}


def test_the_ceiling_and_the_bar_on_guests_hold(load, scene):
    guest = person("greta", is_guest=True)
    give(guest, "collaborator", scene.workstream)
    for user, cell in [(scene.collaborator, "Owner"), (guest, "R")]:
        with pytest.raises(Refusal):
            load(f"Name,{ANN}\nBilling,{cell}", user, under=scene.workstream, matrix=True)
    load(f"Name,{ANN}\nBilling,R", scene.collaborator, under=scene.workstream, matrix=True)
    assert {role for who, role in held("Billing") if who == ANN} == {"Responsible"}


def test_the_page_asks_before_an_initial_gives_an_admin_level_role(load, scene):
    text = f"Name,{ANN}\nPlan,S"
    with pytest.raises(Undecided, match="What does “S” stand for"):
        load(text, under=scene.sibling, matrix=True, attended=True)
    load(text, under=scene.sibling, matrix=True, attended=True, letters={"S": "Informed"})
    assert held("Plan") == {(ANN, "Informed")}


def test_a_row_of_role_names_is_not_the_header_and_a_legend_is_pointed_out(command):
    text = f"Name,{ANN},{BO},Tax\nPlan,Owner,Viewer,Informed\nSign,Viewer,,\nLegend\nR = Responsible"
    assert "--skip-row 4 --skip-row 5" in command(text, "--matrix")
    assert held("Plan") == {(ANN, "Owner"), (BO, "Viewer"), ("Tax", "Informed")}


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_reviews_matrix_imports_back_unchanged_and_copies_the_roles(command, client, scene, kind):
    odd = [make_role(scene.app, name, AccessLevel.VIEW) for name in ("Q/A", "=Sum", "Both")]
    odd[-1].name = "Owner; Viewer"
    odd[-1].save()
    revise(scene.app)
    people = [person("ann", 'Lee, "Ann"; <x@example.com>'), person("+bo"), person("cy")]
    for who in [*people, "Test; lead, EMEA", "Owner"]:
        for role in ("owner", "viewer"):
            give(who, role, scene.workstream)
        for role in odd:
            give(who, role.api_name, scene.project)
    give(people[0], "collaborator", make_item(scene.project, "Milestone", "=1+1"))
    people[2].is_active = False
    people[2].save()
    client.force_login(scene.owner)
    url = reverse("review_export", args=[scene.program.pk])
    content = b"".join(client.get(url, {"format": kind, "of": "roles"}).streaming_content)
    said = command(content, "--matrix", under=None)
    assert "Nothing to change." in said
    assert said.count("Note:") == 1

    before = {item.name: roles_on(item) for item in WorkItem.objects.all()}
    people[2].is_active = True
    people[2].save()
    scene.project.assignments.all().delete()
    command(content, "--matrix", under=None)
    assert {item.name: roles_on(item) for item in WorkItem.objects.all()} == before


def test_a_matrix_too_wide_to_import_is_not_exported(client, scene, monkeypatch):
    client.force_login(scene.owner)
    monkeypatch.setattr(export, "MOST_PARTICIPANTS", 1)
    answer = client.get(reverse("review_export", args=[scene.program.pk]), {"of": "roles"})
    assert "takes 1 participants" in answer.text
