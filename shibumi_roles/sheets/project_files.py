"""Knows the files that planning tools save for themselves, and says how to get a spreadsheet from each."""

from uuid import UUID

from shibumi_roles.sheets.workbooks import COMPOUND
from workitems.errors import Invalid

PROJECT_CLASS = UUID("74b78f3a-c8c8-11d1-be11-00c04fb6faf1").bytes_le
PROJECT_SIGNS = (b"MSProject.", PROJECT_CLASS, "TBkndTask".encode("utf-16-le"))
# The name of a workbook's stream in old and newer XLS, and the record with which that stream begins.
WORKBOOK_SIGNS = ("Workbook".encode("utf-16-le"), "Book\0".encode("utf-16-le"), b"\x09\x08\x10\x00\x00\x06")
OTHER_SIGNS = ("EncryptedPackage".encode("utf-16-le"), "WordDocument".encode("utf-16-le"))
FROM_PROJECT = (
    "In MS Project, choose File > Save As, and the type Excel Workbook or CSV. Export the tasks with their "
    "Name and Outline Level, and import that file."
)
FROM_PRIMAVERA = (
    "This is a Primavera file (.xer), which an import cannot read. In Primavera, choose File > Export, "
    "Spreadsheet and Activities, and import that file."
)
START = 2_000


def refuse(content: bytes) -> None:
    start = content[:START]
    if start.startswith(b"ERMHDR\t"):
        raise Invalid(FROM_PRIMAVERA)
    is_xml = start.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<")
    if (is_xml and b"schemas.microsoft.com/project" in start) or _is_project(content):
        raise Invalid(f"This is an MS Project file, which an import cannot read. {FROM_PROJECT}")
    if start.startswith(COMPOUND) and not any(sign in content for sign in (*WORKBOOK_SIGNS, *OTHER_SIGNS)):
        raise Invalid(f"This file holds no workbook. Is it an MS Project plan (.mpp)? {FROM_PROJECT}")


def _is_project(content: bytes) -> bool:
    """A plan can have a workbook embedded in it, and a workbook a plan, so the file's own class decides."""
    if not content.startswith(COMPOUND):
        return False
    sector_size = 1 << min(int.from_bytes(content[30:32], "little"), 16)
    root = (int.from_bytes(content[48:52], "little") + 1) * sector_size
    if content[root + 80 : root + 96] == PROJECT_CLASS:
        return True
    return any(sign in content for sign in PROJECT_SIGNS) and not any(s in content for s in WORKBOOK_SIGNS)
