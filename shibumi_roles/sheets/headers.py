"""Finds the row of headers, which titles and notes may stand above."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from shibumi_roles.sheets.tables import MOST_COLUMNS, Column, Row, Table, within_limits
from workitems.errors import Invalid
from workitems.text import one_line

# The header is among this many filled rows at the top.
TOP_ROWS = 30
LONGEST_HEADER = 500

Knows = Callable[[str], bool]


@dataclass(frozen=True, slots=True)
class Header:
    """`place` is its index among the rows; `known` and `width` count its meaningful and its filled cells."""

    place: int
    known: int
    width: int


def find_header(top: Sequence[Row], knows: Knows) -> Header:
    best = Header(0, 0, 0)
    for place, row in enumerate(top):
        cells = [cell for cell in row.cells[:MOST_COLUMNS] if cell]
        texts = {one_line(cell) for cell in cells if len(cell) <= LONGEST_HEADER}
        candidate = Header(place, sum(map(knows, texts)), len(cells))
        if not place or _is_title(best, above=candidate):
            best = candidate
    return best


def _is_title(row: Header, *, above: Header) -> bool:
    """One known word proves little: a row of data holds its type's name, and a title may be “Project”."""
    if above.known < row.known:
        return False
    if above.known > row.known and 2 * above.known > above.width:
        return True
    if above.known > row.known + 1 and above.width > row.width:
        return True
    narrower_by = 2 if above.known or row.width == 1 else 3
    return row.known <= 1 and above.width >= narrower_by * row.width


def tabulate(rows: Iterable[Row], knows: Knows) -> Table:
    rest = iter(rows)
    if not (top := list(islice(rest, TOP_ROWS))):
        raise Invalid("The file is empty.")
    header, *body = within_limits(chain(top[find_header(top, knows).place :], rest))
    filled = {number for row in (header, *body) for number, cell in enumerate(row.cells, 1) if cell}
    headers = dict(enumerate(header.cells, 1))
    return Table(header, [Column(n, one_line(headers.get(n, ""))) for n in sorted(filled)], body)
