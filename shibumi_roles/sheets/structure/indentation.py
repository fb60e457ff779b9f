"""Takes the tree from a board, from row grouping or from indented names, and mentions what it does not use.

What it finds becomes a column of outline levels, so the rest of the import knows only that one way.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from shibumi_roles.sheets import codes, usual_headers
from shibumi_roles.sheets.dialogue import Answer, Decision
from shibumi_roles.sheets.layout import width_at
from shibumi_roles.sheets.mapping import TREE_FIELDS, Field
from shibumi_roles.sheets.structure.rows import map_flag
from shibumi_roles.sheets.tables import Column, Row
from shibumi_roles.sheets.work import Work
from workitems.text import quoted

FLAG = "--tree indent"
SAMPLED_ROWS = 200


@dataclass(frozen=True, slots=True)
class Indentation:
    """Rows with their depth, from 1, and each parent before its children."""

    sign: str
    rows: list[tuple[Row, int]]
    may_be_stray: bool = False


def read_indentation(work: Work) -> None:
    columns, layout, is_wanted = work.columns, work.table.layout, work.options.tree == "indent"
    if not columns.naming:
        return
    name = columns.fields.get(Field.NAME) or columns.naming[-1]
    given = [columns.fields[field] for field in TREE_FIELDS if field in columns.fields]
    given += [column for column in columns.levels if column != name]
    found = _found(work, name)
    if found and (is_wanted or (layout.board and not given)):
        _use(work, name, found, given)
        if layout.board:
            work.notice("The file is a board: items stand under their group, and subitems under their item.")
    elif is_wanted:
        work.notice("No row is grouped or indented, so the indentation gives no tree.")
    elif found and not found.may_be_stray and given:
        work.notice(f"{found.sign} That is not used, since column {given[0]} gives the tree.", flag=FLAG)
    elif found and not found.may_be_stray:
        (parent, _), (child, _) = next(pair for pair in pairwise(found.rows) if pair[1][1] > pair[0][1])
        text = f"{found.sign} {quoted(child.cell(name))} would stand under {quoted(parent.cell(name))}."
        answers = (
            Answer("Read the indentation as the tree", {"tree": "indent"}, flag=FLAG),
            Answer("Keep the rows side by side"),
        )
        work.offer(Decision(key="indent", title="Is the indentation the tree?", text=text, answers=answers))
        if work.options.attended:
            work.notice(f"{found.sign} That is not used, as you chose.")
    elif not given:
        _mention_ignored(work, name)


def _found(work: Work, name: Column) -> Indentation | None:
    layout = work.table.layout
    if not (layout.board or layout.groups or layout.indents or layout.spaces):
        return None
    mapped = work.columns.mapped
    rows = [row for row in work.table.rows if any(map(row.cell, mapped))]
    if layout.board:
        return _nested(
            "The file is a board with groups or subitems.", rows, [layout.board[r.number] for r in rows]
        )
    levels = [layout.groups.get(row.number, 0) for row in rows]
    if rows and levels[-1] == min(levels) < levels[0]:
        rows_in_order, levels = _summaries_first(rows, levels)
    else:
        rows_in_order = rows
    indents = [width_at(layout.indents, row.number, name.number) for row in rows]
    return (
        _nested("The workbook groups its rows.", rows_in_order, levels)
        or _nested(f"The cells of column {name} are indented.", rows, indents)
        or _by_spaces(work, name, rows)
    )


def _by_spaces(work: Work, name: Column, rows: list[Row]) -> Indentation | None:
    spaces = work.table.layout.spaces
    widths = [width_at(spaces, row.number, name.number) for row in rows]
    steps = Counter(lower - upper for upper, lower in pairwise(widths) if lower > upper)
    if not steps:
        return None
    step = max(steps, key=lambda step: (steps[step], step))
    # Where a level is several spaces deep, one more or less is a slip.
    found = _nested(f"Names in column {name} begin with spaces.", rows, widths, slack=int(step > 1))
    indented = sum(width > widths[0] for width in widths)
    elsewhere = sum(
        len({width_at(spaces, row.number, column.number) for row in rows[:SAMPLED_ROWS] if row.cell(column)})
        > 1
        for column in work.table.columns
        if column != name
    )
    is_rare = step == 1 and (indented < 3 or 2 * indented < len(rows))
    is_untidy = widths[0] > min(widths) + 1 or 2 * elsewhere > len(work.table.columns) - 1
    return found and replace(found, may_be_stray=is_rare or is_untidy)


def _nested(sign: str, rows: Sequence[Row], widths: Sequence[int], slack: int = 0) -> Indentation | None:
    """A row stands under the nearest one above that is indented less. None if no row does."""
    open_widths: list[int] = []
    depths = []
    for width in widths:
        while open_widths and open_widths[-1] >= width - slack:
            open_widths.pop()
        open_widths.append(width)
        depths.append(len(open_widths))
    return Indentation(sign, list(zip(rows, depths, strict=True))) if max(depths, default=0) > 1 else None


def _summaries_first(rows: Sequence[Row], levels: Sequence[int]) -> tuple[list[Row], list[int]]:
    """Excel puts a group's own row below the group, unless it is told otherwise."""
    blocks: list[list[tuple[Row, int]]] = []
    for row, level in zip(rows, levels, strict=True):
        below = []
        while blocks and blocks[-1][0][1] > level:
            below.append(blocks.pop())
        blocks.append([(row, level), *(pair for block in reversed(below) for pair in block)])
    pairs = [pair for block in blocks for pair in block]
    return [row for row, _ in pairs], [level for _, level in pairs]


def _use(work: Work, name: Column, found: Indentation, unused: list[Column]) -> None:
    table, columns = work.table, work.columns
    depth, kind = (Column(table.columns[-1].number + n, header) for n, header in ((1, "Indent"), (2, "Type")))
    fields = {field: column for field, column in columns.fields.items() if column not in unused}
    fields |= {Field.NAME: name, Field.OUTLINE_LEVEL: depth}
    typed = {}
    # The names may stand in a type's column, such as “Task”.
    if (template := columns.levels.get(name)) and work.schema.fits_under(template.pk, template):
        fields[Field.TYPE], typed = kind, {kind: template.api_name}
    texts = {level: str(level) for _, level in found.rows}
    rows = [row.with_cells({depth: texts[level]} | typed) for row, level in found.rows]
    work.table = replace(table, columns=[*table.columns, depth, *typed], rows=rows)
    work.columns = replace(columns, fields=fields, levels={}, ignored=[*columns.ignored, *unused])


def _mention_ignored(work: Work, name: Column) -> None:
    """The rows will stand side by side, although an ignored column may hold their tree."""
    rows = work.table.rows[:SAMPLED_ROWS]
    for column in work.columns.ignored:
        texts = [text for row in rows if (text := row.cell(column))]
        if usual_headers.meaning_of(column.header) in (
            usual_headers.PARENT,
            usual_headers.WBS,
            usual_headers.LEVEL,
        ):
            if texts and work.options.attended:
                work.notice(
                    f"Column {column} may hold the tree, but it is ignored: the rows stand side by side."
                )
        elif len(texts) == len(rows) and _is_outline(texts):
            flags = map_flag(work, column, "WBS")
            if name in work.columns.levels:
                flags += " " + map_flag(work, name, "Name")
            choices = {f"#{column.number}": "WBS", f"#{name.number}": "Name"}
            answers = (Answer("Read it as the tree", {"choices": choices}, flag=flags), Answer("Ignore it"))
            text = f"Column {column} holds outline numbers, such as {quoted(max(texts, key=len))}."
            work.offer(
                Decision(key="numbers", title="Do these numbers give the tree?", text=text, answers=answers)
            )
            return


def _is_outline(texts: Sequence[str]) -> bool:
    if not any(".1" in text or ".01" in text for text in texts) or not all(parts := codes.parts_of(texts)):
        return False
    plain = set(map(codes.plain, parts))
    numbering = codes.Numbering(plain)
    tops = [code for code in plain if not numbering.parent_of(code)]
    return len(tops) < len(plain) == len(texts) and not any(map(numbering.missing_above, tops))
