"""Tells `Doe, Jane`, which is one person, from `Analyst, Tester`, which are two, by the whole column."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from shibumi_roles.sheets.people.spellings import INNER_COMMA, is_no_person, with_commas

PAIR = re.compile(r'[^,@\[\]"]{1,150},[^,@\[\]"]{1,150}')
# So many names, every one with a single comma, are no chance.
ENOUGH_PAIRS = 3


@dataclass(slots=True)
class CommaReading:
    """How a column's pairs of names around a comma are read.

    `whole` are the pairs that are one name each. `doubtful` are read as two, but may be one.
    """

    whole: set[str] = field(default_factory=set)
    doubtful: list[str] = field(default_factory=list)


def pairs_in(cells: Collection[str]) -> list[str]:
    """Each two names that a comma stands between, with no third."""
    pieces = (piece for cell in cells if "," in cell for piece in _pieces(cell))
    return list(dict.fromkeys(with_commas(piece) for piece in pieces if _is_pair(piece)))


def read(cells: Collection[str], known: Collection[str]) -> CommaReading:
    """Decide which pairs in a column are one name. `known` are those that are somebody's name."""
    if not (pairs := pairs_in(cells)):
        return CommaReading()
    lists = [[piece for piece in _pieces(cell)[::2] if piece.strip()] for cell in cells]
    pieces = {piece for some in lists for piece in some if "@" not in piece and "[" not in piece}
    alone = {with_commas(piece).casefold() for piece in pieces if "," not in piece}
    alone = {name for name in alone if not is_no_person(name)}
    possible = [pair for pair in pairs if pair in known or not alone.issuperset(_halves(pair))]
    likely = [p for p in possible if alone.isdisjoint(_halves(p)) and not all(" " in h for h in _halves(p))]
    # Where something else cuts the list, the comma does not.
    listed = {with_commas(piece) for some in lists if len(some) > 1 for piece in some}
    if not listed.isdisjoint(likely):
        return CommaReading(set(possible))
    sure = {pair for pair in pairs if pair in known}
    if any(piece.count(",") > 1 for piece in pieces):
        return CommaReading(sure)
    likely = [pair for pair in likely if ", " in pair]
    surnames, given_names = ({_halves(pair)[side] for pair in pairs} for side in (0, 1))
    if len(likely) >= ENOUGH_PAIRS and not alone and surnames.isdisjoint(given_names):
        return CommaReading(set(possible))
    if sure.intersection(likely):
        return CommaReading(sure.union(likely))
    return CommaReading(sure, likely)


def keeping_whole(cell: str, whole: Collection[str]) -> str:
    if not whole or "," not in cell:
        return cell
    return "".join(p.replace(",", INNER_COMMA) if with_commas(p) in whole else p for p in _pieces(cell))


def in_twos(cell: str) -> str:
    """`Doe, Jane; Roe, Rick` for `Doe, Jane, Roe, Rick`, once the user has said that surnames come first."""
    parts = cell.split(",")
    if len(parts) % 2 or re.search(r'[;\r\n@\["]', cell):
        return cell
    return ";".join(f"{surname},{given}" for surname, given in zip(parts[::2], parts[1::2], strict=True))


def _pieces(cell: str) -> list[str]:
    """With the separators between them. MS Project cuts its lists at a comma that no space follows."""
    return re.split(r"([;\r\n]|,(?=\S))" if ", " in cell else r"([;\r\n])", cell)


def _is_pair(piece: str) -> bool:
    return bool(PAIR.fullmatch(piece)) and all(any(map(str.isalpha, half)) for half in piece.split(","))


def _halves(pair: str) -> list[str]:
    """Without a remark in parentheses, such as a department."""
    return [half.strip() for half in re.sub(r"\([^()]*\)", "", pair).casefold().partition(",")[::2]]
