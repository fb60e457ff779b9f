"""The backup file: JSON lines in gzip, whose checksum covers them all.

docs/operating/backup.md describes it.
"""

import base64
import gzip
import json
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from importlib.metadata import version
from itertools import islice
from typing import IO, Any

from django.utils import timezone

from workitems.errors import Invalid

FORMAT = 1
KIND = "shibumi-roles backup"
OPENING = f'{{"kind":"{KIND}",'.encode()
END = b'{"end":true}\n'
GZIP_MAGIC = b"\x1f\x8b"
BLOCK_BYTES = 2**20

FOREIGN = "This file is not a backup of Shibumi Roles."
CUT_SHORT = "This backup is incomplete: the file ends too soon."

MigrationKey = tuple[str, str]


class Damaged(Invalid):
    def __init__(self, cause: object) -> None:
        super().__init__(f"This backup is damaged: {cause}.")


class Newer(Invalid):
    def __init__(self, what: str, sign: str) -> None:
        super().__init__(f"This {what} comes from a newer version of Shibumi Roles ({sign}). Upgrade first.")


@dataclass(frozen=True, slots=True)
class Table:
    """The line before a table's rows."""

    name: str
    columns: list[str]
    rows: int
    last_id: int | None


@dataclass(frozen=True, slots=True)
class Backup:
    """Each table's rows must be read before the next table is asked for."""

    made_at: str
    migrations: set[MigrationKey]
    tables: Iterator[tuple[Table, Iterator[list[Any]]]]


def write(
    file: IO[bytes], migrations: set[MigrationKey], tables: Iterable[tuple[Table, Iterable[Sequence[Any]]]]
) -> None:
    header = {
        "kind": KIND,
        "format": FORMAT,
        "version": version("shibumi-roles"),
        "made_at": timezone.now().isoformat(timespec="seconds"),
        "migrations": sorted(migrations),
    }
    encode = json.JSONEncoder(separators=(",", ":"), default=_as_text).encode
    with gzip.GzipFile("", "wb", compresslevel=6, fileobj=file) as packed:
        packed.write(f"{encode(header)}\n".encode())
        for table, rows in tables:
            lines = bytearray(f"{encode(asdict(table))}\n".encode())
            for row in rows:
                lines += f"{encode(row)}\n".encode()
                if len(lines) > BLOCK_BYTES:
                    packed.write(lines)
                    lines.clear()
            packed.write(lines)
        packed.write(END)


def _as_text(value: object) -> str:
    """In the form that its field's `to_python` reads."""
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def looks_like_one(file: IO[bytes]) -> bool:
    try:
        return gzip.GzipFile(fileobj=file, mode="rb").read(len(OPENING)) == OPENING
    except (gzip.BadGzipFile, EOFError, zlib.error):
        return False


def read(file: IO[bytes]) -> Backup:
    """Goes through the whole file first, so that damage is reported as damage, before anything is loaded."""
    if file.read(len(GZIP_MAGIC)) != GZIP_MAGIC:
        raise Invalid(FOREIGN)
    file.seek(0)
    packed = gzip.GzipFile(fileobj=file, mode="rb")
    try:
        if packed.read(len(OPENING)) != OPENING:
            raise Invalid(FOREIGN)
        while packed.read(BLOCK_BYTES):
            pass
    except EOFError:
        raise Invalid(CUT_SHORT) from None
    except (gzip.BadGzipFile, zlib.error):
        raise Damaged("its contents do not match their checksum") from None
    packed.seek(0)
    try:
        header = json.loads(packed.readline())
        if header["format"] > FORMAT:
            raise Newer("backup", f"format {header['format']}")
        return Backup(header["made_at"], {(app, name) for app, name in header["migrations"]}, _tables(packed))
    except (KeyError, TypeError, ValueError):
        raise Damaged("its first line cannot be read") from None


def _tables(packed: gzip.GzipFile) -> Iterator[tuple[Table, Iterator[list[Any]]]]:
    while (line := packed.readline()) != END:
        if not line:
            raise Invalid(CUT_SHORT)
        try:
            table = Table(**json.loads(line))
        except (TypeError, ValueError):
            raise Damaged("a table's heading cannot be read") from None
        yield table, _rows(packed, table)
    if packed.read(1):
        raise Damaged("it goes on after its end")


def _rows(packed: gzip.GzipFile, table: Table) -> Iterator[list[Any]]:
    for line in islice(packed, table.rows):
        row = json.loads(line)
        if not isinstance(row, list) or len(row) != len(table.columns):
            raise Damaged(f"a row of {table.name} is missing or does not fit its columns")
        yield row
