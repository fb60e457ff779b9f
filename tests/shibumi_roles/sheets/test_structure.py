"""Plans in the shapes that other tools export, each through the command."""

import io

import pytest
import xlsxwriter
import xlwt
from django.core.management import CommandError, call_command

from participants.actors import operator
from participants.models import Assignment
from participants.standing import set_app_admin
from shibumi_roles.sheets import reading
from tests.factories import person, revise
from tests.shibumi_roles.sheets.test_workbooks import archive, xlsx
from workitems.models import App, Attribute, WorkItem

APP = """
name = "Works"
[[templates]]
name = "Task"
top_level = true
children = ["Task__t"]
attributes = [{ name = "Start", type = "date" }, { name = "Cost", type = "number" }]
"""
FAIR = "Fair(Stalls(Tents Power) Music)"
STEPS = [("Fair", 0), ("Stalls", 1), ("Tents", 2), ("Power", 2), ("Music", 1)]


def load_works(folder, admin):
    (folder / "works.toml").write_text(APP)
    call_command("load_app", folder / "works.toml", stdout=io.StringIO())
    app = App.objects.get(name="Works")
    set_app_admin(app, admin, actor=operator())
    return app


@pytest.fixture
def run(db, tmp_path):
    load_works(tmp_path, person("ada"))

    def run(content, *flags):
        file, out = tmp_path / "plan", io.StringIO()
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        call_command("import_items", file, "--app", "Works", "--as", "ada@example.com", *flags, stdout=out)
        return out.getvalue()

    return run


def tree(parent=None):
    items = WorkItem.objects.filter(app__name="Works", parent=parent).order_by("pk")
    return " ".join(f"{item.name}({below})" if (below := tree(item)) else item.name for item in items)


def viewers():
    held = Assignment.objects.filter(role__name="Viewer").values_list("item__name", "user__email")
    return sorted(f"{name}:{email.partition('@')[0]}" for name, email in held)


def workbook(steps, *, grouped=False):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        book.add_worksheet("Cover").write(0, 0, "Read me")
        sheet = book.add_worksheet("Plan")
        sheet.write(1, 2, "Name")
        for row, (name, level) in enumerate(steps, 2):
            sheet.set_row(row, None, None, {"level": level if grouped else 0})
            sheet.write(row, 2, name, book.add_format({"indent": 0 if grouped else 2 * level}))
    return file.getvalue()


def old_workbook(*, grouped):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Plan")
    for row, (name, level) in enumerate([("Name", 0), *STEPS]):
        sheet.write(row, 0, name, xlwt.easyxf(f"align: indent {0 if grouped else level}"))
        sheet.row(row).level = level if grouped else 0
    book.save(file)
    return file.getvalue()


def open_document(body):
    """`<r>`, `<g>` and `<c>` are a row, a group of rows and a cell."""
    tags = {"<r>": "<table:table-row>", "</r>": "</table:table-row>", "<g>": "<table:table-row-group>"}
    tags |= {"</g>": "</table:table-row-group>", "</c>": "</text:p></table:table-cell>"}
    tags |= {"<c": '<table:table-cell office:value-type="string"', "|": "><text:p>"}
    for short, long in tags.items():
        body = body.replace(short, long)
    style = (
        '<style:style style:name="in"><style:paragraph-properties fo:margin-left="0.353cm"/></style:style>'
    )
    content = f'<office:document-content>{style}<table:table table:name="Plan">{body}</table:table>'
    return archive(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest></manifest:manifest>",
            "content.xml": content + "</office:document-content>",
        }
    )


INDENTED = {
    "spaces, with a slip": "Name\nFair\n    Stalls\n        Tents\n         Power\n   Music",
    "quoted, in a type's column": 'Cost,Task\n1,Fair\n2,"  Stalls"\n3,"    Tents"\n4,    Power\n5,  Music',
    "tabs, hard spaces": "Name;Cost\nFair;1\n\tStalls;1\n\t\tTents;1\n\t\tPower;1\n\xa0\xa0\xa0\xa0Music;1",
    "spaces in a workbook": workbook([("  " * level + name, 0) for name, level in STEPS]),
    "indents": workbook(STEPS),
    "groups": workbook(STEPS, grouped=True),
    "groups above their row": workbook([STEPS[n] for n in (2, 3, 1, 4, 0)], grouped=True),
    "xls indents": old_workbook(grouped=False),
    "xls groups": old_workbook(grouped=True),
    "ods groups": open_document(
        "<r><c|Name</c></r><r><c|Fair</c></r><g><r><c|Stalls</c></r>"
        "<g><r><c|Tents</c></r><r><c|Power</c></r></g><r><c|Music</c></r></g>"
    ),
}


@pytest.mark.parametrize("kind", INDENTED)
def test_indentation_is_offered_and_then_is_the_tree(run, kind):
    assert "--tree indent" in run(INDENTED[kind], "--dry-run")
    assert "--tree" not in run(INDENTED[kind], "--tree", "indent")
    assert tree() == FAIR


def test_stray_spaces_read_as_a_clean_file_does(run):
    clean = run("Name,Cost\nFair,1\nStalls,2\nMusic,3", "--dry-run")
    for text in (
        "Fair,1\n Stalls,2\nMusic,3",
        " Fair , 1\n Stalls , 2\n Music , 3",
        "Fair,  1\n   Stalls,2\nMusic, 3",
    ):
        assert run(f"Name,Cost\n{text}", "--dry-run") == clean


def test_structure_that_is_not_used_is_mentioned(run):
    assert "not used, since column B (Parent) gives the tree" in run("Name,Parent\nA,\n   B,", "--dry-run")
    assert '--map "Pos=WBS"' in run("Pos,Name\n1,A\n1.1,B\n2,C", "--dry-run")
    assert '--map "Task=Name"' in run("WBS,Task\n1,A\n1.1,B", "--dry-run")
    assert "gives no tree" in run("Name\nA\nB", "--tree", "indent")
    assert tree() == "A B"


@pytest.mark.parametrize(
    ("header", "marks", "expected"),
    [
        ("Outline Level", "1 2 3 3 2", FAIR),
        ("outline_level", "0 1 2 2 1", FAIR),
        ("WBS", "1.0 1.1 1.1.1 1.1.2 1.2", FAIR),
        ("WBS", "1.0.0 1.1.0 1.1.1 1.1.2 1.2.0", FAIR),
        ("WBS", "1 1.0 1.0.1 1.0.2 1.1", FAIR),
        ("WBS", "A A.01 a.1.i A.1.ii A.2", FAIR),
        ("WBS", "A A1 A1.1 A1.2 A2", FAIR),
        ("WBS", "F-1 F-1-1 F-1-1-1 F-1-1-2 F-1-2", FAIR),
        ("WBS", "F.A F.A F.A.1 F.B F.B", "F(A(Fair Stalls 1(Tents)) B(Power Music))"),
        ("WBS", "CIV CIV MEC CIV MEC", "CIV(Fair Stalls Power) MEC(Tents Music)"),
    ],
)
def test_levels_and_codes_give_the_tree_and_a_second_import_changes_nothing(run, header, marks, expected):
    text = f"{header},Name\n" + "\n".join(f"{m},{n}" for m, (n, _) in zip(marks.split(), STEPS, strict=True))
    run(text)
    assert tree() == expected
    assert "Nothing to change." in run(text)


def test_a_gap_in_levels_or_in_lettered_codes_is_refused(run):
    with pytest.raises(CommandError, match=r"(?s)Row 3.*No row of level 2.*Row 4.*Give a level"):
        run("Name,Tier\nA,1\nB,3\nC,", "--map", "Tier=Outline Level")
    with pytest.raises(CommandError, match="No row has the number B,"):
        run("WBS,Name\nA,Fair\nA.1,Stalls\nB.1,Music")
    assert tree() == ""


def test_an_attribute_named_outline_level_keeps_its_column(run):
    app, text = App.objects.get(name="Works"), "Name,Outline Level\nA,1\nB,2"
    Attribute.objects.filter(name="Cost").update(name="Outline Level")
    revise(app)
    run(text)
    assert [list(item.values.values()) for item in WorkItem.objects.order_by("pk")] == [["1"], ["2"]]
    run(text, "--map", "#2=(depth)")
    assert tree() == "A(B) B"


def test_levels_written_once_are_filled_down_within_their_branch(run):
    text = "Task,Task,Name\nFair,,\n,Stalls,Tents\n,,Power\n,Music,\nParade,,Route"
    assert "--fill-down" in run(text, "--dry-run")
    run(text, "--fill-down")
    assert tree() == f"{FAIR} Parade(Route)"


def test_merged_cells_count_for_their_rows_and_a_merged_name_is_one_item(run):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        merged = {"A1:A2": "Task", "B1:B2": "Name", "C1:D1": "Details", "A3:A6": "Fair", "B5:B6": "Music"}
        for cells, text in (merged | {"C3:C4": "bo@example.com", "A7:D7": "Parade"}).items():
            sheet.merge_range(cells, text)
        sheet.write_row("C2", ["Viewer", "Cost"])
        sheet.write_column("B3", ["Tents", "Power"])
        sheet.write_column("C5", ["cy@example.com", "di@example.com"])
    assert "A merged cell counts for each row" in run(file.getvalue())
    assert tree() == "Fair(Tents Power Music) Parade"
    assert viewers() == ["Music:cy", "Music:di", "Power:bo", "Tents:bo"]


def test_an_open_document_has_merged_cells_and_indents_too(run):
    body = (
        '<r><c|Viewer</c><c|Name</c></r><r><c table:number-rows-spanned="2"|bo@example.com</c><c|Fair</c></r>'
        '<r><table:covered-table-cell/><c table:style-name="in"|Music</c></r>'
    )
    run(open_document(body), "--tree", "indent")
    assert (tree(), viewers()) == ("Fair(Music)", ["Fair:bo", "Music:bo"])


def test_a_board_gives_groups_items_and_subitems(run):
    header = ["Name", "Subitems", "People", "Status"]
    rows = [
        ["Summer"], ["All that we plan"], [], ["Fair"], header,
        ["Stalls", "Tents, Power", "bo@example.com"],
        ["Subitems", "Name", "Cost", "Owner", "Start"],
        ["", "Tents", 5, "cy@example.com", "2027-06-01"],
        ["", "Power"], ["Music"], ["", "", "", "2 done"], [], ["Parade"], header, ["Route"],
    ]  # fmt: skip
    run(xlsx(Board={f"A{n}": row for n, row in enumerate(rows, 1)}), "--map", "People=Viewer")
    assert (tree(), viewers()) == (f"{FAIR} Parade(Route)", ["Stalls:bo", "Tents:cy"])
    assert sorted(WorkItem.objects.get(name="Tents").values.values()) == ["2027-06-01", "5"]


def test_the_headers_of_each_printed_page_are_no_items(run):
    assert "left out: row 3" in run("Name,Cost\nA\nName,Cost\nB,2")
    assert tree() == "A B"


def test_rows_for_each_assignment_are_joined_unless_their_values_differ(run):
    text = "Name,Viewer,Cost\nA,bo@example.com,1\nB,bo@example.com,\nA,cy@example.com,2\n,di@example.com,"
    assert "--join-rows" in run(text.rpartition("\n")[0], "--dry-run")
    with pytest.raises(CommandError, match=r'(?s)holds “1” and “2”.*--map "Cost="'):
        run(text, "--join-rows")
    run(text, "--join-rows", "--map", "Cost=")
    assert (tree(), viewers()) == ("A B", ["A:bo", "A:cy", "A:di", "B:bo"])


def test_namesakes_under_different_parents_are_not_joined(run):
    run("Name,Outline Level,Viewer\nA,1,\nX,2,bo@example.com\nB,1,\nX,2,cy@example.com", "--join-rows")
    assert tree() == "A(X) B(X)"


@pytest.mark.parametrize("row", [[], ["--header-row", "1"], ["--header-row", "2"]])
@pytest.mark.parametrize("header", ["descr", "Activity Name"])
def test_two_rows_of_headers_map_by_either(run, row, header):
    text = "code,descr,from,to\nActivity ID,Activity Name,(*)Begin,(*)Stop\n"
    run(text + "A1,Tents,2027-06-01,2027-06-02\nA2,Power,2027-06-03,", "--map", f"{header}=Name", *row)
    assert tree() == "Tents Power"


@pytest.mark.parametrize("first", ["Summary,TBD,n/a", "Title,,", "Viewer,withheld,unclear"])
def test_a_first_row_of_words_is_still_an_item(first):
    table = reading.read(io.BytesIO(f"Name,Start,Cost\n{first}\nB,2027-06-01,5".encode()))
    assert len(table.rows) == 2


def test_totals_are_pointed_to_and_can_be_left_out(run):
    text = "Name,Cost\nTents,1\nTotal station,7\nFair total,8\nRoute,2\nSubtotal,2\nGRAND TOTAL:,10"
    assert "--skip-row 4 --skip-row 6 --skip-row 7" in run(text, "--dry-run")
    for flags, cause in (("--skip-row", "9"), "has no row 9"), (("--header-row", "9"), "Row 9 is empty"):
        with pytest.raises(CommandError, match=cause):
            run(text, *flags)
    assert (
        "total" not in run(text, *[f"--skip-row={number}" for number in (4, 6, 7)]).partition("Imported")[0]
    )
    assert tree() == "Tents Total station Route"


@pytest.mark.parametrize(("mark", "answer"), [("TOP-0", "TOP-0"), ("0", "0"), ("-", "-"), ("f", "(itself)")])
def test_a_mark_for_no_parent_asks(run, mark, answer):
    text = f"Key,Name,Parent\nf,Fair,{mark}\nm,Music,f"
    with pytest.raises(CommandError, match="--no-parent"):
        run(text)
    run(text, f"--no-parent={answer}")
    assert tree() == "Fair(Music)"


def test_usual_headers_are_suggested_and_never_taken(run):
    text = "Summary,Issue key,Issue id,Parent id,Assignee\nFair,F-1,901,,\nMusic,F-2,902,901,"
    maps = ["Summary=Name", "Issue id=Key", "Parent id=Parent", "Assignee=Owner"]
    assert " ".join(f'--map "{one}"' for one in maps[1:]) in run(text, "--dry-run", "--map", maps[0])
    with pytest.raises(CommandError, match="No column names the items"):
        run(text)
    run(text, *(f"--map={one}" for one in maps))
    assert tree() == "Fair(Music)"
