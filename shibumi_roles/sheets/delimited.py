"""Reads CSV and similar text files, whatever their delimiter and line ending."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from shibumi_roles.sheets import tables
from shibumi_roles.sheets.decoding import UNKNOWN, decode
from shibumi_roles.sheets.headers import TOP_ROWS, Knows, find_header, tabulate
from shibumi_roles.sheets.layout import Layout
from shibumi_roles.sheets.tables import Row, Table, filled_rows
from workitems.errors import Invalid, Refusal

DELIMITERS = ",;\t|"
DECLARED = re.compile(r'"?sep=([^\w\r\n" ])"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
OTHER_FORMAT = re.compile(
    r'\s*(%PDF-|\{\\rtf|<(\?xml|!doctype|html|table|meta)|(\[\s*)?\{\s*")', re.IGNORECASE
)
FENCE = re.compile(r"\s*```\w*(?=[\r\n])")
LINE = re.compile(r"[^\r\n]+(?:\r\n|\r|\n)?|\r\n|\r|\n")
# Twice a spreadsheet's height. Blank rows and cells are not kept, but they take time and memory to pass.
MOST_BLANKS = 2**21

# The limit on a file's size bounds its cells.
csv.field_size_limit(2**31 - 1)


def read(content: bytes, knows: Knows, encoding: str, header_row: int = 0) -> Table:
    decoded = decode(content, encoding)
    text = _unfenced(decoded.text)
    if OTHER_FORMAT.match(text):
        raise Invalid(UNKNOWN)
    if not re.search(rf"[^\s{DELIMITERS}]", text):
        raise Invalid("The file is empty.")
    if declared := DECLARED.match(text):
        # A spreadsheet does not show this line, so it has no number.
        text, delimiter = text[declared.end() :], declared[1]
    else:
        start = text[: 2**20]
        delimiter = max(DELIMITERS, key=lambda delimiter: _fit(start, delimiter, knows))
    layout = Layout()
    table = tabulate(_rows(text, delimiter, layout), knows, layout, header_row)
    return replace(
        table, encoding=decoded.encoding, encoding_is_guessed=decoded.is_guessed, delimiter=delimiter
    )


def _unfenced(text: str) -> str:
    """The text without the lines of backticks that a chat or a wiki puts around it."""
    if (fence := FENCE.match(text)) and text.rstrip().endswith("```"):
        return text[: fence.end()].rpartition("```")[0] + text[fence.end() :].rstrip().removesuffix("```")
    return text


def _fit(start: str, delimiter: str, knows: Knows) -> tuple[int, bool, float, int]:
    """A score for a delimiter. The right one gives known headers, and rows as wide as the header."""
    top: list[Row] = []
    with suppress(Refusal):
        top.extend(islice(filled_rows(_records(start, delimiter, strict=False)), TOP_ROWS))
    if not top:
        return 0, False, 0, 0
    header = find_header(top, knows)
    widths = [len(row.cells) for row in top[header.place :]]
    # Counted from the top of the file, so that taking rows for titles does not improve the fit.
    fitting = sum(width <= widths[0] for width in widths) / len(top)
    is_split = sum(width > 1 for width in widths) > len(widths) / 2 or (header.width > 1 and not header.place)
    return header.known, is_split and widths[0] > 1, fitting, header.width


def _rows(text: str, delimiter: str, layout: Layout) -> Iterator[Row]:
    mark = re.escape(delimiter)
    if re.search(rf'"[ \xa0]+(?:[{mark}\r\n]|\Z)|\xa0"', text):
        padded = rf'(?<![^{mark}\r\n])[ \xa0]*+("(?:[^"]++|"")*+")[ \xa0]*+'
        text = re.sub(padded, r"\1", text)
    if delimiter == "\t" and _is_plain_tsv(text):
        return filled_rows(enumerate((line.split("\t") for line in _lines(text, "\t")), 1), layout)
    return filled_rows(_records(text, delimiter, strict=True), layout)


def _is_plain_tsv(text: str) -> bool:
    """Whether quotation marks are just text in this tab-separated file.

    Some programs quote nothing between tabs, so that a cell may begin with a quotation mark.
    """
    if '"' not in text or len({line.count("\t") for line in _lines(text, "\t") if line.strip()}) > 1:
        return False
    try:
        for _ in _records(text, "\t", strict=True):
            pass
    except Invalid:
        return True
    return False


def _records(text: str, delimiter: str, *, strict: bool) -> Iterator[tuple[int, list[str]]]:
    number, taken = 1, []

    def lines() -> Iterator[str]:
        for line in _lines(text, delimiter):
            taken.append(line)
            yield line

    try:
        for record in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=strict):
            is_spaced = taken[0][0] == " " or f"{delimiter} " in taken[0]
            yield number, _with_spaces(record, taken, delimiter) if is_spaced else record
            taken.clear()
            number += 1
    except csv.Error:
        raise Invalid(
            f"Row {number} cannot be read: a quotation mark opens a cell and does not close at its end. "
            "Check the row's quotation marks, and that the file is complete."
        ) from None


def _with_spaces(record: list[str], lines: list[str], delimiter: str) -> list[str]:
    """The record with its cells' leading spaces put back, since they can be an indent.

    The first reading skips them, so that a quotation mark may follow a space.
    """
    spaced = next(csv.reader(lines, delimiter=delimiter))
    if len(spaced) != len(record):
        return record
    return [whole if whole.lstrip(" ") == cell else cell for cell, whole in zip(record, spaced, strict=True)]


def _lines(text: str, delimiter: str) -> Iterator[str]:
    for number, match in enumerate(LINE.finditer(text), 1):
        line = match[0]
        if number > MOST_BLANKS:
            raise tables.too_many_rows()
        if len(line) > MOST_BLANKS and line.count(delimiter) > MOST_BLANKS:
            raise tables.too_many_columns(number)
        yield line
