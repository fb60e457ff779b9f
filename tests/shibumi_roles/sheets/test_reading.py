import io

import pytest

from shibumi_roles.sheets import reading, tables
from workitems.errors import Refusal

KNOWN = {"name", "type", "owner", "project"}
CLEAN = [("Name", "Type", "Cost"), ("Café “Zoë”", "Project", "1,5"), ("Über; 5 €", "Project", "2,5")]


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return reading.read(io.BytesIO(content), knows=lambda header: header.lower() in KNOWN, **options)


def cells(table):
    return [row.cells for row in (table.header, *table.rows)]


def saved(delimiter=",", ending="\n"):
    return "".join(delimiter.join(f'"{c}"' if delimiter in c else c for c in row) + ending for row in CLEAN)


def test_rows_and_columns_keep_the_numbers_that_a_spreadsheet_gives_them():
    table = read('\ufeff\n"Long\nname",,Type\nA,,"x\ny"\n,,\n B \n')
    assert [str(column) for column in table.columns] == ["A (Long name)", "C (Type)"]
    assert [(row.number, row.cells) for row in table.rows] == [(3, ("A", "", "x\ny")), (5, ("B",))]
    assert reading.Column(28, "").letters == "AB"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_every_way_of_saving_reads_the_same(encoding):
    for delimiter in ",;\t|":
        for ending in ("\n", "\r\n", "\r"):
            for above in ("", f"sep={delimiter}{ending}", f"Plan, as of May{ending}{ending}"):
                table = read((above + saved(delimiter, ending)).encode(encoding))
                assert (cells(table), table.delimiter) == (CLEAN, delimiter)
                assert table.header.number == (3 if "Plan" in above else 1)
                assert table.encoding_is_guessed == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("windows-1252", "São João: reunião à 5 m² – £3"),
        ("windows-1250", "Rozbudowa głównej łącznicy, część południowa i zażółcona"),
        ("windows-1251", "Строительство нового моста через реку"),
        ("windows-1253", "Κατασκευή της νέας γέφυρας στο ποτάμι"),
        ("gb18030", "北京市新建大桥工程项目的第一阶段"),
        ("cp932", "新しい橋の建設プロジェクトについて"),
    ],
)
def test_a_code_page_is_guessed_from_the_text(encoding, name):
    table = read(f"Name;Type\n{name};Project\n".encode(encoding))
    assert (table.rows[0].cells[0], table.encoding) == (name, encoding)


def test_a_chosen_encoding_replaces_the_guess():
    content = "Name\nČech\n".encode("cp1250")
    table = read(content, encoding="cp1250")
    assert (table.rows[0].cells, table.encoding_is_guessed) == (("Čech",), False)
    with pytest.raises(Refusal, match="Line 2 is not utf-8"):
        read(content, encoding="utf-8")
    for name in ("klingon", "hex"):
        with pytest.raises(Refusal, match="is not an encoding"):
            read(content, encoding=name)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("Project\nOwner,Ann\n\nName,Type,Notes\nA,Project,x\n", 4),
        ("Our plan\nName\nA\n", 2),
        ("Our plan;;\nTitle;Kind;Notes\nA;Project;x\n", 2),
        ("Title,Kind\nA,Project\n", 1),
        (",Title,Kind\n1,A,Project\n", 1),
        ("Name,Type\nOwner,Project\n", 1),
    ],
)
def test_the_header_is_found_below_titles_and_never_among_the_data(text, number):
    assert read(text).header.number == number


def test_cells_are_trimmed_and_otherwise_kept_whole():
    long = "x, " * 100_000 + "y"
    assert cells(read(f'\xa0Name ,Type\u200b\n\xa0"A, B" , "{long}" \n')) == [
        ("Name", "Type"),
        ("A, B", long),
    ]
    assert cells(read("```csv\nName\nRail\n```\n")) == [("Name",), ("Rail",)]
    assert cells(read("Name\nRoads, north\nRail\n")) == [("Name",), ("Roads, north",), ("Rail",)]
    assert cells(read('Name\tType\n"Big" dig\tProject\n'))[1] == ('"Big" dig', "Project")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\n,,\n", "is empty"),
        (b"", "is empty"),
        ("Name\nÜber Zoë\n".encode() + b"Caf\xe9", "Line 3 is not utf-8"),
        (b'Name\nA\n"B\nC', "Row 3 cannot be read"),
        (b"%PDF-1.7\n", "not a CSV"),
        (b"<html><table>", "not a CSV"),
        (bytes(range(256)), "not a CSV"),
        (b"x," * 501, "at most 500 columns"),
        (b"Name\nA\nB\nC\n", "at most 2 rows"),
        (b"x" * (2**20 + 1), "at most 1 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(content, cause, monkeypatch):
    monkeypatch.setattr(tables, "MOST_ROWS", 2)
    monkeypatch.setattr(reading, "MOST_BYTES", 2**20)
    assert len(read("Title\nName,Type\nA\nB\n").rows) == 2
    with pytest.raises(Refusal, match=cause):
        read(content)
