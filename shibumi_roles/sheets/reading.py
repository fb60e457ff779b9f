"""Reads a file into a table. Its content tells its format, since names often mislead."""

from typing import BinaryIO

from shibumi_roles.sheets import boards, delimited, merges, project_files, workbooks
from shibumi_roles.sheets.headers import Knows
from shibumi_roles.sheets.tables import MOST_COLUMNS, MOST_ROWS, Column, Exact, Row, Table
from workitems.errors import LimitExceeded

__all__ = ["MOST_BYTES", "MOST_COLUMNS", "MOST_ROWS", "Column", "Exact", "Row", "Table", "read"]

MOST_BYTES = 50 * 2**20


def read(
    file: BinaryIO,
    *,
    knows: Knows = lambda _: False,
    sheet: str = "",
    encoding: str = "",
    header_row: int = 0,
) -> Table:
    """The table in a CSV, TSV or workbook.

    `knows` tells whether a header means something. `sheet` is for workbooks, and `encoding` for text.
    """
    content = file.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise LimitExceeded(f"A file takes at most {MOST_BYTES // 2**20} MB.")
    project_files.refuse(content)
    if workbooks.is_workbook(content):
        table = workbooks.read(content, knows, sheet, header_row)
    else:
        table = delimited.read(content, knows, encoding, header_row)
    return boards.unfold(merges.spread(table))
