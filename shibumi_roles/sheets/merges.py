"""Gives the text of a merged cell to every row that it spans, as a reader of the worksheet does."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace

from shibumi_roles.sheets.tables import Column, Table
from workitems.errors import LimitExceeded
from workitems.text import listed

MOST_COPIES = 2_000_000


def spread(table: Table) -> Table:
    """Copy each merged cell's text down to the rows that it spans.

    It is not copied sideways: a heading merged across its row is not also the row's owner and date.
    """
    if not table.layout.merges:
        return table
    rows, numbers = list(table.rows), [row.number for row in table.rows]
    columns = {column.number: column for column in table.columns}
    copies: dict[int, dict[Column, str]] = defaultdict(dict)
    count = 0
    for merge in table.layout.merges:
        below, end = bisect_right(numbers, merge.top), bisect_right(numbers, merge.bottom)
        if not below or numbers[below - 1] != merge.top or not (column := columns.get(merge.column)):
            continue
        if (count := count + end - below) > MOST_COPIES:
            raise LimitExceeded(f"Merged cells cover at most {MOST_COPIES:,} others. Split the file.")
        for place in range(below, end) if (text := rows[below - 1].cell(column)) else ():
            copies[place][column] = text
    for place, cells in copies.items():
        rows[place] = rows[place].with_cells(cells)
    if used := {column for cells in copies.values() for column in cells}:
        where = listed([str(column) for column in table.columns if column in used])
        table.layout.remarks.append(f"A merged cell counts for each row that it spans, in {where}.")
    return replace(table, rows=rows)
