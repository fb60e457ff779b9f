"""Joins columns that stand for the same role or text. Jira writes a column for each watcher and comment."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from shibumi_roles.sheets.escaping import clears, unescape
from shibumi_roles.sheets.mapping import (
    Attributes,
    Choice,
    Target,
    chosen_targets,
    column_named,
    target_named,
)
from shibumi_roles.sheets.tables import Column, Row
from shibumi_roles.sheets.work import Work
from workitems.models import AttributeType, Role
from workitems.text import listed, name_key


def can_be_joined(target: Target | None) -> bool:
    """A role takes any number of holders, and a text any number of lines. The rest take one value."""
    if isinstance(target, Attributes):
        return all(attribute.type == AttributeType.TEXT for attribute in target.each)
    return isinstance(target, Role)


def join_columns(work: Work) -> None:
    table, choices = work.table, _by_number(work)
    chosen = chosen_targets(table, work.schema, choices)
    groups: dict[Target, list[Column]] = defaultdict(list)
    for column in table.columns:
        target = chosen[column] if column in chosen else target_named(work.schema, column.header)
        if target and can_be_joined(target) and (column in chosen or target not in chosen.values()):
            groups[target].append(column)
    repeated = {target: columns for target, columns in groups.items() if len(columns) > 1}
    if repeated:
        gone = {column for columns in repeated.values() for column in columns[1:]}
        rows = [
            row.with_cells({some[0]: _joined(row, some, target) for target, some in repeated.items()})
            for row in table.rows
        ]
        work.table = replace(table, columns=[one for one in table.columns if one not in gone], rows=rows)
        choices = [
            Choice(f"#{column.number}", choice.target)
            for choice in choices
            if (column := column_named(table, choice.column)) not in gone
        ]
        for columns in repeated.values():
            work.notice(f"Columns {listed([one.letters for one in columns])} are joined, as {columns[0]}.")
    work.options = replace(work.options, choices=choices)


def _by_number(work: Work) -> list[Choice]:
    """A mapping of a header that several columns have is a mapping of each."""
    choices = []
    for choice in work.options.choices:
        key = name_key(choice.column)
        alike = [] if key.startswith("#") else [c for c in work.table.columns if name_key(c.header) == key]
        if len(alike) > 1 and (not choice.target or can_be_joined(target_named(work.schema, choice.target))):
            choices += [Choice(f"#{column.number}", choice.target) for column in alike]
        else:
            choices.append(choice)
    return choices


def _joined(row: Row, columns: Sequence[Column], target: Target) -> str:
    cells = list(dict.fromkeys(cell for column in columns if (cell := row.cell(column))))
    first, *rest = [cell for cell in cells if not clears(cell)] or cells[:1] or [""]
    return "; ".join([first, *rest]) if isinstance(target, Role) else "\n".join([first, *map(unescape, rest)])
