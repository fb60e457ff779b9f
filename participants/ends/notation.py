"""How a cell says when a role ends: `ann@example.com until 2027-03-31`, or `until (none)` for good."""

import re
from datetime import datetime, tzinfo

from participants import mentions
from participants.ends import instants
from participants.ends.instants import KEEP, Until
from participants.mentions import Mention
from workitems.errors import Invalid
from workitems.text import one_line, quoted

NO_END = "(none)"
# A name may have the word in it, but whatever follows an address, a bracket or a quote was meant as an end.
AFTER_A_WHOLE_NAME = re.compile(
    r'([^@\s]+@\S+|[^@].*@.*>|\[.*\]|@".*") until(?: ([^@<>"\[\]]*))?', re.IGNORECASE
)


def split(entry: str, zone: tzinfo | None = None) -> tuple[str, Until]:
    """The holder that one of `mentions.entries` names, and what it says of the end."""
    entry = one_line(entry)
    if "until" not in entry.lower():
        return entry, KEEP
    if mentions.END_SUFFIX.fullmatch(f" {entry}"):
        raise Invalid(f"{quoted(entry)} follows nobody. Write it after the holder, with no comma between.")
    if found := mentions.END_SUFFIX.search(entry):
        holder, end = entry[: found.start()], found[1]
    elif found := AFTER_A_WHOLE_NAME.fullmatch(entry):
        holder, end = found[1], found[2] or ""
    else:
        return entry, KEEP
    return holder, None if end.lower() == NO_END else instants.parse(end, zone)


def parse_cell(text: str, zone: tzinfo | None = None) -> tuple[list[Mention], dict[Mention, datetime | None]]:
    """The holders, and the ends of those for whom one is written."""
    holders: dict[Mention, None] = {}
    ends: dict[Mention, datetime | None] = {}
    for entry in mentions.entries(text):
        holder, until = split(entry, zone)
        holders.setdefault(mention := mentions.parse_one(holder))
        if until is not KEEP and ends.setdefault(mention, until) != until:
            raise Invalid(f"{quoted(mention.text)} is here twice, with different ends. Keep one.")
    return list(holders), ends


def with_end(holder: str, until: datetime | None, zone: tzinfo | None = None) -> str:
    return f"{holder} until {instants.written(until, zone)}" if until else holder
