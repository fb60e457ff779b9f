"""Settles the decimal mark, or the order of day and month, for a whole column."""

from collections.abc import Iterable

from shibumi_roles.sheets.faults import Question
from workitems.notations.ways import NOTATIONS, Notation
from workitems.text import listed, quoted

__all__ = ["NOTATIONS", "Ambiguous", "Notation", "settle"]


class Ambiguous(Exception):
    def __init__(self, cause: str, question: Question) -> None:
        super().__init__(cause)
        self.question = question


def settle(notation: Notation, cells: Iterable[str]) -> str:
    """The notation that the cells use. Raises Ambiguous if they use both, or either could be meant."""
    shown: dict[str, str] = {}
    open_cell = ""
    for cell in cells:
        readings = notation.readings(cell)
        if len(readings) == 1:
            shown.setdefault(next(iter(readings)), cell)
        elif len(set(readings.values())) > 1:
            if way := notation.customary(cell):
                shown.setdefault(way, cell)
            else:
                open_cell = open_cell or cell
    if len(shown) == 1 or not (shown or open_cell):
        return next(iter(shown or notation.ways))
    examples = {way: shown.get(way, open_cell) for way in notation.ways}
    answers = tuple(
        (way, f"{notation.ways[way]} ({quoted(cell)} is {notation.show(notation.readings(cell)[way])})")
        for way, cell in examples.items()
    )
    if shown:
        doubt = f"It has both {listed([quoted(cell) for cell in shown.values()])}."
    else:
        doubt = f"{quoted(open_cell)} is ambiguous, and no other cell settles it."
    raise Ambiguous(f"{notation.subject} {doubt}", Question(notation.option, answers))
