"""A number's unit or currency: how it is shown, and how it is read back."""

import re
from decimal import Decimal

from workitems.errors import Invalid
from workitems.notations import durations, numbers
from workitems.text import fold, one_line, quoted

PERCENT = "%"
CURRENCY = re.compile(numbers.UNIT, re.IGNORECASE)
MARK = re.compile(f"{numbers.UNIT}|{PERCENT}", re.IGNORECASE)
# The currencies that each sign can stand for.
SIGNS = {
    "$": "USD AUD CAD NZD SGD HKD MXN TWD ARS CLP COP",
    "US$": "USD",
    "A$": "AUD",
    "C$": "CAD",
    "R$": "BRL",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY CNY",
    "₹": "INR",
    "₩": "KRW",
    "KR": "SEK NOK DKK ISK",
    "FR": "CHF",
    "ZŁ": "PLN",
}


def shown(number: str, unit: str) -> str:
    """Such as -€1,250.50, 1,250 USD, 12.5% or 1 day."""
    if not unit:
        return f"{Decimal(number):,f}"
    if CURRENCY.fullmatch(unit):
        amount = Decimal(numbers.unmistakable(number) + ("0" if number[-2:-1] == "." else ""))
        if unit[-1] in numbers.SYMBOLS:
            return f"{'-' if amount < 0 else ''}{unit}{amount.copy_abs():,f}"
        return f"{amount:,f} {unit}"
    return f"{Decimal(number):,f}{'' if unit == PERCENT else ' '}{_singular(unit) if number == '1' else unit}"


def without_unit(text: str, unit: str) -> str:
    """The text as `numbers.readings` takes it. A currency stays, since those are read there.

    Where the unit is per cent, 50% is 50 and not a half.
    """
    if not unit or CURRENCY.fullmatch(unit):
        return text
    line = one_line(text)
    for word in (unit, _singular(unit)):
        if line[-len(word) :].casefold() == word.casefold() and numbers.readings(line[: -len(word)]):
            return line[: -len(word)].strip()
    return text


def require_no_other_unit(text: str, unit: str) -> None:
    """Nothing is converted, so $100 must not become €100. The text has been through `without_unit`."""
    if not (unit and numbers.readings(text)):
        return
    for mark in MARK.findall(text):
        if mark == PERCENT or _currencies(mark).isdisjoint(_currencies(unit)):
            raise Invalid(f"{quoted(text)} is not in {unit}. Convert it, or write the number alone.")


def unit_of_time(unit: str) -> str:
    """Such as "hours" for `hrs`. Empty for any other kind of unit."""
    return "" if fold(unit) in durations.DOUBTFUL else durations.UNITS.get(fold(unit), "")


def _singular(unit: str) -> str:
    return unit.removesuffix("s") if unit in durations.MINUTES else unit


def _currencies(mark: str) -> set[str]:
    mark = mark.upper().removesuffix(".")
    return {mark, *SIGNS.get(mark, "").split()}
