"""Fills down the levels that a hand-made plan writes only once, above or beside their first row."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from shibumi_roles.sheets.dialogue import Answer, Decision
from shibumi_roles.sheets.mapping import Field
from shibumi_roles.sheets.shapes import highest_first
from shibumi_roles.sheets.tables import Column, Row
from shibumi_roles.sheets.work import Work
from workitems.text import quoted


def fill_down(work: Work) -> None:
    levels = [column for column, _ in highest_first(work.columns.levels, work.schema)]
    if name := work.columns.fields.get(Field.NAME):
        levels.append(name)
    if len(levels) < 2:
        if work.options.fill_down:
            work.notice("Nothing was filled down, since no column stands for a level above another.")
        return
    gaps = _gaps(work.table.rows, levels)
    if work.options.fill_down:
        work.table = replace(work.table, rows=[row.with_cells(cells) for row, cells in gaps])
    elif example := next((gap for gap in gaps if gap[1]), None):
        row, cells = example
        column, above = next(iter(cells.items()))
        text = f"Row {row.number} leaves column {column} empty, below {quoted(above)}."
        answers = (
            Answer("Fill each empty level from the row above", {"fill_down": True}, flag="--fill-down"),
            Answer("Leave them empty: those rows skip the level"),
        )
        work.offer(
            Decision(key="fill-down", title="Is each level written only once?", text=text, answers=answers)
        )


def _gaps(rows: Sequence[Row], levels: Sequence[Column]) -> Iterator[tuple[Row, dict[Column, str]]]:
    """Each row with what it takes from above: never a level below its own, nor one of another branch."""
    above: list[str] = []
    for row in rows:
        path = [row.cell(column) for column in levels]
        while path and not path[-1]:
            path.pop()
        cells = {}
        for place, (own, earlier) in enumerate(zip(path, above, strict=False)):
            if own and own.casefold() != earlier.casefold():
                break
            if earlier and not own:
                path[place] = cells[levels[place]] = earlier
        above = path or above
        yield row, cells
