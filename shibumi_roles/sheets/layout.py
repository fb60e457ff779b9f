"""What a file says through its layout: row grouping, indents and merged cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

LEADING_SPACE = re.compile(r"[^\S\r\n]*")
WIDEST = 255


class Merge(NamedTuple):
    """A cell that spans several rows."""

    top: int
    bottom: int
    column: int


@dataclass(slots=True)
class Layout:
    """A file's layout by row number, filled in while it is read. Each byte is one column's indent."""

    groups: dict[int, int] = field(default_factory=dict)
    indents: dict[int, bytes] = field(default_factory=dict)
    spaces: dict[int, bytes] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    # The depth of each row of a board: its groups, their items, and the subitems of those.
    board: dict[int, int] = field(default_factory=dict)
    # What the user should know of how the rows were read.
    remarks: list[str] = field(default_factory=list)

    def note_spaces(self, row_number: int, cells: Sequence[str]) -> None:
        if any(widths := bytes(map(_leading_width, cells))):
            self.spaces[row_number] = widths

    def note_formatting(self, printed: dict[str, Any]) -> None:
        """From the last line that `unpacking.py` prints."""
        if printed.get("unreadable"):
            self.remarks.append("The workbook's row grouping and indents cannot be read, and are not used.")
        self.groups = {int(row): level for row, level in printed.get("groups", {}).items()}
        self.merges = sorted(Merge(*merge) for merge in printed["merged"])
        for row, widths in printed.get("indents", {}).items():
            columns = range(1, max(map(int, widths), default=0) + 1)
            self.indents[int(row)] = bytes(min(widths.get(str(column), 0), WIDEST) for column in columns)


def width_at(widths: dict[int, bytes], row_number: int, column_number: int) -> int:
    of_row = widths.get(row_number, b"")
    return of_row[column_number - 1] if column_number <= len(of_row) else 0


def _leading_width(cell: str) -> int:
    if not cell[:1].isspace() or cell.isspace() or not (lead := LEADING_SPACE.match(cell)):
        return 0
    # An ideographic space is as wide as two others.
    return min(len(lead[0].expandtabs(4)) + lead[0].count("\u3000"), WIDEST)
