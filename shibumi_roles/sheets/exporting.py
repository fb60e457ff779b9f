"""Writes what a user may see of an app, or of one branch, as a sheet that imports back with no change."""

import csv
import io
import shutil
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from xlsxwriter import Workbook

from participants.models import User
from shibumi_roles.sheets.escaping import csv_safe, escape
from shibumi_roles.sheets.extract import Cell, Extract, Progress
from workitems.errors import LimitExceeded
from workitems.models import App
from workitems.notations.numbers import unmistakable

WORKSHEET_ROWS = 1_048_576
WORKSHEET_COLUMNS = 16_384
CELL_LENGTH = 32_767
EXACT_DIGITS = 15
# A workbook is slow to write, and a review's must be whole within one request's time.
MOST_FILLED_CELLS = 1_000_000
ROWS_A_CHUNK = 2_000
# Spreadsheets disagree about earlier days, since Excel counts a 29 February 1900.
FIRST_DAY = date(1900, 3, 1)


def csv_chunks(user: User, app: App, under_id: int | None, *, progress: Progress = None) -> Iterator[bytes]:
    """UTF-8, after the byte-order mark by which Excel knows it."""
    extract = Extract(user, app, under_id, progress)
    return chain(
        [csv_text([list(extract.headers)]).encode("utf-8-sig")],
        map(str.encode, map(csv_text, extract.chunks())),
    )


def write_xlsx(
    user: User, app: App, under_id: int | None, file: IO[bytes], *, progress: Progress = None
) -> None:
    """Export as a workbook. Nothing reaches `file` until the workbook is whole."""
    extract = Extract(user, app, under_id, progress)
    if len(extract.headers) > WORKSHEET_COLUMNS or extract.has_more_than(WORKSHEET_ROWS - 1):
        raise _too_large()
    with TemporaryDirectory() as folder:
        path = Path(folder, "items.xlsx")
        with Workbook(path, {"constant_memory": True, "tmpdir": folder, "use_zip64": True}) as workbook:
            _fill(workbook, extract)
        with path.open("rb") as whole:
            shutil.copyfileobj(whole, file)


def csv_text(rows: list[list[Cell]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell and csv_safe(cell)
    return unmistakable(f"{cell:f}") if isinstance(cell, Decimal) else str(cell)


def _fill(workbook: Workbook, extract: Extract) -> None:
    sheet = workbook.add_worksheet("Items")
    bold, day = workbook.add_format({"bold": True}), workbook.add_format({"num_format": "yyyy-mm-dd"})
    # A cell of the general format turns into a formula when someone edits it.
    as_text = workbook.add_format({"num_format": "@"})
    sheet.freeze_panes(1, 0)
    for column, header in enumerate(extract.headers):
        sheet.set_column(column, column, {"ID": 9, "Parent": 9, "Name": 44}.get(header, 20))
        sheet.write_string(0, column, worksheet_text(header), bold)
    for number, row in enumerate(chain.from_iterable(extract.chunks()), 1):
        if number >= WORKSHEET_ROWS:
            raise _too_large()
        for column, cell in enumerate(row):
            if isinstance(cell, date) and cell >= FIRST_DAY:
                sheet.write_datetime(number, column, cell, day)
            elif isinstance(cell, int | Decimal) and Decimal(f"{float(cell):.{EXACT_DIGITS}g}") == cell:
                sheet.write_number(number, column, float(cell))
            elif text := worksheet_text(cell):
                if len(text.encode("utf-16-le")) > 2 * CELL_LENGTH:
                    raise LimitExceeded(
                        f"{extract.headers[column]} of item {row[0]} is longer than the "
                        f"{CELL_LENGTH:,} characters that a worksheet's cell takes. Export as CSV instead."
                    )
                sheet.write_string(number, column, text, as_text if len(text) < 256 else None)


def worksheet_text(cell: Cell) -> str:
    if not isinstance(cell, str):
        return _csv_cell(cell)
    # XlsxWriter would copy this into the file as markup. An import trims the space.
    if cell.startswith("<r>") and cell.endswith("</r>"):
        return f"{cell} "
    return escape(cell, formulas=False)


def _too_large() -> LimitExceeded:
    return LimitExceeded(
        f"A worksheet takes {WORKSHEET_ROWS:,} rows and {WORKSHEET_COLUMNS:,} columns at most. "
        "Export as CSV, or one branch at a time."
    )
