"""Writes the roles held in a subtree as a matrix that imports back with no change."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, tzinfo
from itertools import islice
from tempfile import TemporaryDirectory
from typing import IO

from xlsxwriter import Workbook

from participants.ends.notation import with_end
from participants.people import Participant
from participants.review.survey import Place, Survey
from shibumi_roles.downloads import require_room
from shibumi_roles.sheets.escaping import clears, escape
from shibumi_roles.sheets.exporting import (
    MOST_FILLED_CELLS,
    ROWS_A_CHUNK,
    csv_text,
    worksheet_text,
)
from shibumi_roles.sheets.extract import FIELDS, Cell
from shibumi_roles.sheets.matrix.letters import Letters
from shibumi_roles.sheets.tables import MOST_COLUMNS
from workitems import tree
from workitems.errors import LimitExceeded
from workitems.models import Role, WorkItem
from workitems.sorting import sort_key

MOST_PARTICIPANTS = MOST_COLUMNS - len(FIELDS)
RolesWithEnds = tuple[tuple[Role, datetime | None], ...]


class RoleMatrix:
    """The headers and cells of an exported matrix.

    Only the roles held on each item itself: an import would turn an inherited one into a new role.
    """

    def __init__(self, found: Survey) -> None:
        if len(found.held) > MOST_PARTICIPANTS:
            raise LimitExceeded(
                f"A matrix of roles takes {MOST_PARTICIPANTS} participants, and this one has "
                f"{len(found.held):,}. Export one branch at a time."
            )
        self.found = found
        people = sorted(found.held, key=lambda w: (w.is_open_resource, w.is_group, sort_key(w.name), w.key))
        self.headers = [*map(str, FIELDS), *map(_header, people)]
        self.cells: dict[Place, dict[int, str]] = defaultdict(dict)
        letters = Letters(found.schema, {})
        texts: dict[RolesWithEnds, str] = {}
        for column, who in enumerate(people, len(FIELDS)):
            for place, sources in found.held[who].items():
                if (roles := tuple((one.role, one.until) for one in sources if one.role)) not in texts:
                    texts[roles] = _cell(roles, letters, found.zone)
                self.cells[place][column] = texts[roles]
        subtree = WorkItem.objects.filter(pk__each_of=tree.subtree_ids(found.item.pk))
        self._types = dict(subtree.values_list("pk", "template__name"))

    def fields(self, place: Place) -> list[Cell]:
        return [place.id, place.parent.id if place.parent else "", self._types.get(place.id, ""), place.name]

    def rows(self) -> Iterator[list[Cell]]:
        columns = range(len(FIELDS), len(self.headers))
        for place in self.found.places:
            cells = self.cells.get(place, {})
            yield [*self.fields(place), *(cells.get(column, "") for column in columns)]


def write_csv(found: Survey, file: IO[bytes]) -> None:
    matrix = RoleMatrix(found)
    file.write(csv_text([list(matrix.headers)]).encode("utf-8-sig"))
    rows = matrix.rows()
    while some := list(islice(rows, ROWS_A_CHUNK)):
        chunk = csv_text(some).encode()
        require_room(len(chunk), written=file.tell())
        file.write(chunk)


def write_xlsx(found: Survey, file: IO[bytes]) -> None:
    matrix = RoleMatrix(found)
    if sum(map(len, matrix.cells.values())) > MOST_FILLED_CELLS:
        raise LimitExceeded(
            f"A workbook takes {MOST_FILLED_CELLS:,} filled cells. Export as CSV, or one branch at a time."
        )
    with (
        TemporaryDirectory() as folder,
        Workbook(file, {"constant_memory": True, "tmpdir": folder, "use_zip64": True}) as workbook,
    ):
        sheet = workbook.add_worksheet("Roles")
        head = workbook.add_format({"bold": True, "text_wrap": True, "num_format": "@"})
        as_text = workbook.add_format({"num_format": "@"})
        sheet.freeze_panes(1, len(FIELDS))
        for column, header in enumerate(matrix.headers):
            sheet.set_column(column, column, {"ID": 9, "Parent": 9, "Type": 14, "Name": 44}.get(header, 26))
            sheet.write_string(0, column, worksheet_text(header), head)
        for number, place in enumerate(found.places, 1):
            for column, cell in [*enumerate(matrix.fields(place)), *matrix.cells.get(place, {}).items()]:
                if isinstance(cell, int):
                    sheet.write_number(number, column, cell)
                elif cell:
                    sheet.write_string(number, column, worksheet_text(cell), as_text)


def _header(who: Participant) -> str:
    """A person's name goes with their address, unless it could be read as more than a name."""
    is_plain = who.name[:1].isalpha() and all(c.isalpha() or c in " .-'\u2019" for c in who.name)
    if who.email and is_plain:
        return f"{who.name} <{who.email}>"
    return f"<{who.email}>" if who.email and not who.email[0].isalnum() else who.written


def _cell(roles: RolesWithEnds, letters: Letters, zone: tzinfo) -> str:
    """By their names, or by their API names where an import would take the names for something else."""

    def fits(text: str) -> bool:
        read = [letters.candidates(word) for word in letters.words(text)]
        return read == [[role] for role, _ in roles] and escape(text) == text and not clears(text)

    names = [with_end(role.name, until, zone) for role, until in roles]
    api_names = [with_end(role.api_name, until, zone) for role, until in roles]
    return next(filter(fits, ("; ".join(names), "; ".join(api_names))), " / ".join(api_names))
