"""Made-up values. They are picked so that the app's conditions can be seen both met and unmet."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

from django.utils import timezone

from workitems import values
from workitems.conditions import Condition
from workitems.errors import Refusal
from workitems.models import Attribute, AttributeType
from workitems.schema import Schema

LONG_TEXT = "A few sentences would stand here.\nThey can run over several lines."


def samples_of(schema: Schema) -> dict[Attribute, list[str]]:
    """Some values for each attribute. The first meets the first condition on it, and may be empty."""
    conditions = list(_conditions(schema))
    found = {}
    for attribute in schema.attributes.values():
        own = [condition for condition in conditions if condition.attribute == attribute]
        pool = [*_plain(attribute), *(value for condition in own for value in _around(condition))]
        meeting = [next((v for v in pool if condition.holds({attribute.key: v})), "") for condition in own]
        found[attribute] = list(dict.fromkeys([*meeting, *pool])) or [""]
    return found


def _conditions(schema: Schema) -> Iterator[Condition]:
    tabs = [tab for template_id in schema.templates for tab in schema.tabs_of(template_id)]
    yield from (tab.gate.condition for tab in tabs if tab.gate.condition)
    yield from (section.condition for tab in tabs for section in tab.sections if section.condition)


def _plain(attribute: Attribute) -> list[str]:
    match attribute.type:
        case AttributeType.NUMBER:
            return ["60", "25", "90"] if attribute.unit == "%" else ["1200", "450", "80"]
        case AttributeType.DATE:
            # A finish usually follows its start in the list of attributes.
            first = timezone.localdate() + timedelta(weeks=attribute.position)
            return [(first + timedelta(days)).isoformat() for days in (0, 45, 110)]
        case AttributeType.BOOLEAN:
            return ["true", "false"]
        case AttributeType.CHOICE:
            return list(attribute.choices)
    return [LONG_TEXT if attribute.long else "Sample text"]


def _around(condition: Condition) -> Iterator[str]:
    """The condition's own value, and for a number or a date the one on each side."""
    attribute = condition.attribute
    with suppress(Refusal, OverflowError):
        if value := values.clean(attribute, condition.value):
            yield value
            for step in (1, -1):
                if attribute.type == AttributeType.NUMBER:
                    yield values.clean(attribute, f"{Decimal(value) + step:f}")
                elif attribute.type == AttributeType.DATE:
                    yield (date.fromisoformat(value) + timedelta(step)).isoformat()
