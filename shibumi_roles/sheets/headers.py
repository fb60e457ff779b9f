"""Finds the row of headers, which titles and notes may stand above."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from shibumi_roles.sheets import second_header, usual_headers
from shibumi_roles.sheets.layout import Layout
from shibumi_roles.sheets.tables import MOST_COLUMNS, Column, Row, Table, within_limits
from workitems.errors import Invalid
from workitems.text import one_line

# The header is among this many filled rows at the top.
TOP_ROWS = 30
LONGEST_HEADER = 500

Knows = Callable[[str], bool]


@dataclass(frozen=True, slots=True)
class Header:
    """A row that may hold the headers.

    `place` is its index among the rows; `known` and `width` count its meaningful and its filled cells.
    """

    place: int
    known: int
    width: int


def find_header(top: Sequence[Row], knows: Knows) -> Header:
    best = Header(0, 0, 0)
    for place, row in enumerate(top):
        if best.width > 1 and usual_headers.heads_subitems(row.cells):
            break
        cells = [cell for cell in row.cells[:MOST_COLUMNS] if cell]
        texts = {one_line(cell) for cell in cells if len(cell) <= LONGEST_HEADER}
        candidate = Header(place, sum(map(knows, texts)), len(cells))
        if not place or _is_title(best, later=candidate):
            best = candidate
    return best


def _is_title(row: Header, *, later: Header) -> bool:
    """Whether `row` is only a title, and the `later` row is the better header.

    One known word proves little: a row of data holds its type's name, and a title may be “Project”.
    """
    if later.known < row.known:
        return False
    if later.known > row.known and 2 * later.known > later.width:
        return True
    if later.known > row.known + 1 and later.width > row.width:
        return True
    narrower_by = 2 if later.known or row.width == 1 else 3
    return row.known <= 1 and later.width >= narrower_by * row.width


def tabulate(rows: Iterable[Row], knows: Knows, layout: Layout, header_row: int = 0) -> Table:
    """Make a table of the rows. The header is looked for, unless `header_row` is given.

    `layout` is filled as the rows are read.
    """
    rest = iter(rows)
    if not (top := list(islice(rest, TOP_ROWS))):
        raise Invalid("The file is empty.")
    number, rest = header_row or top[find_header(top, knows).place].number, chain(top, rest)
    above: deque[Row] = deque(maxlen=1)
    while (header := next(rest, None)) and header.number < number:
        above.append(header)
    if header is None or header.number != number:
        raise Invalid(f"Row {number} is empty, so it cannot hold the headers.")
    header, *body = within_limits(chain([header], rest))
    other = Row(0, ())
    if body and _is_second_header(header, body, knows, layout):
        other = body.pop(0)
        layout.remarks.append(f"Row {other.number} is a second row of headers, and is not an item.")
    elif above and len(above[0].filled) > 1:
        other = above[0]
    filled = {number for row in (header, *body) for number, cell in enumerate(row.cells, 1) if cell}
    merged = {merge.column for merge in layout.merges if merge.top == other.number < number <= merge.bottom}
    columns = [
        _column(n, header, other, knows, may_swap=other.number > number or n in merged)
        for n in sorted(filled)
    ]
    header = header.with_cells({column: column.header for column in columns if column.other_header or merged})
    return Table(header, columns, body, above=list(above), layout=layout)


def _is_second_header(header: Row, body: Sequence[Row], knows: Knows, layout: Layout) -> bool:
    if any(merge.top == header.number and merge.bottom >= body[0].number for merge in layout.merges):
        return True
    return second_header.judge(header, body, knows) is second_header.Likeness.HEADERS


def _column(number: int, header: Row, other: Row, knows: Knows, *, may_swap: bool) -> Column:
    """A column with two headers. With `may_swap`, the one that is better understood comes first."""

    def worth(text: str) -> tuple[bool, bool, bool]:
        return knows(text), usual_headers.meaning_of(text) is not None, bool(text)

    first, second = (one_line(row.cell(Column(number, ""))) for row in (header, other))
    if may_swap and worth(second) > worth(first):
        first, second = second, first
    return Column(number, first, second)
