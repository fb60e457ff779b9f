"""Ends in role cells and in a matrix, there and back."""

import io
from datetime import UTC, datetime

import pytest
import time_machine
from django.core.management import call_command

from participants.models import Assignment, User
from participants.review.survey import survey
from shibumi_roles.lifecycle.undoing import undo
from shibumi_roles.sheets import exporting, importing, promises, reading
from shibumi_roles.sheets.dialogue import Dialogue, Undecided
from shibumi_roles.sheets.matrix import export as role_matrix
from tests.factories import by, give, make_group, make_role
from workitems.models import AccessLevel

MARCH, JUNE = datetime(2027, 4, 1, tzinfo=UTC), datetime(2027, 7, 1, tzinfo=UTC)
VERA, OTTO = "vera@example.com", "otto@example.com"


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(datetime(2027, 1, 15, 12, tzinfo=UTC)) as clock:
        yield clock


def ends_on(name, role="Viewer"):
    held = Assignment.objects.filter(item__name=name, role__name=role)
    rows = held.values_list("user__email", "open_resource__name", "group__name", "until")
    return {email or resource or f"@{group}": until for email, resource, group, until in rows}


def sheet(cell, name="Plan", header="Viewer"):
    return 'Name,{}\n{},"{}"'.format(header, name, cell.replace('"', '""'))


def move_to(user, zone):
    User.objects.filter(pk=user.pk).update(time_zone=zone)
    user.refresh_from_db()


@pytest.mark.parametrize(
    ("cell", "ends"),
    [
        (f"{VERA} until 2027-03-31; {OTTO}", {VERA: MARCH, OTTO: None}),
        (f"{VERA}, Berg, Otto <{OTTO}> UNTIL 2027-07-01T02:00+02:00", {VERA: None, OTTO: JUNE}),
        (f"{VERA} (until 2027-03-31)\n[Tester] until (none)", {VERA: MARCH, "Tester": None}),
        ('\'@"Sales; EMEA" until 2027-03-31, Tester', {"@Sales; EMEA": MARCH, "Tester": None}),
        ("Tester[50%] until 2027-06-30, @Audit until 2027-03-31", {"Tester": JUNE, "@Audit": MARCH}),
        (f"@Audit, Vera Lind ({VERA}) until 2027-03-31", {"@Audit": None, VERA: MARCH}),
        ("Doe, Jane until 2027-03-31; Roe, Rick", {"Doe, Jane": MARCH, "Roe, Rick": None}),
        (f"{VERA}; {OTTO}; {VERA} until 2027-03-31", {VERA: MARCH, OTTO: None}),
        (
            "[A until 2027-03-31; B]; Temp until 2026",
            {"A until 2027-03-31; B": None, "Temp until 2026": None},
        ),
    ],
)
def test_an_end_belongs_to_the_holder_before_it(scene, load, cell, ends):
    make_group("Audit"), make_group("Sales; EMEA")
    load(sheet(cell), under=scene.sibling)
    assert ends_on("Plan") == ends


def test_an_end_that_cannot_be_read_is_a_fault_and_never_a_role_for_good(scene, load):
    for cell, cause in {
        f"{VERA} until March": "is not a date",
        f"{VERA} (until 31/3/27)": "is not a date",
        "[Tester] until 31.3.2027": "is not a date",
        "Tester until 2027-02-30": "is not a date",
        f"{VERA}, until 2027-03-31": "follows nobody",
        f"{VERA}; until 31/3/27": "follows nobody",
        "(none) until 2027-03-31": "whose end",
        f"{VERA} until 2027-03-31; {VERA} until (none)": "twice, with different ends",
        f"{VERA} until 2027-03-31; Vee until 2027-06-30": "twice, with different ends",
    }.items():
        [fault] = load.faults(sheet(cell), under=scene.sibling, people={"Vee": VERA})
        assert cause in fault, cell
    assert not ends_on("Plan")


def test_an_end_follows_a_name_to_its_user_and_is_in_the_importers_zone(scene, load):
    move_to(scene.owner, "Europe/Berlin")
    load(sheet("Vera Lind until 2027-03-31"), under=scene.sibling, match_names=True)
    assert ends_on("Plan") == {VERA: datetime(2027, 3, 31, 22, tzinfo=UTC)}


def test_a_stored_end_stays_unless_the_cell_says_otherwise_and_a_change_is_undone(scene, load):
    give(scene.outsider, "viewer", scene.project, until=MARCH)
    assert not load(sheet(OTTO, "Billing"), under=scene.workstream).changes_something
    later = sheet(f"{OTTO} until 2027-06-30", "Billing")
    assert load.faults(later, scene.viewer, under=scene.workstream)
    done = load(later, under=scene.workstream)
    assert (done.ends_changed, done.updated, done.roles_added) == ({"Viewer": 1}, {"Project": 1}, {})
    assert ends_on("Billing") == {OTTO: JUNE}
    undo(done.change_id, actor=by(scene.owner))
    assert ends_on("Billing") == {OTTO: MARCH}
    load(sheet(f"{OTTO} until (none)", "Billing"), under=scene.workstream)
    assert ends_on("Billing") == {OTTO: None}


def test_a_manager_cannot_import_more_time_for_themselves_or_others(scene, load):
    give(scene.outsider, "collaborator", scene.sibling, until=MARCH)
    ask = {"user": scene.outsider, "under": None}
    row = f"ID,Name,{{}}\n{scene.sibling.pk},People,{{}}"
    assert load.faults(row.format("Collaborator", f"{OTTO} until 2027-06-30"), **ask)
    assert load.faults(row.format("Viewer", f"{VERA} until 2027-06-30"), **ask)
    load(row.format("Viewer", f"{VERA} until 2027-03-31"), **ask)
    assert (ends_on("People"), ends_on("People", "Collaborator")) == ({VERA: MARCH}, {OTTO: MARCH})


def test_the_preview_shows_ends_and_is_outdated_by_another(scene, load, tmp_path):
    give(scene.outsider, "viewer", scene.project, until=MARCH)
    text = sheet(f"{OTTO} until 2027-06-30", "Billing") + f"\nPlan,{VERA} until 2027-03-31"
    (file := tmp_path / "plan.csv").write_text(text)
    place, out = ["--app", "Portfolio", "--under", str(scene.workstream.pk)], io.StringIO()
    call_command("import_items", file, *place, "--as", scene.owner.email, "--dry-run", stdout=out)
    for line in (
        "Roles added with an end: 1",
        "Ends changed: 1",
        f"Viewer: {OTTO} until 2027-03-31 → {OTTO} until 2027-06-30",
        f"Viewer: {VERA} until 2027-03-31",
    ):
        assert line in out.getvalue()

    options = importing.Options(scene.workstream.pk)
    table = reading.read(io.BytesIO(sheet(f"{VERA} until 2027-03-31").encode()))
    shown = importing.preview(table, scene.app, options, user=scene.owner)
    move_to(scene.owner, "Asia/Tokyo")
    with pytest.raises(promises.Outdated):
        importing.run(table, scene.app, options, actor=by(scene.owner), promised=shown.promise)


def test_an_end_that_has_passed_is_refused_or_left_out_on_request(scene, load):
    text = sheet(f"{VERA} until 2027-01-14; {OTTO} until 2027-01-15") + f"\nOther,{VERA} until 2026-12-31"
    assert len(load.faults(text, under=scene.sibling)) == 2
    with pytest.raises(Undecided, match="--skip-ended"):
        load(text, under=scene.sibling, attended=True)
    table, dialogue = reading.read(io.BytesIO(text.encode())), Dialogue()
    options = importing.Options(scene.sibling.pk, skip_ended=True)
    importing.run(table, scene.app, options, actor=by(scene.owner), dialogue=dialogue)
    assert (ends_on("Plan"), ends_on("Other")) == ({OTTO: datetime(2027, 1, 16, tzinfo=UTC)}, {})
    assert any("Those roles are left out" in notice for notice in dialogue.notices)


@pytest.mark.parametrize("kind", ["csv", "xlsx", "matrix csv", "matrix xlsx"])
def test_an_export_carries_ends_and_leaves_out_what_has_ended(scene, kind, clock):
    make_role(scene.app, "Lead until 2030", AccessLevel.VIEW)
    give([scene.outsider, make_group("Open until 5"), "Temp until 6"], "viewer", scene.project, until=JUNE)
    give(scene.outsider, "sponsor", scene.project)
    give(scene.outsider, "Lead until 2030", scene.project)
    give(scene.outsider, "collaborator", scene.project, until=datetime(2027, 5, 5, 9, 30, 1, 5, tzinfo=UTC))
    give(scene.viewer, "viewer", scene.project, until=MARCH)
    clock.move_to(MARCH)
    held = Assignment.objects.filter(item=scene.project).values_list
    columns = ("user", "group", "open_resource", "role", "until")
    before, file = set(held(*columns)), io.BytesIO()
    if kind == "csv":
        file.writelines(exporting.csv_chunks(scene.owner, scene.app, scene.project.pk))
    elif kind == "xlsx":
        exporting.write_xlsx(scene.owner, scene.app, scene.project.pk, file)
    else:
        write = role_matrix.write_csv if "csv" in kind else role_matrix.write_xlsx
        write(survey(scene.owner, scene.project.pk), file)
    if "csv" in kind:
        assert b" until 2027-06-30" in file.getvalue()
        assert b"vera" not in file.getvalue()
    file.seek(0)
    options = importing.Options(matrix="matrix" in kind)
    table = importing.read(file, scene.app, options)
    assert not importing.run(table, scene.app, options, actor=by(scene.owner)).changes_something
    Assignment.with_ended.filter(item=scene.project).delete()
    importing.run(table, scene.app, options, actor=by(scene.owner))
    assert set(Assignment.objects.filter(item=scene.project).values_list(*columns)) == before


def test_a_file_from_another_time_zone_moves_only_the_days_that_were_edited(scene, load):
    move_to(scene.owner, "Asia/Tokyo"), move_to(scene.collaborator, "America/Los_Angeles")
    load(sheet(f"{OTTO} until 2027-03-31; {VERA} until 2027-03-31", "Billing"), under=scene.workstream)
    text = b"".join(exporting.csv_chunks(scene.owner, scene.app, scene.project.pk)).decode("utf-8-sig")
    assert not load(text, scene.viewer).changes_something
    theirs = b"".join(exporting.csv_chunks(scene.collaborator, scene.app, scene.project.pk))
    assert f"{OTTO} until 2027-03-31T15:00:00Z".encode() in theirs
    load(text.replace(f"{VERA} until 2027-03-31", f"{VERA} until 2027-03-30"), scene.collaborator)
    assert ends_on("Billing") == {
        OTTO: datetime(2027, 3, 31, 15, tzinfo=UTC),
        VERA: datetime(2027, 3, 31, 7, tzinfo=UTC),
    }


def test_an_end_in_a_matrix_covers_the_roles_before_it(scene, load):
    for name in ("Responsible", "Informed"):
        make_role(scene.app, name, AccessLevel.VIEW)
    text = f"Name,{VERA},Bo Ek\nPlan,R/I until 2027-03-31; Viewer,R (until 2027-06-30)"
    load(text, under=scene.sibling, matrix=True)
    assert ends_on("Plan", "Responsible") == {VERA: MARCH, "Bo Ek": JUNE}
    assert (ends_on("Plan", "Informed"), ends_on("Plan")) == ({VERA: MARCH}, {VERA: None})
    load(f"Name,{VERA},Bo Ek\nPlan,R until (none); I; Viewer,R", under=scene.sibling, matrix=True)
    assert ends_on("Plan", "Responsible") == {VERA: None, "Bo Ek": JUNE}
    assert ends_on("Plan", "Informed") == {VERA: MARCH}
    [fault] = load.faults("Name,Bo Ek\nPlan,R until 31/3", under=scene.sibling, matrix=True)
    assert "is not a date" in fault
