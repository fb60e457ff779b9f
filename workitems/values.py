"""Attribute values. Each is stored as canonical text, and the empty string means no value."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.utils import timezone
from django.utils.formats import date_format

from workitems import limits
from workitems.errors import Invalid, LimitExceeded
from workitems.models import Attribute, AttributeType
from workitems.notations import units
from workitems.text import listed, one_line, paragraphs, quoted

NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
TODAY = "today"
YES = {"true", "yes", "y", "t", "1", "x", "on", "✓", "✔", "ja", "wahr", "oui", "vrai", "sí", "si", "sim"}
NO = {"false", "no", "n", "f", "0", "off", "✗", "nein", "falsch", "non", "faux", "não", "nee"}


def clean_name(text: str) -> str:
    name = one_line(text)
    if not name:
        raise Invalid("Enter a name.")
    if len(name) > limits.ITEM_NAME:
        raise LimitExceeded(f"A name takes at most {limits.ITEM_NAME} characters; this has {len(name):,}.")
    return name


def clean(attribute: Attribute, text: str) -> str:
    """The canonical form of a typed value, or Invalid."""
    if attribute.type == AttributeType.TEXT:
        return _text(paragraphs(text))
    text = one_line(text)
    if not text:
        return ""
    if attribute.type == AttributeType.NUMBER:
        return _number(text)
    if attribute.type == AttributeType.DATE:
        return _date(text)
    if attribute.type == AttributeType.BOOLEAN:
        return _boolean(text)
    return _choice(text, attribute.choices)


def clean_preset(attribute: Attribute, text: str) -> str:
    """Like `clean`, for a value that the configuration holds for later. A date may be “today”."""
    if attribute.type == AttributeType.DATE and one_line(text).lower() == TODAY:
        return TODAY
    return clean(attribute, text)


def preset(attribute: Attribute, text: str) -> str:
    """What the result of `clean_preset` stands for now."""
    is_today = attribute.type == AttributeType.DATE and text.lower() == TODAY
    return timezone.localdate().isoformat() if is_today else text


def defaults(attributes: Iterable[Attribute]) -> dict[str, str]:
    """The values that a new item starts with, as it stores them."""
    return {one.key: preset(one, one.default) for one in attributes if one.default}


def display(attribute: Attribute, value: str) -> str:
    if not value:
        return ""
    if attribute.type == AttributeType.NUMBER:
        return units.shown(value, attribute.unit)
    if attribute.type == AttributeType.DATE:
        return date_format(date.fromisoformat(value), "j M Y")
    if attribute.type == AttributeType.BOOLEAN:
        return "Yes" if value == "true" else "No"
    return value


def _text(text: str) -> str:
    if len(text) > limits.TEXT_VALUE:
        raise LimitExceeded(f"Text takes at most {limits.TEXT_VALUE:,} characters; this has {len(text):,}.")
    return text


def _number(text: str) -> str:
    if len(text) > 150 or not NUMBER.fullmatch(text):
        raise Invalid(f"{quoted(text)} is not a number. Write it like 1250.5.")
    digits = f"{Decimal(text):f}"
    if "." in digits:
        digits = digits.rstrip("0").removesuffix(".")
    if len(digits) > 40:
        raise Invalid(f"{quoted(text)} has too many digits.")
    return "0" if digits == "-0" else digits


def _date(text: str) -> str:
    try:
        return date.fromisoformat(text).isoformat()
    except ValueError:
        raise Invalid(f"{quoted(text)} is not a date. Write it like 2027-03-31.") from None


def _boolean(text: str) -> str:
    if text.casefold() not in YES | NO:
        raise Invalid(f"{quoted(text)} is neither yes nor no.")
    return "true" if text.casefold() in YES else "false"


def _choice(text: str, choices: list[str]) -> str:
    for choice in choices:
        if choice.casefold() == text.casefold():
            return choice
    raise Invalid(f"{quoted(text)} is not one of the choices: {listed(choices, 'or')}.")
