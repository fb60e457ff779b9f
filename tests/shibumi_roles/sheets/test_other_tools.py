"""Durations, dates, repeated columns and native files, as other planning tools write them."""

import io

import pytest

from shibumi_roles.sheets import project_files, reading, workbooks
from tests.factories import roles_on
from tests.shibumi_roles.sheets.test_cells import add, sheet, stored
from workitems.errors import Invalid
from workitems.notations import dates


def test_a_column_in_one_unit_is_stored_in_that_unit(load, scene):
    length = add(scene, "Length", "number")
    for cells, clean in [
        (["4 days", "2 day?", "~9d", "0 hrs"], ["4", "2", "9", "0"]),
        (["1,5 Tage", "2 t", "1.200 Tage", "0"], ["1.5", "2", "1200", "0"]),
        (["1,040.5 hrs", "PT8H0M0S", "-3h", "6 heures"], ["1040.5", "8", "-3", "6"]),
        (["3 ngày", "5 дней", "2 edays", "7天"], ["3", "5", "2", "7"]),
    ]:
        load(sheet("Length", *cells), under=scene.sibling)
        assert stored(scene, length) == clean


def test_mixed_units_ask_and_are_then_converted(load, scene):
    length = add(scene, "Length", "number")
    text = sheet("Length", "2 wks", "4h", "1w 2d 30m", "3")
    (fault,) = load.faults(text, under=scene.sibling)
    assert '--duration-unit "#2=days"' in fault
    assert len(load(text, under=scene.sibling, skip_invalid=True).skipped) == 3
    load(text, under=scene.sibling, duration_unit={"Length": "days"})
    assert stored(scene, length) == ["10", "0.5", "7.0625", "3"]
    assert "with no unit" in load.faults(sheet("Length", "5", "2 weeks"), under=scene.sibling)[0]
    add(scene, "Hours", "number")
    assert "named for hours" in load.faults(sheet("Hours", "2 days"), under=scene.sibling)[0]
    assert "not a duration unit" in load.faults(text, under=scene.sibling, duration_unit={"": "ages"})[0]


def test_millions_and_tonnes_are_not_lengths_of_time(load, scene, cost):
    for cells in (["5m"], ["2 t"], ["£3d"], ["2m", "3w"], ["3 days late"]):
        assert "is not a number" in load.faults(sheet("Whole cost", *cells), under=scene.sibling)[0]


def test_dates_with_weekdays_times_and_marks():
    for cell in [
        *["16 March 2027 5:00 CH", "Di 16.03.27", "mar 16/03/27", "mar. 16 mars 2027 08h30", "Mar 16, 2027"],
        *["16-Mar-27 A", "16-Mar-27 08:00*", "16-Mar-27 08:00 A", "16/Mar/27 9:15 AM", "Tue Mar 16, '27"],
        *["Dienstag, den 16. März 2027, 8:00 Uhr", "16/03/2027 8:00 a. m.", "terça-feira, 16/03/2027"],
        *[
            "2027/03/16 (火)",
            "2027年3月16日",
            "Вт 16.03.27",
            "16 Tháng Ba 2027",
            "16.3.2027 8.00",
            "T3 16/03/27",
        ],
    ]:
        assert set(dates.readings(cell).values()) == {"2027-03-16"}, cell
    for cell in ["by 16/03/27", "ca 16.03.27", "16-Mar-27 B", "Mon", "16/03/27 8:00 perhaps"]:
        assert not dates.readings(cell), cell


def test_a_weekday_settles_the_order_and_na_is_an_empty_cell(load, scene):
    due = add(scene, "Due", "date")
    for cells, options, clean in [
        (["Fri 02/04/27", "05/06/27"], {}, ["2027-04-02", "2027-06-05"]),
        (["jeu 02/04/27", "05/06/27"], {}, ["2027-02-04", "2027-05-06"]),
        (["Thu 02/04/27", "NA"], {"date_order": {"": "dmy"}}, ["2027-04-02", "2027-05-06"]),
    ]:
        load(sheet("Due", *cells), under=scene.sibling, **options)
        assert stored(scene, due) == clean
    # Both 11 January and 1 November are Mondays, and neither reading of the other is one.
    for cell in ("Mon 11/01/27", "Mon 02/04/27"):
        assert "is ambiguous" in load.faults(sheet("Due", cell), under=scene.sibling)[0]


def test_repeated_columns_of_people_and_text_are_joined(load, scene, cost):
    remarks = add(scene, "Remarks", "text")
    text = "Name,Cc,Remarks,Cc,Remarks,Cc,Tag,Tag\n"
    text += "A,a@example.com,one,[Lead],'=two,,x,y\nB,,,(none),same,b@example.com"
    summary = load(text, under=scene.sibling, maps=["Cc=Viewer", "Tag="])
    assert [column.letters for column in summary.ignored] == ["G", "H"]
    assert stored(scene, remarks) == ["one\n=two", "same"]
    first, second = map(roles_on, scene.sibling.children.order_by("pk"))
    assert (first, second) == (
        {("a@example.com", "Viewer"), ("Lead", "Viewer")},
        {("b@example.com", "Viewer")},
    )
    assert "Map only one" in load.faults("Name,Whole cost,Whole cost\nA,1,2", under=scene.sibling)[0]


def test_a_planning_tools_own_file_is_told_how_to_export():
    head = workbooks.COMPOUND.ljust(30, b"\0") + b"\x09\0"
    embedding = head.ljust(592, b"\0") + project_files.PROJECT_CLASS + "Workbook".encode("utf-16-le")
    xml = b'<?xml version="1.0"?>\n<Project xmlns="http://schemas.microsoft.com/project">'
    for content in (head + b"MSProject.MPP14", embedding, head, xml):
        with pytest.raises(Invalid, match="In MS Project, choose File > Save As"):
            reading.read(io.BytesIO(content))
    with pytest.raises(Invalid, match="In Primavera"):
        reading.read(io.BytesIO(b"ERMHDR\t19.12\t2027-01-04"))
