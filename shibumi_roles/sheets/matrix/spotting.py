"""Tells which columns of a table are the participants of a matrix."""

from collections.abc import Collection, Sequence

from shibumi_roles.sheets.escaping import clears
from shibumi_roles.sheets.mapping import chosen_targets, target_named
from shibumi_roles.sheets.matrix.letters import TICKS, Letters
from shibumi_roles.sheets.tables import Column, Row, Table
from shibumi_roles.sheets.work import Work
from workitems.models import Role
from workitems.schema import Schema

SAMPLED_ROWS = 300
# Of a column's filled cells, so many must name roles before a matrix is offered.
LEAST_SHARE = 0.7


def likely_columns(work: Work, letters: Letters) -> list[Column]:
    """The columns that make the table look like a matrix, so that the user is asked whether it is one.

    For the offer. One column of letters could as well be a priority or a grade.
    """
    sample, found = work.table.rows[:SAMPLED_ROWS], []
    for column in _unmapped(work):
        cells = _filled(work.table.rows if names_someone(column) else sample, column)[:SAMPLED_ROWS]
        said = [words for cell in cells if (words := letters.words(cell))]
        fitting = sum(all(letters.is_likely(word) or _is_tick(column, word) for word in w) for w in said)
        if fitting and fitting >= LEAST_SHARE * len(said):
            found.append(column)
    found += _headed_as_roles(work, letters, sample)
    return _in_order(found) if len(found) > 1 or any(map(names_someone, found)) else []


def participant_columns(work: Work, letters: Letters) -> list[Column]:
    """The participants' columns of a table that is known to be a matrix.

    Notes and numbers, in which nothing names a role, stay ignored.
    """

    def could_name_roles(cell: str) -> bool:
        words = letters.words(cell)
        return clears(cell) or (bool(words) and all(_is_mark(w) or letters.is_likely(w) for w in words))

    rows = work.table.rows
    found = [
        column
        for column in _unmapped(work)
        if names_someone(column) or any(map(could_name_roles, set(_filled(rows, column))))
    ]
    return _in_order(found + _headed_as_roles(work, letters, rows))


def names_someone(column: Column) -> bool:
    return "@" in column.header or column.header.startswith("[")


def may_have_cells_for_headers(table: Table, schema: Schema) -> bool:
    """Whether a row of a matrix may have been taken for the header, since its cells name roles."""
    if not (table.above or any(column.other_header for column in table.columns)):
        return False
    letters, sample = Letters(schema, {}), table.rows[:SAMPLED_ROWS]
    headed = [column for column in table.columns if isinstance(target_named(schema, column.header), Role)]
    cells = {cell for column in headed for cell in _filled(sample, column) if not clears(cell)}
    return bool(headed) and all(letters.is_likely(word) for cell in cells for word in letters.words(cell))


def _unmapped(work: Work) -> list[Column]:
    chosen = _chosen(work)
    return [column for column in work.columns.ignored if column.header and column not in chosen]


def _headed_as_roles(work: Work, letters: Letters, rows: Sequence[Row]) -> list[Column]:
    """The columns whose header matches a role, such as “Sponsor”, but whose cells are letters like R."""

    def holds_letters(column: Column) -> bool:
        words = (w for row in rows if (c := row.cell(column)) and not clears(c) for w in letters.words(c))
        first = next(words, None)
        return first is not None and is_letter(first) and all(map(is_letter, words))

    def is_letter(word: str) -> bool:
        return letters.is_likely(word) and not letters.is_name(word)

    found = list(filter(holds_letters, work.columns.roles))
    chosen = _chosen(work) if found else ()
    return [column for column in found if column.header and column not in chosen]


def _chosen(work: Work) -> Collection[Column]:
    """The columns that the user mapped on purpose. None from the page, which sends a choice for all."""
    return () if work.options.attended else chosen_targets(work.table, work.schema, work.options.choices)


def _filled(rows: Sequence[Row], column: Column) -> list[str]:
    return [cell for row in rows if (cell := row.cell(column))]


def _is_tick(column: Column, word: str) -> bool:
    return names_someone(column) and word.casefold() in TICKS


def _is_mark(word: str) -> bool:
    return len(word) == 1 and not word.isdigit()


def _in_order(columns: list[Column]) -> list[Column]:
    return sorted(columns, key=lambda column: column.number)
