"""Reads what calamine does not: a worksheet's row grouping and indents, and the merged cells of an ODS.

It runs inside the program `unpacking.py`, under its caps, so it imports nothing of the project.
Rows and columns count from 1.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import IO
from xml.parsers import expat

import xlrd

GROUPED = re.compile(rb"""outlineLevel=["'][1-9]""")
ODS_FORMATTED = re.compile(rb"table-row-group|rows-spanned|margin-left")
POINTS = {"pt": 1, "pc": 12, "in": 72, "cm": 28.35, "mm": 2.835, "px": 0.75}
MOST_COLUMNS = 500
MOST_REPEATS = 1000
# An XML element's name and its attributes, which are None where it ends. Prefixes are left out.
Tag = tuple[str, dict[str, str] | None]


@dataclass
class Formatting:
    """A worksheet's row grouping, indents and merged cells.

    `indents` goes by row and then by column. A merged range is its top row, bottom row and left column.
    """

    groups: dict[int, int] = field(default_factory=dict)
    indents: dict[int, dict[int, int]] = field(default_factory=dict)
    merged: list[tuple[int, int, int]] = field(default_factory=list)

    def indent(self, row: int, column: int, width: int) -> None:
        if width > 0 and column <= MOST_COLUMNS:
            self.indents.setdefault(row, {})[column] = width


def formatting_of(path: str, sheet: str) -> Formatting:
    if path.endswith(".xls"):
        return _of_xls(path, sheet)
    with zipfile.ZipFile(path) as book:
        return _of_ods(book, sheet) if path.endswith(".ods") else _of_xlsx(book, sheet)


def _of_xls(path: str, name: str) -> Formatting:
    # Its warnings would go to standard output, among the cells.
    book = xlrd.open_workbook(
        path, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
    )
    sheet = book.sheet_by_name(name)
    found = Formatting(
        {n + 1: row.outline_level for n, row in sheet.rowinfo_map.items() if row.outline_level}
    )
    widths = [style.alignment.indent_level for style in book.xf_list]
    for row in range(sheet.nrows if any(widths) else 0):
        for column in range(sheet.row_len(row)):
            found.indent(row + 1, column + 1, widths[sheet.cell_xf_index(row, column)])
    return found


def _of_xlsx(book: zipfile.ZipFile, name: str) -> Formatting:
    parts = {part.lower().replace("\\", "/"): part for part in book.namelist()}
    link = next(a["id"] for a in _all(book.open(parts["xl/workbook.xml"]), "sheet") if a["name"] == name)
    links = _all(book.open(parts["xl/_rels/workbook.xml.rels"]), "Relationship")
    target = next(a["Target"] for a in links if a["Id"] == link)
    part = parts[posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()]
    widths = _xlsx_indents(book.open(parts["xl/styles.xml"])) if "xl/styles.xml" in parts else {}
    found, row, column = Formatting(), 0, 0
    if not widths and not _holds(book.open(part), GROUPED):
        return found
    for tag, given in _tags(book.open(part), "row", *("c" if widths else "")):
        if given is not None and tag == "row":
            row, column = int(given.get("r", row + 1)), 0
            if level := int(given.get("outlineLevel", 0)):
                found.groups[row] = level
        elif given is not None:
            column = _column_number(given["r"].rstrip("0123456789")) if "r" in given else column + 1
            found.indent(row, column, widths.get(given.get("s", "0"), 0))
    return found


def _xlsx_indents(styles: IO[bytes]) -> dict[str, int]:
    """By the number of each cell style that has one."""
    widths, number, is_inside = {}, -1, False
    for tag, given in _tags(styles, "cellXfs", "xf", "alignment"):
        if tag == "cellXfs":
            is_inside = given is not None
        elif is_inside and given is not None:
            number += tag == "xf"
            if width := int(given.get("indent", 0)):
                widths[str(number)] = width
    return widths


@cache
def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def _of_ods(book: zipfile.ZipFile, name: str) -> Formatting:
    found = Formatting()
    if not _holds(book.open("content.xml"), ODS_FORMATTED):
        return found
    widths: dict[str, int] = {}
    style, is_inside, level, rows, column = "", False, 0, range(1, 1), 1
    # A cell without a style of its own has its column's.
    column_styles: list[str] = []
    wanted = ("style", "paragraph-properties", "table", "table-column", "table-row-group", "table-row")
    for tag, given in _tags(book.open("content.xml"), *wanted, "table-cell", "covered-table-cell"):
        if tag == "table":
            is_inside = given is not None and given.get("name") == name
        elif tag == "table-row-group":
            level += -1 if given is None else 1
        elif given is None:
            continue
        elif tag == "style":
            style = given.get("name", "")
        elif tag == "paragraph-properties":
            widths[style] = _points(given.get("margin-left", ""))
        elif is_inside and tag == "table-column":
            across = min(int(given.get("number-columns-repeated", 1)), MOST_COLUMNS)
            column_styles += [given.get("default-cell-style-name", "")] * across
        elif is_inside and tag == "table-row":
            rows, column = range(rows.stop, rows.stop + int(given.get("number-rows-repeated", 1))), 1
            found.groups |= dict.fromkeys(rows[:MOST_REPEATS] if level else (), level)
        elif is_inside:
            if (height := int(given.get("number-rows-spanned", 1))) > 1:
                found.merged.append((rows.start, rows.start + height - 1, column))
            own = given.get("style-name") or "".join(column_styles[column - 1 : column])
            for row in rows[:MOST_REPEATS] if "value-type" in given else ():
                found.indent(row, column, widths.get(own, 0))
            column += int(given.get("number-columns-repeated", 1))
    return found


def _points(length: str) -> int:
    """A length in units of three points, so that fifteen steps of indent still fit a byte."""
    parts = re.fullmatch(r"([0-9]*\.?[0-9]+)([a-z]+)", length)
    return round(float(parts[1]) * POINTS.get(parts[2], 1) / 3) if parts else 0


def _holds(part: IO[bytes], pattern: re.Pattern[bytes]) -> bool:
    """Whether the pattern occurs in the XML. This is far faster than parsing, and mostly finds nothing."""
    text = b""
    while more := part.read(2**20):
        if pattern.search(text := text[-50:] + more):
            return True
    return False


def _all(part: IO[bytes], name: str) -> list[dict[str, str]]:
    return [given for _, given in _tags(part, name) if given]


def _tags(part: IO[bytes], *names: str) -> Iterator[Tag]:
    passed: list[Tag] = []

    def note(name: str, given: dict[str, str] | None = None) -> None:
        if (name := name.rpartition(":")[2]) in names:
            passed.append((name, given and {key.rpartition(":")[2]: text for key, text in given.items()}))

    parser = expat.ParserCreate()
    parser.StartElementHandler = parser.EndElementHandler = note
    while more := part.read(2**16):
        parser.Parse(more)
        yield from passed
        passed.clear()
