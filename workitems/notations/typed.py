"""Reads a number or a date that was typed into a form, where no question can be asked first."""

from collections.abc import Collection, Iterable
from decimal import Decimal

from workitems import values
from workitems.errors import Invalid
from workitems.models import Attribute, AttributeType
from workitems.notations import numbers, units
from workitems.notations.ways import NOTATIONS
from workitems.text import listed, one_line, quoted


def ways_shown(kind: str, texts: Iterable[str]) -> set[str]:
    """The ways that some of the texts insist on: 13/04/2027 can only have the day first."""
    if not (notation := NOTATIONS.get(kind)):
        return set()
    return {way for readings in map(notation.readings, texts) if len(readings) == 1 for way in readings}


def plain(kind: str, text: str, column_ways: Collection[str] = ()) -> str:
    """
    The text as `values.clean` takes it. Text that is in no notation is left for that to refuse.

    Where it reads two ways, custom and the rest of its column decide. If they are silent or disagree,
    it is Invalid.
    """
    notation = NOTATIONS.get(kind)
    if not notation or not (readings := notation.readings(text)):
        return text
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    is_own = kind == AttributeType.NUMBER and _is_written_as_shown(one_line(text), readings["."])
    ways = {*column_ways, "." if is_own else notation.customary(text)} - {""}
    if len(ways) == 1:
        return readings[ways.pop()]
    meanings = listed([notation.show(reading) for reading in readings.values()], "or")
    raise Invalid(f"{quoted(text)} could be {meanings}. Write the one that you mean.")


def plain_value(attribute: Attribute, text: str, column_ways: Collection[str] = ()) -> str:
    """Like `plain`, for an attribute. A number may carry its unit, as pages show it, and no other."""
    bare = units.without_unit(text, attribute.unit)
    units.require_no_other_unit(bare, attribute.unit)
    if attribute.unit and (number := numbers.readings(bare).get(".")):
        is_as_shown = one_line(text) == values.display(attribute, values.clean(attribute, number))
        column_ways = {*column_ways, "."} if is_as_shown else column_ways
    return plain(attribute.type, bare, column_ways)


def _is_written_as_shown(text: str, number: str) -> bool:
    """Fields show 1.234 and pages show 1,234, so these mean here what they mean there."""
    return bool(values.NUMBER.fullmatch(text)) or text == f"{Decimal(number):,.0f}"
