"""Reads a file into a table of text, numbered as a spreadsheet numbers it."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import BinaryIO

from workitems.errors import Invalid, LimitExceeded
from workitems.text import one_line

MOST_BYTES = 50 * 2**20
MOST_ROWS = 200_000
MOST_COLUMNS = 500


class Exact(str):
    """A workbook's number, such as "1.234": its point is a decimal point, whatever the column's mark."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Column:
    """`number` counts from 1."""

    number: int
    header: str

    def __str__(self) -> str:
        return f"{self.letters} ({self.header})" if self.header else self.letters

    @property
    def letters(self) -> str:
        letters, rest = "", self.number
        while rest:
            rest, digit = divmod(rest - 1, 26)
            letters = chr(ord("A") + digit) + letters
        return letters


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    cells: tuple[str, ...]

    def cell(self, column: Column | None) -> str:
        return self.cells[column.number - 1] if column and column.number <= len(self.cells) else ""


@dataclass(frozen=True, slots=True)
class Table:
    """Cells are trimmed. Blank rows and columns are left out, and the others keep their numbers."""

    header: Row
    columns: list[Column]
    rows: list[Row]
    sheet: str = ""
    sheets: list[str] = field(default_factory=list)
    encoding: str = ""
    delimiter: str = ""


def read(
    file: BinaryIO, *, knows: Callable[[str], bool] = lambda _: False, sheet: str = "", encoding: str = ""
) -> Table:
    content = file.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise LimitExceeded(f"A file takes at most {MOST_BYTES // 2**20} MB.")
    return tabulate(_csv_records(content))


def tabulate(records: Iterable[Sequence[str]]) -> Table:
    """From every row of a sheet, blank ones included. The first that is filled holds the headers."""
    rows: list[Row] = []
    filled: set[int] = set()
    # Types, people and choices repeat down a column, so one copy of each text saves much memory.
    texts: dict[str, str] = {}
    for number, record in enumerate(records, 1):
        cells = [cell.strip() for cell in record]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > MOST_COLUMNS:
            raise LimitExceeded(f"A sheet takes at most {MOST_COLUMNS} columns; row {number} has more.")
        if not cells:
            continue
        if len(rows) > MOST_ROWS:
            raise LimitExceeded(f"A sheet takes at most {MOST_ROWS:,} rows.")
        rows.append(Row(number, tuple(texts.setdefault(cell, cell) for cell in cells)))
        filled.update(place for place, cell in enumerate(cells, 1) if cell)
    if not rows:
        raise Invalid("The file is empty.")
    headers = dict(enumerate(rows[0].cells, 1))
    return Table(rows[0], [Column(n, one_line(headers.get(n, ""))) for n in sorted(filled)], rows[1:])


def _csv_records(content: bytes) -> Iterator[list[str]]:
    number = 1
    try:
        for record in csv.reader(io.TextIOWrapper(io.BytesIO(content), "utf-8-sig", newline=""), strict=True):
            yield record
            number += 1
    except UnicodeDecodeError:
        raise Invalid("The file is not UTF-8 text. Save it as “CSV UTF-8”.") from None
    except csv.Error as error:
        raise Invalid(f"Row {number} cannot be read as CSV ({error}). Check its quotation marks.") from None
