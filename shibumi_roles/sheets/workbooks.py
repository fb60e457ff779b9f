"""Reads XLSX, XLS and ODS, and finds the worksheet that holds the data."""

import io
import json
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from itertools import chain

from shibumi_roles.sheets import tables, unpacking
from shibumi_roles.sheets.decoding import UNKNOWN
from shibumi_roles.sheets.headers import TOP_ROWS, Knows, find_header, tabulate
from shibumi_roles.sheets.layout import Layout
from shibumi_roles.sheets.tables import Exact, Row, Table, filled_rows
from workitems.errors import Invalid, LimitExceeded, Refusal
from workitems.text import listed, name_key, quoted

MOST_UNPACKED = 500 * 2**20
MOST_MEMORY = 1536 * 2**20
MOST_SECONDS = 90
ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
SUFFIXES = {"xl/workbook.xml": ".xlsx", "meta-inf/manifest.xml": ".ods"}
LOCKED = "The workbook is protected by a password. Save a copy without one."
DAMAGED = "The workbook is damaged or incomplete. Open it in a spreadsheet program, and save it again."


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, COMPOUND))


def read(content: bytes, knows: Knows, sheet: str, header_row: int = 0) -> Table:
    # Only when a suffix tells it the format does calamine say why it cannot open a file.
    with tempfile.NamedTemporaryFile(suffix=_suffix(content)) as file:
        file.write(content)
        file.flush()
        return _table(file.name, knows, sheet, header_row)


def _table(path: str, knows: Knows, sheet: str, header_row: int) -> Table:
    with _unpacked(path, "") as book:
        shown = [name for name, is_shown in book.sheets.items() if is_shown]
        if sheet:
            sheet = _named(list(book.sheets), sheet)
        if len(shown) == 1 and sheet in ("", shown[0]):
            return book.table(knows, header_row)
        sheet = sheet or _likeliest(book, knows)
    with _unpacked(path, sheet) as book:
        return book.table(knows, header_row)


def _suffix(content: bytes) -> str:
    if content.startswith(COMPOUND):
        # The names of its streams tell a locked XLSX, and a Word file, from an XLS.
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise Invalid(LOCKED)
        if "WordDocument".encode("utf-16-le") in content and "Workbook".encode("utf-16-le") not in content:
            raise Invalid(UNKNOWN)
        return ".xls"
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise Invalid(DAMAGED) from None
    if sum(part.file_size for part in parts) > MOST_UNPACKED:
        raise LimitExceeded(f"A workbook takes at most {MOST_UNPACKED // 2**20} MB when unpacked.")
    for part in parts:
        if suffix := SUFFIXES.get(part.filename.lower().replace("\\", "/")):
            return suffix
    raise Invalid(UNKNOWN)


def _named(names: list[str], wanted: str) -> str:
    alike = [name for name in names if name_key(name) == name_key(wanted)]
    if not alike:
        raise Invalid(
            f"There is no worksheet {quoted(wanted)}. Choose {listed([*map(quoted, names)], 'or')}."
        )
    return wanted if wanted in alike else alike[0]


def _likeliest(book: "_Book", knows: Knows) -> str:
    """The first of those with the most known headers and rows below them."""
    tops: dict[str, list[Row]] = {}
    for row in book.rows():
        tops.setdefault(book.sheet, []).append(row)
    if not tops:
        raise Invalid("The file is empty.")

    def likelihood(name: str) -> tuple[bool, int, int]:
        header = find_header(tops[name], knows)
        has_data = header.place + 1 < len(tops[name])
        return has_data and header.known > 0, header.known, 0 if header.known else header.width

    return max(tops, key=likelihood)


class _Book:
    """What the unpacking process prints. `sheet` is the worksheet that it has reached."""

    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        self.process, self.sheet, self.layout = process, "", Layout()
        self.lines = self._lines()
        self.sheets: dict[str, bool] = json.loads(next(self.lines))

    def table(self, knows: Knows, header_row: int) -> Table:
        rows = self.rows()
        if not (first := next(rows, None)):
            raise Invalid(f"The worksheet {quoted(self.sheet)} is empty.")
        table = tabulate(chain([first], rows), knows, self.layout, header_row)
        return replace(table, sheet=self.sheet, sheets=list(self.sheets))

    def rows(self) -> Iterator[Row]:
        return filled_rows(self._records(), self.layout)

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        decoder = json.JSONDecoder(parse_float=_exact, parse_int=_exact, parse_constant=str)
        for line in self.lines:
            if line.startswith("{"):
                self.layout.note_formatting(json.loads(line))
            elif isinstance(record := decoder.decode(line), str):
                self.sheet = record
            else:
                yield int(record[0]), [str(c).lower() if isinstance(c, bool) else c for c in record[1]]

    def _lines(self) -> Iterator[str]:
        # A line that is cut short is the last of a process that was stopped.
        yield from (line.decode() for line in self.process.stdout or () if line.endswith(b"\n"))
        if status := self.process.wait():
            raise self._refusal(status)

    def _refusal(self, status: int) -> Refusal:
        if status == unpacking.LOCKED:
            return Invalid(LOCKED)
        if status > 0 and status != unpacking.TOO_LARGE:
            return Invalid(DAMAGED)
        what = f"The worksheet {quoted(self.sheet)}" if self.sheet else "The workbook"
        return LimitExceeded(
            f"{what} is too large to read. A sheet takes at most {tables.MOST_ROWS:,} rows and "
            f"{tables.MOST_COLUMNS} columns. Clear any cells far from the data, or save the data as CSV."
        )


@contextmanager
def _unpacked(path: str, sheet: str) -> Iterator[_Book]:
    arguments = json.dumps([path, MOST_MEMORY, MOST_SECONDS, TOP_ROWS, sheet])
    # With -P, the modules beside the program cannot stand in for the standard library's.
    command = [sys.executable, "-P", unpacking.__file__, arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            yield _Book(process)
        finally:
            process.kill()


@lru_cache(maxsize=4096)
def _exact(number: str) -> Exact:
    """The number to 15 digits, as a spreadsheet shows it, so that 0.1 + 0.2 is 0.3."""
    value = float(number)
    return Exact(int(Decimal(number)) if value.is_integer() else format(Decimal(f"{value:.15g}"), "f"))
