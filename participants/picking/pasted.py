"""Cuts typed or pasted text into entries that each name one participant.

It knows more ways to write a person than imports and rules do, because in a picker each entry is then
shown as a chip, where a wrong guess is seen before it is sent.
"""

import csv
import re
from collections.abc import Iterator

from participants import mentions
from workitems.text import one_line

ADDRESS = re.compile(r"[^\s<>()\[\]\",;@]{1,254}@[^\s<>()\[\]\",;@]{1,254}")
ADDRESS_IN_PARENTHESES = re.compile(rf"\(\s*({ADDRESS.pattern})\s*\)")
NAME_IN_PARENTHESES = re.compile(rf"({ADDRESS.pattern})\s*\(([^()@]{{1,150}})\)")
ADDRESS_HEADING = re.compile(r'(^|[\t,;])[ "]*e-?mail( address)?[ "]*($|[\t,;])', re.IGNORECASE)


def ways_to_cut(text: str) -> Iterator[list[str]]:
    """Each list of entries that the text could mean. All but the last hold only if their names are known.

    `Reed, Ann` may be one name, and `Otto Berg, ann@example.com` two people.
    """
    lines = [line for line in text.splitlines() if one_line(line)]
    separators = "\t,;" if len(lines) > 1 else "\t,"
    if len(lines) > 1 and "@" not in lines[0] and ADDRESS_HEADING.search(lines[0]):
        # A spreadsheet's headings are often copied with its rows.
        del lines[0]
    elif len(lines) == 1 and ", " in text and "\t" not in text:
        yield mentions.entries(text) if re.search(r"[@\[;]", text) else [one_line(text)]
    yield [entry for line in lines for entry in _named_row(line, separators) or _list(line)]


def _named_row(line: str, separators: str) -> list[str]:
    """A spreadsheet's row or a CSV line that holds one address and its owner's name, as one entry."""
    separator = next((one for one in separators if one in line), None)
    if separator is None or line.count("@") != 1 or line.lstrip().startswith(("[", "@")) or len(line) > 1_000:
        return []
    row = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    cells = [cell for raw in row if (cell := one_line(raw))]
    address = next(filter(ADDRESS.fullmatch, cells), None)
    if address is None or (separator != "\t" and (len(cells) != 2 or re.search(r"[\[;]", "".join(cells)))):
        return []
    at = cells.index(address)
    # A first and a last name may stand before the address. Columns after the name are about other things.
    name = " ".join(cells[:at][:2] or cells[1:2]).replace('"', "")
    return [f'"{name}" <{address}>' if name else address]


def _list(line: str) -> list[str]:
    # A group's quoted name may hold anything.
    if "<" not in line and '@"' not in line:
        line = NAME_IN_PARENTHESES.sub(r"\2 <\1>", ADDRESS_IN_PARENTHESES.sub(r"<\1>", line))
    return mentions.entries(line.replace("\t", ";"))
