"""An attribute's options: their keys in an app file, and what they must satisfy."""

from typing import Any

from shibumi_roles.configuration.faults import Fault, blaming
from shibumi_roles.configuration.names import store
from shibumi_roles.configuration.tables import Table, suggestion
from workitems import values
from workitems.models import Attribute, AttributeType, Colour
from workitems.notations import typed
from workitems.text import one_line, quoted

KEYS = ("type", "choices", "colours", "unit", "long", "required", "default", "help")
# The options that only one type takes.
ONLY_FOR = {"colours": AttributeType.CHOICE, "unit": AttributeType.NUMBER, "long": AttributeType.TEXT}


def read(entry: Table) -> dict[str, Any]:
    """The attribute's fields, as its entry in an app file gives them."""
    choices = [choice for _, choice in entry.texts("choices")]
    return {
        "type": entry.word("type", AttributeType.values),
        "choices": choices,
        "colours": _read_colours(entry.table("colours"), choices),
        "unit": entry.text("unit"),
        "long": entry.switch("long"),
        "required": entry.switch("required"),
        "default": entry.value("default"),
        "help": entry.text("help"),
    }


def _read_colours(table: Table, choices: list[str]) -> dict[str, str]:
    spelled = {choice.casefold(): choice for choice in choices}
    colours = {}
    for key in table.entries:
        if not (choice := spelled.get(one_line(key).casefold())):
            raise table.fault("", f"{quoted(key)} is not one of the choices.{suggestion(key, choices)}")
        if choice in colours:
            raise table.fault("", f"The choice {quoted(choice)} is there twice.")
        colours[choice] = table.word(key, Colour.values)
    return colours


def written(attribute: Attribute) -> dict[str, Any]:
    """The reverse of `read`. PostgreSQL does not keep the order of keys, so colours follow the choices."""
    colours = {c: attribute.colours[c] for c in attribute.choices if c in attribute.colours}
    return {key: getattr(attribute, key) for key in KEYS} | {"colours": colours}


def check(attribute: Attribute) -> None:
    """Check and tidy an attribute's options, after its choices. A removed choice loses its colour."""
    _check_colours(attribute)
    store(attribute, unit=one_line(attribute.unit), help=one_line(attribute.help))
    for option, wanted in ONLY_FOR.items():
        if getattr(attribute, option) and attribute.type != wanted:
            raise Fault(attribute, option, f"Only the type {wanted} takes {quoted(option)}.")
    if attribute.unit[:1].isdigit() or attribute.unit[:1] in tuple("+-.,"):
        raise Fault(
            attribute,
            "unit",
            "A unit cannot start with a digit or a sign: it would read as part of the number.",
        )
    with blaming(attribute, "default"):
        default = typed.plain_value(attribute, attribute.default)
        store(attribute, default=values.clean_preset(attribute, default))


def _check_colours(attribute: Attribute) -> None:
    colours = attribute.colours
    if not isinstance(colours, dict) or any(colour not in Colour.values for colour in colours.values()):
        raise Fault(attribute, "colours", f"Each colour must be one of {', '.join(Colour.values)}.")
    store(attribute, colours={choice: colours[choice] for choice in attribute.choices if choice in colours})
