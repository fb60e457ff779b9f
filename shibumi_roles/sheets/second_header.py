"""Tells a second row of headers from the first row of data."""

import re
from collections.abc import Callable, Sequence
from enum import Enum, auto

from shibumi_roles.sheets import usual_headers
from shibumi_roles.sheets.tables import Column, Row
from workitems.text import name_key

# A number, a date or an address.
VALUE = re.compile(r"\W{0,3}[0-9]|[^\W\d]{2,9}\W{1,2}[0-9]{1,2}\W+[0-9]|\S+@\S")
PLACEHOLDER = re.compile(r"\W*(tb[acd]|n/?a|none|unknown|asap|open|ongoing)?\W*", re.IGNORECASE)
LONGEST_LABEL = 60
SAMPLED_ROWS = 20


class Likeness(Enum):
    DATA = auto()
    PERHAPS_HEADERS = auto()
    HEADERS = auto()


def judge(header: Row, rows: Sequence[Row], knows: Callable[[str], bool]) -> Likeness:
    """Whether the first of `rows` looks like a second row of headers.

    Such a row holds no value, but known headers, or words above dates and numbers.
    """
    if len(rows) < 2:
        return Likeness.DATA
    first, below = rows[0], rows[1:SAMPLED_ROWS]
    cells = {Column(number, ""): cell for number, cell in enumerate(first.cells, 1) if cell}
    if len(set(cells.values())) < max(2, len(cells) - 1):
        return Likeness.DATA
    if any(VALUE.match(cell) or len(cell) > LONGEST_LABEL for cell in cells.values()):
        return Likeness.DATA
    labels, above_values, names_an_item = set(), set(), False
    for column, cell in cells.items():
        upper, others = header.cell(column), [text for row in below if (text := row.cell(column))]
        meant, means = usual_headers.meaning_of(upper), usual_headers.meaning_of(cell)
        names_an_item |= meant is usual_headers.NAME and means is not meant
        if cell in others or name_key(upper) == "type" or PLACEHOLDER.fullmatch(cell):
            continue
        if means is meant if means and meant else means or (knows(cell) and not knows(upper)):
            labels.add(column)
        if others and all(map(VALUE.match, others)):
            above_values.add(column)
    if labels and not names_an_item and len(labels | above_values) >= min(3, len(cells)):
        return Likeness.HEADERS
    return Likeness.PERHAPS_HEADERS if len(labels | above_values) >= 2 else Likeness.DATA
