"""Settles the decimal mark, or the order of day and month, for a whole column."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from shibumi_roles.sheets import dates, numbers
from shibumi_roles.sheets.faults import Question
from workitems.errors import Invalid
from workitems.models import AttributeType
from workitems.text import listed, quoted


@dataclass(frozen=True, slots=True)
class Notation:
    """Two ways to write a type. `option` is the field of `Options` that picks one."""

    option: str
    subject: str
    ways: Mapping[str, str]
    readings: Callable[[str], dict[str, str]]
    show: Callable[[str], str]
    customary: Callable[[str], str] = lambda _: ""

    def require_way(self, way: str) -> None:
        if way not in self.ways:
            options = listed([quoted(known) for known in self.ways], "or")
            raise Invalid(f"{quoted(way)} is not a {self.option.replace('_', ' ')}. Give {options}.")


class Ambiguous(Exception):
    def __init__(self, cause: str, question: Question) -> None:
        super().__init__(cause)
        self.question = question


NOTATIONS: dict[str, Notation] = {
    AttributeType.NUMBER: Notation(
        "decimal_mark",
        "Which is the decimal mark in this column?",
        numbers.MARKS,
        numbers.readings,
        lambda number: f"{Decimal(number):f}".removesuffix(".0"),
    ),
    AttributeType.DATE: Notation(
        "date_order",
        "Does the day or the month come first in this column?",
        dates.ORDERS,
        dates.readings,
        lambda day: f"{int(day[8:])} {date.fromisoformat(day):%B %Y}",
        dates.customary_order,
    ),
}


def settle(notation: Notation, cells: Iterable[str]) -> str:
    """The way that the cells show. Ambiguous if they show both, or neither while it matters."""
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
