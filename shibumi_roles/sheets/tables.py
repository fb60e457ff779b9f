"""A table of text, numbered as a spreadsheet numbers it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from workitems.errors import LimitExceeded

MOST_ROWS = 200_000
MOST_COLUMNS = 500
# Beside white space: the marks that pasted text and joined files leave behind.
INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"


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


def filled_rows(records: Iterable[tuple[int, Sequence[str]]]) -> Iterator[Row]:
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


def too_many_rows() -> LimitExceeded:
    return LimitExceeded(f"A sheet takes at most {MOST_ROWS:,} rows.")


def too_many_columns(row_number: int) -> LimitExceeded:
    return LimitExceeded(f"A sheet takes at most {MOST_COLUMNS} columns; row {row_number} has more.")


def _trimmed(cell: str) -> str:
    return cell.strip() if cell.isascii() else cell.strip().strip(INVISIBLE).strip()
