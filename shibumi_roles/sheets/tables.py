"""A table of text, numbered as a spreadsheet numbers it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from shibumi_roles.sheets.layout import Layout
from workitems.errors import LimitExceeded
from workitems.text import listed

MOST_ROWS = 200_000
MOST_COLUMNS = 500
MOST_LISTED = 8
# Beside white space: the marks that pasted text and joined files leave behind.
INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"


class Exact(str):
    """A workbook's number, such as "1.234": its point is a decimal point, whatever the column's mark."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Column:
    """A column and its header.

    `number` counts from 1. In a file with two rows of headers, a mapping may use either.
    """

    number: int
    header: str
    other_header: str = field(default="", compare=False)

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

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def with_cells(self, changed: Mapping[Column, str]) -> "Row":
        if not changed:
            return self
        cells = [*self.cells, *[""] * (max(column.number for column in changed) - len(self.cells))]
        for column, text in changed.items():
            cells[column.number - 1] = text
        return Row(self.number, tuple(cells))


@dataclass(frozen=True, slots=True)
class Table:
    """Cells are trimmed. Blank rows and columns are left out, and the others keep their numbers.

    A workbook gives `sheet` and `sheets`; a text file gives `encoding` and `delimiter`.
    """

    header: Row
    columns: list[Column]
    rows: list[Row]
    sheet: str = ""
    sheets: list[str] = field(default_factory=list)
    encoding: str = ""
    encoding_is_guessed: bool = False
    delimiter: str = ""
    # The filled rows just above the header.
    above: list[Row] = field(default_factory=list)
    layout: Layout = field(default_factory=Layout)


def filled_rows(records: Iterable[tuple[int, Sequence[str]]], layout: Layout | None = None) -> Iterator[Row]:
    # Types, people and choices repeat down a column, so one copy of each text saves much memory.
    texts: dict[str, str] = {}
    for number, record in records:
        if not any(record):
            continue
        # An Exact equals its plain text, so sharing would turn one into the other.
        cells = [
            cell if isinstance(cell, Exact) else texts.setdefault(text := _trimmed(cell), text)
            for cell in record
        ]
        if layout and cells != record:
            layout.note_spaces(number, record[:MOST_COLUMNS])
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, tuple(cells))


def within_limits(rows: Iterable[Row]) -> Iterator[Row]:
    """The header and the rows below it."""
    for count, row in enumerate(rows):
        if count > MOST_ROWS:
            raise too_many_rows()
        if len(row.cells) > MOST_COLUMNS:
            raise too_many_columns(row.number)
        yield row


def row_numbers(numbers: Sequence[int]) -> str:
    """Such as “row 4”, or “rows 4, 9 and 12”."""
    words = [str(number) for number in numbers[:MOST_LISTED]]
    if len(numbers) > MOST_LISTED:
        words.append(f"{len(numbers) - MOST_LISTED:,} more")
    return f"{'row' if len(numbers) == 1 else 'rows'} {listed(words)}"


def too_many_rows() -> LimitExceeded:
    return LimitExceeded(f"A sheet takes at most {MOST_ROWS:,} rows.")


def too_many_columns(row_number: int) -> LimitExceeded:
    return LimitExceeded(f"A sheet takes at most {MOST_COLUMNS} columns; row {row_number} has more.")


def _trimmed(cell: str) -> str:
    return cell.strip() if cell.isascii() else cell.strip().strip(INVISIBLE).strip()
