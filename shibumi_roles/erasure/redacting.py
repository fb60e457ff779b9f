"""Replaces a person's names and addresses where they stand in a text."""

import re
from collections.abc import Collection

from django.db.models import Q

from participants.addresses import ascii_form
from participants.search_words import UNSPACED
from workitems.text import fold

# Scripts that are written without spaces have no edges of words to look for.
LETTER = rf"[^\W_{UNSPACED}]"
ADDRESS_START = rf"(?<!{LETTER})(?<!{LETTER}[._+-])"
ADDRESS_END = rf"(?![.-]?{LETTER})"
ANY_ADDRESS = rf"{LETTER}(?:{LETTER}|[._+'-]){{0,63}}@(?:{LETTER}|[.-])+"
ASCII_RUN = re.compile("[A-Za-z0-9]+")


class Redactor:
    """Finds whole names in any case, also without accents or with the family name first.

    `spared` are other people's names: erasing Ann Lee leaves Mary Ann Lee as she is. So it does any address
    that is not among `addresses`.
    """

    def __init__(
        self,
        names: Collection[str],
        addresses: Collection[str],
        *,
        spared: Collection[str] = (),
        new_name: str,
        new_address: str,
    ) -> None:
        self.new_name, self.new_address = new_name, new_address
        spellings = {spelling for name in names for spelling in _spellings(name)}
        mailboxes = {spelling for address in addresses for spelling in (address, ascii_form(address))}
        self._sought = spellings | mailboxes
        self._pattern = re.compile(
            f"{ADDRESS_START}(?:(?P<address>{_any_of(mailboxes)}){ADDRESS_END}|{ANY_ADDRESS})"
            f"|{_whole({*spared, *map(fold, spared)})}|(?P<name>{_whole(spellings)})",
            re.IGNORECASE,
        )

    def __call__(self, text: str) -> str:
        return self._pattern.sub(self._replacement, text)

    def may_be_in(self, column: str) -> Q:
        """Narrows down the rows to read. Only ASCII is compared alike by both databases, and within JSON."""
        clues = {max(ASCII_RUN.findall(text), key=len, default="").lower() for text in self._sought}
        return Q(*((f"{column}__icontains", clue) for clue in sorted(clues)), _connector=Q.OR)

    def _replacement(self, found: re.Match[str]) -> str:
        if found["address"]:
            return self.new_address
        return self.new_name if found["name"] else found[0]


def _spellings(name: str) -> set[str]:
    family, comma, given = name.partition(", ")
    if not comma:
        given, _, family = name.rpartition(" ")
    orders = {name, f"{given} {family}", f"{family}, {given}"} if given else {name}
    return orders | {fold(order) for order in orders}


def _whole(names: Collection[str]) -> str:
    return f"(?:(?<!{LETTER})|(?!{LETTER})){_any_of(names)}(?:(?!{LETTER})|(?<!{LETTER}))"


def _any_of(texts: Collection[str]) -> str:
    """The longest is tried first. With no texts, it matches nothing."""
    patterns = [r"\s+".join(map(re.escape, text.split())) for text in sorted(texts, key=len, reverse=True)]
    either = "|".join(re.sub("['\u2019]", "['\u2019]", pattern) for pattern in patterns if pattern)
    return f"(?:{either or '(?!)'})"
