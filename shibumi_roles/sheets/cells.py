"""Turns the cells of a column into what they mean. It sees all of them, each text once."""

from collections.abc import Callable, Collection
from typing import TypeVar

from participants import mentions
from participants.mentions import Mention
from workitems import values
from workitems.errors import Invalid, Refusal
from workitems.models import Attribute

T = TypeVar("T")
NONE = "(none)"


def clears(cell: str) -> bool:
    return cell.casefold() == NONE


def attribute_values(attribute: Attribute, cells: Collection[str]) -> dict[str, str | Refusal]:
    """Each filled cell's canonical text, which is empty for one that clears."""
    return _each(cells, lambda cell: "" if clears(cell) else values.clean(attribute, cell))


def role_holders(cells: Collection[str]) -> dict[str, tuple[Mention, ...] | Refusal]:
    return _each(cells, _holders)


def _holders(cell: str) -> tuple[Mention, ...]:
    if clears(cell):
        return ()
    if holders := mentions.parse(cell):
        return tuple(holders)
    raise Invalid(f"This names nobody. Leave the cell empty, or write {NONE} to remove every holder.")


def _each(cells: Collection[str], convert: Callable[[str], T]) -> dict[str, T | Refusal]:
    meanings: dict[str, T | Refusal] = {}
    for cell in cells:
        try:
            meanings[cell] = convert(cell)
        except Refusal as refusal:
            meanings[cell] = Invalid(str(refusal))
    return meanings
