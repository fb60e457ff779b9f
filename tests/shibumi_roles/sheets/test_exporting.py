import csv
import io
import zipfile
from datetime import date

import pytest
from django.core.management import CommandError, call_command
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from participants.models import User
from shibumi_roles.sheets import exporting, extract, importing
from tests.factories import give, make_item, make_items, make_role, revise
from workitems import values
from workitems.errors import LimitExceeded, NotFound
from workitems.models import AccessLevel, Attribute, Column, Section, Tab, WorkItem
from workitems.text import one_line

AWKWARD = [
    *["=1+1", "'=x", "''@x", "-", "+44 20", "(none)", "'(None)", "007", "1,5", "1.234", "01/02/2027", "TRUE"],
    *['a,"b";c', "a\n=b\tc", "<r><t>x</t></r>", "_x0041_", "_x000D_", "sep=;", "'", "Ñandú 日本 🙂", "#N/A"],
]
TEXTS = st.sampled_from(AWKWARD) | st.text(max_size=12).filter(one_line)
NUMBERS = st.sampled_from(["1.234", "-12.345", "9" * 40, "1e-30", "1e30", "0.1234567890123456789"]) | (
    st.decimals(-(10**17), 10**17, places=3).map(str)
)


def csv_file(user, app, under_id=None):
    return io.BytesIO(b"".join(exporting.csv_chunks(user, app, under_id)))


def xlsx_file(user, app, under_id=None):
    exporting.write_xlsx(user, app, under_id, file := io.BytesIO())
    return io.BytesIO(file.getvalue())


def records(*args):
    return list(csv.DictReader(io.StringIO(csv_file(*args).getvalue().decode("utf-8-sig"), newline="")))


def put(item, name, texts):
    stored = {attribute.key: values.clean(attribute, text) for attribute, text in texts.items()}
    WorkItem.objects.filter(pk=item.pk).update(name=values.clean_name(name), values=stored)


def test_an_export_imports_back_with_no_change(scene):
    def add(item, name, api_name, kind, **fields):
        return Attribute.objects.create(
            template=item.template, name=name, api_name=api_name, type=kind, **fields
        )

    project, milestone = scene.project, scene.milestone
    note, size = add(project, "Name", "Note__c", "text"), add(project, "Size", "Size__c", "number")
    due, done = add(project, "=Due", "Due__c", "date"), add(project, "Key", "Done__c", "boolean")
    label = add(milestone, "Size", "Size__c", "text")
    pick = add(milestone, "Lead", "Pick__c", "choice", choices=["(none)", "-1"])
    for role in ("Type", "Lead"):
        make_role(scene.app, role, AccessLevel.VIEW, on=["Project"])
    give(["Tax, EMEA; [north]", '5" disk', "(none)", scene.outsider], "Type", project)
    give(["=x@example.com", "'o@example.com"], "Lead", project)
    User.objects.filter(pk=scene.outsider.pk).update(is_active=False)

    @settings(max_examples=15, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
    @given(TEXTS, TEXTS, NUMBERS, st.dates(), st.sampled_from(pick.choices))
    @example("007", "1,5", "1.234", date(1899, 12, 31), "(none)")
    @example("=1+1", "(none)", "9" * 40, date(1900, 3, 1), "-1")
    @example("'=x", "\n".join(AWKWARD), "1e-30", date.max, "-1")
    @example("<r>&</r>", "'(none)", "1e30", date.min, "-1")
    def round_trip(name, text, number, day, choice):
        put(project, name, {note: text, size: number, due: day.isoformat(), done: "no"})
        put(milestone, text[:400], {label: text, pick: choice})
        for write in (csv_file, xlsx_file):
            options = importing.Options()
            table = importing.read(write(scene.viewer, scene.app), scene.app, options)
            summary = importing.preview(table, scene.app, options, user=scene.viewer)
            assert (summary.changes_something, summary.unchanged, summary.ignored) == (False, 3, [])

    round_trip()
    assert all(records(scene.viewer, scene.app)[1][header] for header in ("Note__c", "Size", "Type__r"))


def test_an_export_holds_only_what_the_user_sees(scene, cost):
    tab = Tab.objects.create(template=cost.template, name="Money")
    tab.visible_to.add(make_role(scene.app, "Finance", AccessLevel.VIEW))
    Column.objects.create(section=Section.objects.create(tab=tab, kind="form"), attribute=cost)
    revise(scene.app)
    other = make_item(scene.workstream, "Project", "Payroll")
    put(scene.project, "Billing", {cost: "5"})
    put(other, "Payroll", {cost: "7"})
    give(scene.collaborator, "Finance", other)
    for under_id in (None, scene.workstream.pk):
        rows = records(scene.collaborator, scene.app, under_id)
        assert [(row["Name"], row["Parent"], row["Whole cost"]) for row in rows] == [
            ("Technology", "", ""),
            ("Billing", str(scene.workstream.pk), ""),
            ("Go-live", str(scene.project.pk), ""),
            ("Payroll", str(scene.workstream.pk), "7"),
        ]
        assert rows[0]["Collaborator"] == "carlos@example.com; gus@example.com"
        assert "Whole cost" not in records(scene.root, scene.app, under_id)[0]
        assert list(records(scene.guest, scene.app, under_id)[0]) == ["ID", "Parent", "Type", "Name"]
    assert records(scene.outsider, scene.app) == []
    with pytest.raises(NotFound):
        exporting.csv_chunks(scene.collaborator, scene.app, scene.program.pk)


def test_text_never_becomes_a_formula_and_a_workbook_has_real_dates_and_numbers(scene, cost):
    due = Attribute.objects.create(template=cost.template, name="Due", api_name="Due__c", type="date")
    revise(scene.app)
    put(scene.project, "=1+1", {cost: "-2.5", due: "2027-03-31"})
    row = records(scene.guest, scene.app, scene.project.pk)[0]
    assert list(row.values())[3:] == ["'=1+1", "-2.5", "2027-03-31"]
    file = xlsx_file(scene.guest, scene.app, scene.project.pk)
    assert b"<f>" not in zipfile.ZipFile(file).read("xl/worksheets/sheet1.xml")
    cells = CalamineWorkbook.from_filelike(io.BytesIO(file.getvalue())).get_sheet_by_index(0).to_python()
    assert cells[1][3:] == ["=1+1", -2.5, date(2027, 3, 31)]


def test_a_workbook_refuses_what_it_cannot_hold_before_its_first_byte(scene, monkeypatch):
    file = io.BytesIO()
    monkeypatch.setattr(exporting, "WORKSHEET_ROWS", 4)
    assert xlsx_file(scene.viewer, scene.app).getvalue()
    with pytest.raises(LimitExceeded, match="A worksheet takes 4 rows"):
        exporting.write_xlsx(scene.owner, scene.app, None, file)
    give([f"{n:0150}" for n in range(900)], "viewer", scene.project)
    with pytest.raises(LimitExceeded, match=f"Viewer of item {scene.project.pk} .* Export as CSV"):
        exporting.write_xlsx(scene.viewer, scene.app, None, file)
    assert not file.getvalue()
    table = importing.read(csv_file(scene.viewer, scene.app), scene.app, importing.Options())
    assert importing.preview(table, scene.app, importing.Options(), user=scene.viewer).unchanged == 3


def test_rows_come_in_chunks_of_a_few_queries(scene, monkeypatch, django_assert_max_num_queries):
    monkeypatch.setattr(extract, "CHUNK", 10)
    make_items(scene.sibling, "Project", [f"P{n}" for n in range(20)])
    chunks = exporting.csv_chunks(scene.owner, scene.app, None)
    with django_assert_max_num_queries(13):
        assert [chunk.count(b"\n") for chunk in chunks] == [1, 10, 10, 5]


def test_the_command_prints_csv_or_writes_a_file_and_a_refusal_keeps_the_old_one(scene, tmp_path, capsys):
    arguments, path = ["--app", "Portfolio", "--as", scene.viewer.email], tmp_path / "items.xlsx"
    call_command("export_items", *arguments)
    assert capsys.readouterr().out.startswith("ID,Parent,Type,Name,Owner,")
    call_command("export_items", *arguments, "--output", path)
    with pytest.raises(CommandError):
        call_command("export_items", *arguments, "--output", path, "--under", scene.program.pk)
    assert zipfile.is_zipfile(path)
