"""Dates as people write them. A time of day is dropped."""

import re
from datetime import date

from workitems.text import fold, one_line

ORDERS = {"dmy": "the day first", "mdy": "the month first"}
# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
FIRST_YEAR = 1970
LONGEST = 80

TIME = re.compile(
    r"(?:t|,? (?:at )?)[0-9]{1,2}(?::[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?(?: ?[ap]\.?m\.?)?| ?[ap]m)"
    r" ?(?:z|utc|gmt)?(?:[+-][0-9]{2}(?::?[0-9]{2})?)?$"
)
WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\.?,? ")
YEAR_FIRST = re.compile(r"([0-9]{4})[-/.年 ] ?([0-9]{1,2})[-/.月 ] ?([0-9]{1,2})[.日]?")
COMPACT = re.compile(r"([12][0-9]{3})([0-9]{2})([0-9]{2})")
YEAR_LAST = re.compile(r"([0-9]{1,2})([-/. ]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})\.?")
DAY, MONTH, GAP = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|er)?", r"(?P<month>[a-z]{3,})", r"[-/., ]"
YEAR = r"'?(?P<year>[0-9]{4}|[0-9]{2})"
NAMED = (
    re.compile(rf"{DAY}{GAP}*(?:of |de )?{MONTH}{GAP}*(?:de )?{YEAR}"),
    re.compile(rf"{MONTH}{GAP}*{DAY}{GAP}+{YEAR}"),
    re.compile(rf"(?P<year>[0-9]{{4}}){GAP}*{MONTH}{GAP}*{DAY}"),
)


def readings(cell: str) -> dict[str, str]:
    """The ISO date that the cell is under each order of day and month that fits it."""
    text = _bare(cell)
    if parts := YEAR_LAST.fullmatch(text):
        first, _, second, year = parts.groups()
        both = {"dmy": _iso(year, int(second), first), "mdy": _iso(year, int(first), second)}
        return {order: day for order, day in both.items() if day}
    found = ""
    if parts := YEAR_FIRST.fullmatch(text) or COMPACT.fullmatch(text):
        found = _iso(parts[1], int(parts[2]), parts[3])
    elif parts := next(filter(None, (pattern.fullmatch(text) for pattern in NAMED)), None):
        found = _iso(parts["year"], _month(parts["month"]), parts["day"])
    return dict.fromkeys(ORDERS, found) if found else {}


def customary_order(cell: str) -> str:
    """Dates with points are written day first."""
    parts = YEAR_LAST.fullmatch(_bare(cell))
    return "dmy" if parts and parts[2] == "." else ""


def _bare(cell: str) -> str:
    return "" if len(cell) > LONGEST else WEEKDAY.sub("", TIME.sub("", fold(one_line(cell))))


def _month(word: str) -> int:
    found = [number for number, names in enumerate(MONTHS, 1) if f" {word}" in f" {names}"]
    return found[0] if len(found) == 1 else 0


def _iso(year: str, month: int, day: str) -> str:
    full_year = int(year) if len(year) == 4 else FIRST_YEAR + (int(year) - FIRST_YEAR) % 100
    try:
        return date(full_year, month, int(day)).isoformat()
    except ValueError:
        return ""
