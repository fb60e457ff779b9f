"""Groups in role cells, in the People step and in a matrix, there and back."""

import io

import pytest

from participants.groups.actions import change_members
from participants.models import Assignment, OpenResource
from participants.review.survey import survey
from shibumi_roles.sheets import exporting, importing, promises, reading
from shibumi_roles.sheets.dialogue import Dialogue
from shibumi_roles.sheets.matrix import export as role_matrix
from tests.factories import by, give, make_group, make_role, mention, revise
from tests.pages import Visitor
from tests.shibumi_roles.sheets.test_people_step import mapped, send, step_of
from workitems.models import AccessLevel, Column, Section, Tab, WorkItem

NAMES = [
    "Finance team",
    "Sales; EMEA",
    'The "A" team',
    "Ops (50%)",
    "a@example.com",
    "x;=1",
    "[HR",
    "Tax, EU",
]


def viewers(name):
    held = Assignment.objects.filter(item__name=name, role__name="Viewer")
    return {f"@{a.group.name}" if a.group else a.user.email if a.user else a.open_resource.name for a in held}


@pytest.mark.parametrize(
    ("cell", "holders"),
    [
        ("@finance TEAM", {"@Finance team"}),
        ("'@Finance team; vera@example.com", {"@Finance team", "vera@example.com"}),
        ("@Finance team; [Finance team]", {"@Finance team", "Finance team"}),
        ('Tester[50%], @"Sales; EMEA", @Ops (50%)', {"Tester", "@Sales; EMEA", "@Ops (50%)"}),
        ("Bo Ek (bo@example.com)\n@Finance team", {"bo@example.com", "@Finance team"}),
        ('@"a@example.com"', {"@a@example.com"}),
    ],
)
def test_a_cell_names_groups_beside_other_holders(scene, load, cell, holders):
    for name in NAMES:
        make_group(name)
    load('Name,Viewer\nPlan,"{}"'.format(cell.replace('"', '""')), under=scene.sibling)
    assert viewers("Plan") == holders


def test_escaped_cells_can_be_joined_and_a_flag_tells_a_group_from_its_namesake(scene, load):
    make_group("Audit"), make_group("Legal")
    people = {"@Old": "@Legal", "Audit": "vera@example.com"}
    load("Name,Viewer,Viewer,Viewer\nPlan,Audit,'@Audit,'@old", under=scene.sibling, people=people)
    assert viewers("Plan") == {"vera@example.com", "@Audit", "@Legal"}


def test_an_unknown_group_is_a_fault_and_never_an_open_resource(scene, load):
    [fault] = load.faults("Name,Viewer\nPlan,@Finanse", under=scene.sibling)
    assert "There is no group named “Finanse”" in fault
    assert not OpenResource.objects.exists()


@pytest.mark.parametrize("kind", ["csv", "xlsx", "matrix csv", "matrix xlsx"])
def test_an_export_with_groups_imports_back_and_restores_their_roles(scene, kind):
    groups = [make_group(name) for name in NAMES]
    give([*groups, "Finance team"], "viewer", scene.project)
    give(groups[0], "collaborator", scene.milestone)
    file = io.BytesIO()
    if kind == "csv":
        file.writelines(exporting.csv_chunks(scene.owner, scene.app, scene.project.pk))
        assert b",@" not in file.getvalue()
    elif kind == "xlsx":
        exporting.write_xlsx(scene.owner, scene.app, scene.project.pk, file)
    else:
        write = role_matrix.write_csv if "csv" in kind else role_matrix.write_xlsx
        write(survey(scene.owner, scene.project.pk), file)
    file.seek(0)
    options = importing.Options(matrix="matrix" in kind)
    table = importing.read(file, scene.app, options)
    assert not importing.run(table, scene.app, options, actor=by(scene.owner)).changes_something
    Assignment.objects.exclude(group=None).delete()
    summary = importing.run(table, scene.app, options, actor=by(scene.owner))
    assert summary.roles_added == {"Viewer": len(NAMES), "Collaborator": 1}
    assert viewers("Billing") == {"Finance team", *(f"@{name}" for name in NAMES)}


def test_a_matrix_clears_a_group_and_leaves_its_members_and_namesakes_alone(scene, load):
    give([make_group("Tax, EU", scene.outsider), "Tax, EU", scene.outsider], "viewer", scene.project)
    load(f'ID,Name,"@Tax, EU"\n{scene.project.pk},Billing,(none)', matrix=True)
    assert viewers("Billing") == {"Tax, EU", scene.outsider.email}


def test_the_preview_counts_people_and_guests_and_is_outdated_by_a_new_member(scene):
    group = make_group("Audit", scene.viewer, scene.guest)
    table, options = (
        reading.read(io.BytesIO(b"Name,Viewer\nPlan,@Audit")),
        importing.Options(scene.sibling.pk),
    )
    shown = importing.preview(table, scene.app, options, user=scene.owner)
    assert shown.groups == ["Audit (2 people, 1 of them a guest)"]
    change_members(group.pk, add=[mention(scene.outsider)], actor=by(scene.root))
    with pytest.raises(promises.Outdated):
        importing.run(table, scene.app, options, actor=by(scene.owner), promised=shown.promise)
    shown = importing.preview(table, scene.app, options, user=scene.owner)
    importing.run(table, scene.app, options, actor=by(scene.owner), promised=shown.promise)
    assert viewers("Plan") == {"@Audit"}


def test_a_bare_name_is_taken_for_a_group_only_with_a_yes(scene):
    make_group("Audit", scene.viewer), make_group("Legal")
    table, dialogue = reading.read(io.BytesIO(b"Name,Viewer\nPlan,audit")), Dialogue()
    options = importing.Options(scene.sibling.pk, match_names=True)
    shown = importing.preview(table, scene.app, options, user=scene.owner, dialogue=dialogue)
    assert shown.new_open_resources == ["audit"]
    assert list(dialogue.notices.values()) == ['--person "audit=@Audit"']

    owner = Visitor(scene.owner)
    job = mapped(owner, scene.sibling, ["audit", "Lawyers"])
    assert "Suggested: @Audit Choose Group Audit" in owner.reads("import_people", job)
    answers = {"suggested-0": "@Audit", "accept": "yes", "choice-1": "other", "who-1": "@Legal"}
    send(owner, "import_people", job, **answers)
    assert job.options["people"] == {"audit": "@Audit", "Lawyers": "@Legal"}
    assert step_of(job) == "preview"
    assert "Groups given roles (2) Audit (1 person)" in owner.reads("import_preview", job)


def test_a_new_row_opens_a_limited_tab_through_a_group_only_for_its_members(scene, load, cost):
    tab = Tab.objects.create(template=cost.template, name="Money")
    tab.visible_to.add(make_role(scene.app, "Finance", AccessLevel.VIEW))
    Column.objects.create(section=Section.objects.create(tab=tab, kind="form"), attribute=cost)
    revise(scene.app)
    make_group("Theirs", scene.viewer), make_group("Mine", scene.owner)
    [fault] = load.faults("Name,Finance,Whole cost\nPlan,@Theirs,5", under=scene.sibling)
    assert "Whole cost" in fault
    load("Name,Finance,Whole cost\nPlan,@Mine,5", under=scene.sibling)
    assert WorkItem.objects.get(name="Plan").values == {cost.key: "5"}
