"""What the pages show of a file and of its import, small enough to keep in the job's row."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from itertools import chain, islice
from typing import IO, Any

from shibumi_roles.sheets.dialogue import Dialogue
from shibumi_roles.sheets.differences import Difference, Line
from shibumi_roles.sheets.escaping import csv_safe
from shibumi_roles.sheets.faults import Fault
from shibumi_roles.sheets.reading import Column, Table
from shibumi_roles.sheets.summary import Summary
from workitems.text import one_line

MOST_FAULTS = 300
MOST_NAMES = 500
MOST_LINES = 300
SAMPLES = 3
SAMPLED_ROWS = 200


def contents(table: Table) -> dict[str, Any]:
    return {
        "rows": len(table.rows),
        "header_row": table.header.number,
        "sheet": table.sheet,
        "sheets": table.sheets,
        "encoding": table.encoding,
        "columns": [(one.number, _short(one.header, 300), _samples(table, one)) for one in table.columns],
    }


def _samples(table: Table, column: Column) -> list[str]:
    cells = dict.fromkeys(row.cell(column) for row in table.rows[:SAMPLED_ROWS])
    return [_short(cell, 80) for cell in islice(filter(None, cells), SAMPLES)]


def outcome(summary: Summary) -> dict[str, Any]:
    counts = {
        "Created": summary.created,
        "Updated": summary.updated,
        "Roles added": summary.roles_added,
        "Roles removed": summary.roles_removed,
    }
    return {
        "summary": {
            "changes_something": summary.changes_something,
            "counts": [(label, some.total(), list(some.items())) for label, some in counts.items()],
            "change_id": summary.change_id,
            "promise": summary.promise,
            "by_rules": list(summary.by_rules.items()),
            "tree": {"count": len(summary.tree), "lines": [*map(_line, summary.tree[:MOST_LINES])]},
            "added_with_end": summary.added_with_end,
            "ends_changed": summary.ends_changed.total(),
            "unchanged": summary.unchanged,
            "admin_kept": summary.admin_kept,
            "invited": _first(summary.invited),
            "groups": _first(summary.groups),
            "open_resources": _first(summary.new_open_resources),
            "ignored": _first([_short(str(column), 80) for column in summary.ignored]),
        }
    }


def _line(line: Line) -> dict[str, Any]:
    differences = [[_short(text, 200) for text in one] for one in line.differences]
    return asdict(line) | {"differences": differences, "indent": [*range(line.depth)]}


def said(dialogue: Dialogue) -> dict[str, Any]:
    return {"notices": list(dialogue.notices), "findings": dialogue.findings}


def _first(names: list[str]) -> dict[str, Any]:
    return {"count": len(names), "names": names[:MOST_NAMES], "more": len(names[MOST_NAMES:])}


def faults(found: Sequence[Fault]) -> dict[str, Any]:
    questions = {
        f"{one.question.option}#{one.column.number}": {
            "option": one.question.option,
            "number": one.column.number,
            "column": _short(str(one.column), 80),
            "cause": one_line(one.cause),
            "answers": one.question.answers,
        }
        for one in found
        if one.question and one.column
    }
    plain = [one for one in found if not (one.question and one.column)]
    return {
        "questions": list(questions.values()),
        "fault_count": len(plain),
        "faults": [
            (one.row.number, _short(str(one.column or ""), 80), _short(one.value, 120), one_line(one.cause))
            for one in plain[:MOST_FAULTS]
        ],
    }


def write_faults(found: Sequence[Fault], file: IO[bytes]) -> None:
    if found:
        rows = ([str(one.row.number), str(one.column or ""), one.value, one.cause] for one in found)
        _write(["Row", "Column", "Value", "Cause"], rows, file)


def write_changes(tree: Sequence[Line], file: IO[bytes]) -> None:
    if tree:
        rows = (
            [str(line.depth + 1), line.name, line.kind, line.status, *difference]
            for line in tree
            for difference in line.differences or [Difference("", "", "")]
        )
        _write(["Depth", "Item", "Kind", "Change", "Of", "Old", "New"], rows, file)


def _write(headers: list[str], rows: Iterable[list[str]], file: IO[bytes]) -> None:
    text = io.TextIOWrapper(file, "utf-8-sig", errors="replace", newline="")
    csv.writer(text).writerows(map(csv_safe, row) for row in chain([headers], rows))
    text.detach()


def _short(text: str, most: int) -> str:
    text = one_line(text[: 4 * most])
    return text if len(text) <= most else text[: most - 1] + "…"
