"""Turns cells into what they mean."""

from shibumi_roles.sheets.escaping import NONE, clears, unescape
from shibumi_roles.sheets.notations import NOTATIONS
from shibumi_roles.sheets.reading import Exact
from workitems import values
from workitems.errors import Invalid
from workitems.models import Attribute, AttributeType
from workitems.notations import units
from workitems.text import one_line, quoted

# Beyond the words that a form takes.
YES_OR_NO = {
    **dict.fromkeys(
        ["j", "sì", "tak", "waar", "vero", "verdadero", "verdadeiro", "checked", "☑", "✅"], "true"
    ),
    **dict.fromkeys(["nej", "nei", "nie", "nao", "onwaar", "falso", "unchecked", "☐", "✘", "❌"], "false"),
}


def attribute_value(attribute: Attribute, cell: str, way: str) -> str:
    """A filled cell's canonical text, which is empty if it clears. `way` is its column's notation."""
    if clears(cell):
        return ""
    text = unescape(cell)
    if attribute.type == AttributeType.BOOLEAN:
        word = one_line(text).casefold().removesuffix("\ufe0f")
        text = YES_OR_NO.get(word, word if word in values.YES | values.NO else text)
    elif (notation := NOTATIONS.get(attribute.type)) and not isinstance(cell, Exact):
        text = units.without_unit(text, attribute.unit)
        units.require_no_other_unit(text, attribute.unit)
        readings = notation.readings(text)
        if readings and way not in readings:
            raise Invalid(
                f"{quoted(cell)} does not fit this column, which is read with {notation.ways[way]}."
            )
        text = readings.get(way, text)
    # A cell of nothing but invisible characters must not clear a value.
    if value := values.clean(attribute, text):
        return value
    raise Invalid(f"This holds only invisible characters. Leave the cell empty, or write {NONE} to clear it.")
