"""Finds the ends in a role cell, however it spells its people, and deals with those that have passed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from participants.ends import instants, notation
from participants.ends.instants import KEEP, Until
from participants.mentions import Mention
from shibumi_roles.sheets.dialogue import Answer, Decision
from shibumi_roles.sheets.reading import Column
from shibumi_roles.sheets.work import Work
from workitems.errors import Invalid
from workitems.text import counted, one_line, quoted

# The holders that a cell names, each with what it says of their end.
CellHolders = dict[Mention, Until]
BETWEEN_SEPARATORS = re.compile(r'(?:"[^"]{0,400}"|\[[^\]]{0,400}\]|[^;,\r\n])+')
IN_PARENTHESES = re.compile(r"\((until [0-9][^()]{0,60})\)$", re.IGNORECASE)
# Anything else with an unreadable date may be an open resource's name, such as "Temp until 2026".
SURELY_AN_END = re.compile(rf'[@\]"]|^until |{instants.DAY.pattern}', re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class CutCell:
    """`text` is the cell without its ends. Each end belongs to the last holder in the piece beside it."""

    text: str
    ends: list[tuple[str, datetime | None]]


def cut(work: Work, cell: str) -> CutCell:
    kept, ends, start = [], [], 0
    for part in BETWEEN_SEPARATORS.finditer(cell) if "until" in cell.lower() else ():
        holder, until = _split(work, part[0])
        if until is not KEEP:
            # Whether a space follows a comma helps to tell a list from a name.
            kept.append(cell[start : part.start()] + (" " if part[0][0].isspace() else "") + holder)
            ends.append((kept[-1].lstrip(";, \r\n"), until))
            start = part.end()
    return CutCell("".join([*kept, cell[start:]]), ends)


def _split(work: Work, part: str) -> tuple[str, Until]:
    entry = one_line(IN_PARENTHESES.sub(r" \1", one_line(part)))
    try:
        return notation.split(entry[1:] if entry.startswith("'@") else entry, instants.zone_of(work.user))
    except Invalid:
        if SURELY_AN_END.search(entry):
            raise
        work.notice("A name with “until” and no date like 2027-03-31 after it is read whole, with no end.")
        return entry, KEEP


def add(holders: CellHolders, who: Mention, until: Until) -> None:
    """Someone may be named twice, as when rows are joined, but can have only one end."""
    if holders.get(who, KEEP) is KEEP:
        holders[who] = until
    elif until not in (KEEP, holders[who]):
        raise Invalid(f"{quoted(who.text)} is here twice, with different ends. Keep one.")


def without_ended(
    work: Work, column: Column, cells: Mapping[str, CellHolders | Invalid]
) -> dict[str, CellHolders | Invalid]:
    """An old export names roles that have ended since. Unless they are left out, the plan refuses them."""
    ended = {
        cell: gone
        for cell, holders in cells.items()
        if isinstance(holders, dict)
        and (gone := {w for w, end in holders.items() if end is not KEEP and instants.has_ended(end)})
    }
    if not ended:
        return dict(cells)
    people = set().union(*ended.values())
    example = quoted(min(who.text for who in people))
    text = f"In column {column}, the end has passed for {counted(len(people), 'holder')}, such as {example}."
    if not work.options.skip_ended:
        answers = (
            Answer("Leave out the roles that have ended", {"skip_ended": True}, flag="--skip-ended"),
            Answer("List them as problems, so that I can correct the file"),
        )
        work.offer(Decision("ended", "What about the roles that have ended?", text, answers))
        return dict(cells)
    work.notice(f"{text} Those roles are left out.")
    kept = dict(cells)
    for cell, gone in ended.items():
        holders = kept.pop(cell)
        assert isinstance(holders, dict)
        if staying := {who: end for who, end in holders.items() if who not in gone}:
            kept[cell] = staying
    return kept
