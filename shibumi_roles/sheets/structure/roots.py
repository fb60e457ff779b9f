"""Reads the mark that some files put in Parent for a row at the top: XX, 0, a dash, or the row itself."""

import re
from dataclasses import replace

from shibumi_roles.sheets.dialogue import Answer, Decision
from shibumi_roles.sheets.escaping import clears, unescape
from shibumi_roles.sheets.mapping import Field
from shibumi_roles.sheets.shapes import WHOLE_NUMBER
from shibumi_roles.sheets.structure.rows import flag
from shibumi_roles.sheets.tables import Column, Row, row_numbers
from shibumi_roles.sheets.work import Work
from workitems.text import listed, one_line, quoted

ITSELF = "(itself)"
USUAL = re.compile(r"\W*(0+|-1|x+|n/?a|none|null|nil|root|top|no parent)?\W*", re.IGNORECASE)
MOST_MARKS = 5


def read_root_marks(work: Work) -> None:
    fields = work.columns.fields
    if not (parent := fields.get(Field.PARENT)):
        return
    labels = [fields[field] for field in (Field.KEY, Field.ID) if field in fields]
    if marks := {_plain(text) for text in work.options.no_parent}:
        rows = [
            row.with_cells({parent: ""})
            if _plain(row.cell(parent)) in marks or (ITSELF in marks and _is_own_parent(row, parent, labels))
            else row
            for row in work.table.rows
        ]
        work.table = replace(work.table, rows=rows)
    rows = work.table.rows
    has_top = any(not row.cell(parent) for row in rows)
    if unknown := _unknown_marks(work, parent, has_top=has_top):
        words = listed([quoted(mark) for mark in unknown])
        where = row_numbers([row.number for row in rows if row.cell(parent) in unknown])
        text = f"No row has the Key or the name {words}, which column {parent} holds in {where}."
        _ask(work, "root-mark", text, f"Read {words} as no parent", unknown)
    elif not has_top and (own := [row.number for row in rows if _is_own_parent(row, parent, labels)]):
        text = f"Column {parent} gives an item as its own parent, in {row_numbers(own)}."
        _ask(work, "own-parent", text, "Read that as no parent", [ITSELF])


def _unknown_marks(work: Work, parent: Column, *, has_top: bool) -> list[str]:
    """The texts in Parent that name no row, and so may mean “no parent”.

    If some rows have an empty Parent, only the usual marks count. Any other is reported as a mistake.
    """
    rows, options = work.table.rows, work.options
    texts = {row.cell(parent) for row in rows} - {""}
    # Any other number is an item's id.
    texts = {text for text in texts if not (WHOLE_NUMBER.fullmatch(text) and int(text)) and not clears(text)}
    if options.as_new and options.under_id is not None:
        texts = {text for text in texts if not WHOLE_NUMBER.fullmatch(text)}
    labels = [work.columns.fields.get(field) for field in (Field.KEY, Field.NAME, Field.ID)]
    for column in filter(None, labels):
        texts -= {row.cell(column) for row in rows} if texts else set()
    known = {_plain(row.cell(column)) for column in labels for row in rows} if texts else set()
    unknown = sorted(text for text in texts if _plain(text) not in known)
    if len(unknown) == 1 and not has_top and len(rows) > 1:
        return unknown
    return [text for text in unknown if USUAL.fullmatch(text[:100])][:MOST_MARKS]


def _ask(work: Work, key: str, text: str, label: str, marks: list[str]) -> None:
    # A value that begins with a dash would be taken for another flag.
    flags = " ".join(
        flag("--no-parent", mark).replace(" ", "=" if mark[0] == "-" else " ", 1) for mark in marks
    )
    answers = (Answer(label, {"no_parent": marks}, flag=flags), Answer("No, it is a mistake in the file"))
    work.ask(Decision(key=key, title="Does that mean no parent?", text=text, answers=answers))


def _is_own_parent(row: Row, parent: Column, labels: list[Column]) -> bool:
    return bool(labels) and row.cell(parent) == row.cell(labels[0]) != ""


def _plain(text: str) -> str:
    return unescape(one_line(text)).casefold()
