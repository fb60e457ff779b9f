"""Joins the rows of one item, in a file that has a row for each person on it."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from shibumi_roles.sheets.dialogue import Answer, Decision
from shibumi_roles.sheets.escaping import clears
from shibumi_roles.sheets.mapping import Field
from shibumi_roles.sheets.structure.rows import map_flag
from shibumi_roles.sheets.tables import Column, Row, row_numbers
from shibumi_roles.sheets.work import Work
from workitems.text import listed, quoted

APART = "Keep each row as an item of its own"


def join_rows(work: Work) -> None:
    columns, is_wanted = work.columns, work.options.join_rows
    if not (columns.roles or is_wanted or work.table.layout.merges):
        return
    groups = _groups(work)
    if not is_wanted:
        merged = _merged_names(work)
        sure = [rows for rows in groups if rows[-1].number <= merged.get(rows[0].number, 0)]
        firsts = {rows[0].number for rows in sure}
        shared = (rows for rows in groups if any(len(_texts(rows, c)) > 1 for c in columns.roles))
        if example := next((rows for rows in shared if rows[0].number not in firsts), None):
            _offer(work, example)
        groups = sure
    if groups and _agree(work, groups):
        joined = {rows[0].number: _joined(work, rows) for rows in groups}
        gone = {row.number for rows in groups for row in rows[1:]}
        kept = [joined.get(row.number, row) for row in work.table.rows if row.number not in gone]
        work.table = replace(work.table, rows=kept)
        work.notice(f"Joined to an earlier row of the same item: {row_numbers(sorted(gone))}.")


def _groups(work: Work) -> list[list[Row]]:
    """The rows that agree in all that tells items apart. One that only names people continues the last."""
    columns = work.columns
    telling = [*columns.fields.values(), *columns.levels]
    is_outlined = Field.OUTLINE_LEVEL in columns.fields
    firsts: dict[Hashable, Row] = {}
    groups: dict[int, list[Row]] = {}
    first = None
    for row in work.table.rows:
        key = tuple(map(row.cell, telling))
        if any(key):
            if is_outlined and key not in firsts:
                # The same name further down stands under another parent.
                firsts.clear()
            first = firsts.setdefault(key, row)
        elif not any(map(row.cell, columns.roles)):
            continue
        if first and first is not row:
            groups.setdefault(first.number, [first]).append(row)
    return list(groups.values())


def _merged_names(work: Work) -> dict[int, int]:
    """From the top row of each merged cell that names its rows' own item, to its bottom row."""
    merges = work.table.layout.merges
    rows = {row.number: row for row in work.table.rows} if merges else {}
    naming = work.columns.naming
    return {
        merge.top: merge.bottom
        for merge in merges
        if merge.top in rows and [c.number for c in naming if rows[merge.top].cell(c)][-1:] == [merge.column]
    }


def _offer(work: Work, rows: Sequence[Row]) -> None:
    name = next((cell for column in reversed(work.columns.naming) if (cell := rows[0].cell(column))), "")
    numbers = row_numbers([row.number for row in rows]).capitalize()
    text = f"{numbers} give different people for {quoted(name) if name else 'the same item'}."
    answers = (
        Answer("Join such rows into one item with all their people", {"join_rows": True}, flag="--join-rows"),
        Answer(APART),
    )
    work.offer(Decision(key="join", title="Is there a row for each assignment?", text=text, answers=answers))


def _agree(work: Work, groups: Sequence[Sequence[Row]]) -> bool:
    """Whether the rows to be joined have the same values. If not, the user is asked: an item holds one."""
    clashes = {
        column: rows
        for column in work.columns.attributes
        if (rows := next((rows for rows in groups if len(_texts(rows, column)) > 1), None))
    }
    if not clashes:
        return True
    column, rows = next(iter(clashes.items()))
    values = listed([quoted(text) for text in _texts(rows, column)[:3]])
    numbers = row_numbers([row.number for row in rows]).capitalize()
    leave = Answer(
        f"Join the rows, and ignore {listed([str(column) for column in clashes])}",
        {"choices": {f"#{column.number}": "" for column in clashes}},
        flag=" ".join(map_flag(work, column, "") for column in clashes),
    )
    text = f"{numbers} are one item, but column {column} holds {values}."
    title = "What about the values that differ?"
    work.ask(Decision(key="join-values", title=title, text=text, answers=(leave, Answer(APART))))
    return False


def _joined(work: Work, rows: Sequence[Row]) -> Row:
    cells = {column: next(iter(_texts(rows, column)), "") for column in work.columns.attributes}
    for column in work.columns.roles:
        texts = _texts(rows, column)
        cells[column] = "; ".join([text for text in texts if not clears(text)] or texts[:1])
    return rows[0].with_cells(cells)


def _texts(rows: Sequence[Row], column: Column) -> list[str]:
    return list(dict.fromkeys(cell for row in rows if (cell := row.cell(column))))
