"""Points to rows that add up the others. As items, they would double every sum."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import islice

from shibumi_roles.sheets import numbers
from shibumi_roles.sheets.mapping import Field
from shibumi_roles.sheets.structure.rows import offer_to_leave_out
from shibumi_roles.sheets.tables import Column, Exact, Row, row_numbers
from shibumi_roles.sheets.work import Work
from workitems.text import quoted

WORD = (
    r"(?:(?:grand|sub|sous|overall)[- ]?)?tota(?:ls?|al|le|lt|ux)|sum|summa|suma|somme|razem|итого|всего"
    r"|(?:gesamt|zwischen|end)?summe|(?:ins)?gesamt|合計|合计|小計|小计|総計|总计|합계"
)
ALONE = re.compile(rf"\W*(?:{WORD})\W*", re.IGNORECASE)
# “Total phase 1” is a total and “Total station survey” is not, so these must also add up.
WITHIN = re.compile(rf"\b(?:{WORD})\b", re.IGNORECASE)
COLUMNS_TRIED = 4


def find_totals(work: Work) -> None:
    rows, fields = work.table.rows, work.columns.fields
    naming = work.columns.naming
    if not naming or len(rows) < 2:
        return
    places = list(dict.fromkeys([*naming, work.table.columns[0]]))
    labels = {cell for column in places for row in rows if WITHIN.search(cell := row.cell(column)[:80])}
    suspects = {
        row.number: label
        for row in (rows[1:] if labels else ())
        if (label := next((cell for column in places if (cell := row.cell(column)) in labels), ""))
        # An export names each item's ID and type, and has no totals.
        and not (row.cell(fields.get(Field.ID)) and row.cell(fields.get(Field.TYPE)))
    }
    if not any(map(rows[-1].cell, [*naming, fields.get(Field.ID)])):
        suspects.setdefault(rows[-1].number, "")
    if not suspects:
        return
    others = [column for column in work.table.columns if column not in (*naming, *fields.values())]
    totals = {number for number, label in suspects.items() if ALONE.fullmatch(label)}
    doubtful = [row for row in rows if row.number in suspects and row.number not in totals]
    summed = (column for column in others if any(_amount(row.cell(column), ".,") for row in doubtful))
    for column in islice(summed, COLUMNS_TRIED):
        for mark in ".,":
            totals |= _adding_up(rows, column, mark, suspects.keys() - totals, totals)
    if found := sorted(totals):
        label = f" ({quoted(suspects[found[0]])})" if suspects[found[0]] else ""
        looks = (
            f"{label} looks like a total. As an item, it"
            if len(found) == 1
            else " look like totals. As items, they"
        )
        text = f"{row_numbers(found).capitalize()}{looks} would count twice in every sum."
        offer_to_leave_out(work, "totals", "Leave out the totals?", text, found)


def _adding_up(
    rows: Sequence[Row], column: Column, mark: str, suspects: set[int], totals: set[int]
) -> set[int]:
    """The suspects whose number is the sum of the rows just above them, other totals aside."""
    found, running, earlier = set(), Decimal(0), {Decimal(0)}
    for row in rows if suspects else ():
        if row.number in totals or not (amount := _amount(row.cell(column), mark)):
            continue
        if row.number in suspects and running - amount in earlier:
            found.add(row.number)
        else:
            earlier.add(running := running + amount)
    return found


def _amount(cell: str, marks: str) -> Decimal | None:
    readings = dict.fromkeys(marks, cell) if isinstance(cell, Exact) else numbers.readings(cell)
    return next((Decimal(readings[mark]) for mark in marks if mark in readings), None)
