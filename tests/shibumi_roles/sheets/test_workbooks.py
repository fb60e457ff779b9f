import io
import subprocess
import sys
import zipfile
from datetime import date, datetime

import pytest
import xlsxwriter
import xlwt

from shibumi_roles.sheets import workbooks
from shibumi_roles.sheets.reading import Exact
from tests.shibumi_roles.sheets.test_reading import cells, read
from workitems.errors import Invalid, LimitExceeded

UNDER_A_CAP = """
import resource, sys
from shibumi_roles.sheets import reading
from workitems.errors import Refusal
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
if sys.platform == "linux":
    resource.setrlimit(resource.RLIMIT_AS, (500 * 2**20, 500 * 2**20))
for path in sys.argv[1:]:
    try:
        print(len(reading.read(open(path, "rb")).rows), "read")
    except Refusal as refusal:
        print(refusal)
"""


def xlsx(**sheets):
    """Each worksheet maps a cell's address to the row that starts there."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name == "Hidden":
                sheet.hide()
            for address, row in rows.items():
                if row == "error":
                    sheet.write_formula(address, "=1/0", None, "#DIV/0!")
                else:
                    sheet.write_row(address, row)
    return file.getvalue()


def archive(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for name, text in parts.items():
            packed.writestr(name, text)
    return file.getvalue()


def ods(*rows, manifest=""):
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    return archive(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest:manifest>{manifest}</manifest:manifest>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Plan">{"".join(rows)}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


def ods_row(text="", *, down=1, across=1, marks='office:value-type="string"'):
    cell = f"{marks}><text:p>{text}</text:p></table:table-cell>" if text else "/>"
    return (
        f'<table:table-row table:number-rows-repeated="{down}">'
        f'<table:table-cell table:number-columns-repeated="{across}" {cell}</table:table-row>'
    )


def test_typed_cells_arrive_as_plain_text_at_their_own_address():
    values = [
        1.234,
        "1.234",
        7,
        0.1 + 0.2,
        1e-7,
        True,
        date(2024, 2, 1),
        datetime(2024, 2, 1, 9, 30),
        " a\xa0",
    ]
    table = read(xlsx(Plan={"B2": ["Our plan"], "B4": ["Name", "Type"], "B6": values, "B7": "error"}))
    first, second = table.rows
    assert (table.header.number, str(table.columns[0]), first.number) == (4, "B (Name)", 6)
    assert "|".join(first.cells) == "|1.234|1.234|7|0.3|0.0000001|true|2024-02-01|2024-02-01T09:30:00|a"
    assert [isinstance(cell, Exact) for cell in first.cells[1:3]] == [True, False]
    assert second.cells == ("", "#DIV/0!")


def test_the_worksheet_with_the_data_is_found_unless_one_is_chosen():
    content = xlsx(
        Cover={"A1": ["Project", "Apollo"], "A2": ["Read me first"]},
        Blank={},
        Hidden={"A1": ["Name", "Type", "Owner"], "A2": ["Old"]},
        Plan={"A1": ["Name", "Type"]} | {f"A{n}": [f"Item {n}"] for n in range(2, 52)},
    )
    table = read(content)
    assert (table.sheet, table.sheets, len(table.rows)) == ("Plan", ["Cover", "Blank", "Hidden", "Plan"], 50)
    assert read(content, sheet="hidden").rows[0].cells == ("Old",)
    with pytest.raises(Invalid, match="“Blank” is empty"):
        read(content, sheet="Blank")
    with pytest.raises(Invalid, match=r"no worksheet “Plans”\. Choose “Cover”"):
        read(content, sheet="Plans")


def test_xls_and_ods_are_read_too():
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Plan")
    sheet.write(1, 1, "Name")
    sheet.write(2, 1, "Café")
    sheet.write(2, 2, date(2024, 2, 1), xlwt.easyxf(num_format_str="dd/mm/yyyy"))
    book.save(file)
    assert read(file.getvalue()).rows[0].cells == ("", "Café", "2024-02-01")
    with pytest.raises(Invalid, match="damaged or incomplete"):
        read(file.getvalue()[:1000])
    error = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
    table = read(
        ods(ods_row(down=2), ods_row("Name"), ods_row("Café", down=2), ods_row("#REF!", marks=error))
    )
    assert (table.header.number, cells(table)) == (3, [("Name",), ("Café",), ("Café",), ("#REF!",)])


def test_a_workbook_that_cannot_be_opened_is_refused_with_the_cause(monkeypatch):
    content = xlsx(Plan={"A1": ["Name"]})
    with pytest.raises(Invalid, match="damaged or incomplete"):
        read(content[:-100])
    with pytest.raises(Invalid, match="password"):
        read(ods(ods_row("Name"), manifest="<manifest:encryption-data/>"))
    locked = io.BytesIO()
    book = xlwt.Workbook()
    book.add_sheet("Plan")
    book.save(locked)
    # The record that follows an XLS's first becomes FILEPASS, which says that the rest is encrypted.
    with pytest.raises(Invalid, match="password"):
        read(locked.getvalue().replace(b"\xe1\x00\x02\x00\xb0\x04", b"\x2f\x00\x02\x00\x01\x00", 1))
    with pytest.raises(Invalid, match="password"):
        read(workbooks.COMPOUND + "EncryptedPackage".encode("utf-16-le"))
    with pytest.raises(Invalid, match="not a CSV"):
        read(archive({"word/document.xml": "<document/>"}))
    monkeypatch.setattr(workbooks, "MOST_UNPACKED", 1000)
    with pytest.raises(LimitExceeded, match="when unpacked"):
        read(content)


def test_huge_files_are_answered_under_a_cap_on_memory_and_time(tmp_path):
    data = {"A1": ["Name"], "A2": ["Site"]}
    answers = [
        (xlsx(Plan=data | {"A1048576": [" "]}), "1 read"),
        (ods(ods_row("Name"), ods_row("Site"), ods_row(down=1_048_000, across=1024)), "1 read"),
        (xlsx(Plan=data | {"XFD1048576": ["x"]}), "“Plan” is too large"),
        (xlsx(Plan=data | {"SG2": ["x"]}), "at most 500 columns"),
        (ods(ods_row("x", down=1_000_000, across=16_000)), "too large"),
        (b"Name\n" + b"x\n" * 200_001, "at most 200,000 rows"),
        (b"x," * (25 * 2**20), "at most 500 columns"),
        (b"," * (50 * 2**20 + 1), "at most 50 MB"),
    ]
    paths = [tmp_path / str(number) for number in range(len(answers))]
    for path, (content, _) in zip(paths, answers, strict=True):
        path.write_bytes(content)
    lines = subprocess.check_output([sys.executable, "-c", UNDER_A_CAP, *paths], text=True).splitlines()
    for line, (_, answer) in zip(lines, answers, strict=True):
        assert answer in line
