"""A program that prints a workbook's cells as lines of JSON, under a cap on memory and time.

Calamine allocates the whole rectangle between a worksheet's corners, and aborts its process when it
cannot. One far-off cell is enough, so it never runs in the server's process.

The first line maps each worksheet's name to whether it is shown.
Each worksheet that is read gives its name, then `[number, cells]` for each filled row.
One that is read whole ends with an object: its row grouping, indents and merged cells.
"""

import io
import json
import re
import resource
import signal
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import IO, Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

LOCKED, DAMAGED, TOO_LARGE = 10, 11, 12
FORMATTING_SECONDS = 30
MANIFEST = "META-INF/manifest.xml"
# Calamine gives nothing for a cell such as #REF!, so these marks are changed to those of text.
XLSX_ERROR = re.compile(rb'(<(?:\w+:)?c\s[^<>]*?\bt=)"e"')
ODS_ERROR = re.compile(rb'(?:\soffice:string-value="")?\s\w+:value-type="error"')


def main(path: str, memory: int, seconds: int, top_rows: int, wanted: str) -> None:
    """Prints the wanted worksheet or the only one; otherwise the top rows of each that is shown."""
    for kind, most in (resource.RLIMIT_CORE, 0), (resource.RLIMIT_CPU, seconds), (resource.RLIMIT_AS, memory):
        # The cap may be lower already, and macOS has none for memory.
        with suppress(ValueError, OSError):
            resource.setrlimit(kind, (most, most))
    book = _opened(path)
    sheets = {
        sheet.name: sheet.visible == SheetVisibleEnum.Visible
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    }
    print(json.dumps(sheets), flush=True)
    names = [name for name, shown in sheets.items() if (name == wanted if wanted else shown)]
    for name in names:
        print(json.dumps(name), flush=True)
        sheet = book.get_sheet_by_name(name)
        for row in islice(_rows(sheet), top_rows if len(names) > 1 else None):
            print(json.dumps(row, default=_as_text))
        if len(names) == 1:
            print(json.dumps(_formatting(path, sheet)))


def _formatting(path: str, sheet: CalamineSheet) -> dict[str, Any]:
    ranges = sheet.merged_cell_ranges or ()
    merged = [(top + 1, bottom + 1, left + 1) for (top, left), (bottom, _) in ranges if bottom > top]
    # This program cannot count on finding the project's package. Last on the path, its folder hides nothing.
    sys.path.append(str(Path(__file__).parent))
    formatting_of = import_module("workbook_formatting").formatting_of
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.alarm(FORMATTING_SECONDS)
    try:
        found = formatting_of(path, sheet.name)
    except (Exception, KeyboardInterrupt):
        # The cells are whole, so the file is still of use.
        return {"merged": merged, "unreadable": True}
    finally:
        signal.alarm(0)
    return {"groups": found.groups, "indents": found.indents, "merged": merged + found.merged}


def _rows(sheet: CalamineSheet) -> Iterator[tuple[int, list[object]]]:
    if sheet.start is None:
        return
    # Calamine gives the blank rows above the first cell, but not the blank columns before it.
    margin = [""] * sheet.start[1]
    for number, row in enumerate(sheet.iter_rows(), 1):
        if row.count("") < len(row):
            cells: list[object] = [*margin, *row]
            while cells[-1] == "":
                cells.pop()
            yield number, cells


def _as_text(value: date | time | timedelta) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(round(value.total_seconds())), 60)
        return f"{'-' if value.days < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return value.isoformat()


def _opened(path: str) -> CalamineWorkbook:
    if not path.endswith(".xls"):
        with zipfile.ZipFile(path) as book:
            if MANIFEST in book.namelist() and b"encryption-data" in book.read(MANIFEST):
                raise PasswordError
            parts = [name for name in book.namelist() if re.search(r"(sheets/[^/]+|^content)\.xml$", name)]
            if any(_mended(chunk) != chunk for name in parts for chunk in _chunks(book.open(name))):
                return CalamineWorkbook.from_filelike(_repacked(book, parts))
    return CalamineWorkbook.from_path(path)


def _repacked(book: zipfile.ZipFile, parts: list[str]) -> io.BytesIO:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in book.namelist():
            with copy.open(name, "w") as part:
                for chunk in _chunks(book.open(name)):
                    part.write(_mended(chunk) if name in parts else chunk)
    file.seek(0)
    return file


def _chunks(part: IO[bytes]) -> Iterator[bytes]:
    """No chunk ends inside a tag."""
    rest = b""
    with part:
        while more := part.read(2**20):
            chunk, opening, tail = more.rpartition(b"<")
            yield rest + chunk
            rest = opening + tail
    yield rest


def _mended(xml: bytes) -> bytes:
    if b't="e"' in xml:
        return XLSX_ERROR.sub(rb'\1"str"', xml)
    return ODS_ERROR.sub(b"", xml) if b'"error"' in xml else xml


if __name__ == "__main__":
    try:
        main(*json.loads(sys.argv[1]))
    except PasswordError:
        sys.exit(LOCKED)
    except MemoryError:
        sys.exit(TOO_LARGE)
    # Calamine's panics are not an Exception.
    except BaseException as error:
        sys.exit(TOO_LARGE if re.search("exceed|capacity|too (large|many)|limit", str(error)) else DAMAGED)
