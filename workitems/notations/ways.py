"""The two ways to write a number, and the two ways to write a date."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from workitems.models import AttributeType
from workitems.notations import dates, numbers


@dataclass(frozen=True, slots=True)
class Notation:
    """Two ways to write a type. `option` is the import option that picks one."""

    option: str
    subject: str
    ways: Mapping[str, str]
    readings: Callable[[str], dict[str, str]]
    show: Callable[[str], str]
    customary: Callable[[str], str] = lambda _: ""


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
