"""Exports an access review: a workbook with the matrix, or a CSV with a row for each pair with access."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from tempfile import TemporaryDirectory
from typing import IO

from django.http import HttpResponseBase
from django.utils.text import slugify
from django.views.decorators.http import require_safe
from xlsxwriter import Workbook

from participants.review import matrix
from participants.review.flags import flags
from participants.review.survey import Survey, survey
from participants.views.replies import Request
from shibumi_roles.downloads import download_view, require_room, whole_file
from shibumi_roles.sheets.exporting import (
    MOST_FILLED_CELLS,
    ROWS_A_CHUNK,
    WORKSHEET_COLUMNS,
    WORKSHEET_ROWS,
    csv_text,
    worksheet_text,
)
from shibumi_roles.sheets.extract import Cell
from shibumi_roles.sheets.matrix import export as role_matrix
from workitems.errors import Invalid, LimitExceeded

PAIR_HEADERS: list[Cell] = ["ID", "Parent", "Item", "Person", "Address", "Level", "Held", "Source"]
ITEM_HEADERS = ("ID", "Item")
SHORTEST_ROW_BYTES = 30
DEEPEST_INDENT = 15
COLOURS = {"Admin": ("#1F4FC4", "#DFE8FD"), "Edit": ("#146C3A", "#DDF3E5"), "View": ("#7D4E00", "#FDF0D2")}


@download_view
@require_safe
def export(request: Request, item_id: int) -> HttpResponseBase:
    found, kind = survey(request.user, item_id), request.GET.get("format", "csv")
    subject = request.GET.get("of", "access")
    writers = {
        ("access", "csv"): write_csv,
        ("access", "xlsx"): write_xlsx,
        ("roles", "csv"): role_matrix.write_csv,
        ("roles", "xlsx"): role_matrix.write_xlsx,
    }
    if (subject, kind) not in writers:
        raise Invalid("The format of an export is csv or xlsx, and it is of access or of roles.")
    name = f"{slugify(found.item.name, allow_unicode=True)[:80] or 'item'}-{subject}.{kind}"
    return whole_file(name, lambda file: writers[subject, kind](found, file))


def _pairs_with_access(found: Survey, reaches: Iterable[Counter[int]]) -> int:
    return sum(len(found.places) - counts[matrix.NO_ACCESS] for counts in reaches)


def write_csv(found: Survey, file: IO[bytes]) -> None:
    count = _pairs_with_access(found, matrix.reaches(found, found.users).values())
    require_room(count * SHORTEST_ROW_BYTES)
    for chunk in csv_chunks(found):
        require_room(len(chunk), written=file.tell())
        file.write(chunk)


def csv_chunks(found: Survey) -> Iterator[bytes]:
    yield csv_text([PAIR_HEADERS]).encode("utf-8-sig")
    pairs = _pairs(found)
    while rows := list(islice(pairs, ROWS_A_CHUNK)):
        yield csv_text(rows).encode()


def _pairs(found: Survey) -> Iterator[list[Cell]]:
    users = found.users
    for place, row in matrix.sweep(found, users):
        item: list[Cell] = [place.id, place.parent.id if place.parent else "", place.name]
        for column, source in sorted(row.items()):
            who, held = users[column], "Direct" if source.place is place else "Inherited"
            yield [*item, who.name, who.email, source.label, held, str(source)]


def write_xlsx(found: Survey, file: IO[bytes]) -> None:
    reaches = matrix.reaches(found, found.users).values()
    filled = _pairs_with_access(found, reaches)
    findings = [(flag, finding) for flag in flags(found) for finding in flag.findings]
    most_people = WORKSHEET_COLUMNS - len(ITEM_HEADERS)
    if len(reaches) > most_people or filled > MOST_FILLED_CELLS or len(findings) >= WORKSHEET_ROWS:
        raise LimitExceeded(
            f"A workbook takes {most_people:,} people, {MOST_FILLED_CELLS:,} filled cells and "
            f"{WORKSHEET_ROWS - 1:,} findings. This review has {len(reaches):,}, {filled:,} and "
            f"{len(findings):,}. Export as CSV, or one branch at a time."
        )
    if sum(map(len, found.groups.values())) >= WORKSHEET_ROWS:
        raise LimitExceeded(
            f"A workbook takes {WORKSHEET_ROWS - 1:,} memberships of groups. "
            "Export as CSV, or one branch at a time."
        )
    flagged: Iterator[list[str | int]] = (
        [flag.title, one.place.id, one.place.name, one.who.written if one.who else "", one.detail]
        for flag, one in findings
    )
    with (
        TemporaryDirectory() as folder,
        Workbook(file, {"constant_memory": True, "tmpdir": folder, "use_zip64": True}) as workbook,
    ):
        _matrix_sheet(workbook, found)
        _list_sheet(workbook, "Totals", {"Level": 14, "Pairs": 14}, matrix.totals(reaches).items())
        _list_sheet(workbook, "Flags", {"Flag": 26, "ID": 9, "Item": 44, "Who": 32, "Detail": 70}, flagged)
        if members := found.members:
            rows = ([group.name, who.name, who.email] for group in members for who in members[group])
            _list_sheet(workbook, "Groups", {"Group": 32, "Person": 32, "Address": 40}, rows)


def _matrix_sheet(workbook: Workbook, found: Survey) -> None:
    sheet, users, first = workbook.add_worksheet("Access"), found.users, len(ITEM_HEADERS)
    bold = workbook.add_format({"bold": True})
    upright = workbook.add_format({"bold": True, "rotation": 90, "align": "center", "num_format": "@"})
    indents = [workbook.add_format({"indent": n, "num_format": "@"}) for n in range(DEEPEST_INDENT + 1)]
    looks = {}
    for label, (strong, faint) in COLOURS.items():
        direct = {"align": "center", "bold": True, "font_color": "#FFFFFF", "bg_color": strong}
        inherited = {"align": "center", "font_color": strong, "bg_color": faint}
        looks[label, True] = label, workbook.add_format(direct)
        looks[label, False] = f"({label})", workbook.add_format(inherited)
    sheet.freeze_panes(2, first)
    sheet.set_column(1, 1, 44)
    sheet.write_string(0, 1, "A level in brackets is inherited.")
    for column, who in enumerate(users, first):
        note = "" if who.is_active else " (deactivated)"
        sheet.write_string(0, column, worksheet_text(who.name + note), upright)
    sheet.write_row(1, 0, ITEM_HEADERS, bold)
    for column, who in enumerate(users, first):
        sheet.write_string(1, column, worksheet_text(who.email), indents[0])
    for number, (place, row) in enumerate(matrix.sweep(found, users), 2):
        sheet.write_number(number, 0, place.id)
        sheet.write_string(number, 1, worksheet_text(place.name), indents[min(place.depth, DEEPEST_INDENT)])
        for column, source in row.items():
            sheet.write_string(number, first + column, *looks[source.label, source.place is place])


def _list_sheet(
    workbook: Workbook, name: str, widths: dict[str, int], rows: Iterable[Sequence[str | int]]
) -> None:
    sheet = workbook.add_worksheet(name)
    bold, as_text = workbook.add_format({"bold": True}), workbook.add_format({"num_format": "@"})
    sheet.freeze_panes(1, 0)
    for column, width in enumerate(widths.values()):
        sheet.set_column(column, column, width)
    for number, row in enumerate(chain([list(widths)], rows)):
        for column, cell in enumerate(row):
            if isinstance(cell, int):
                sheet.write_number(number, column, cell)
            elif cell:
                sheet.write_string(number, column, worksheet_text(cell), as_text if number else bold)
