"""Dates as people write them. A time of day is dropped."""

import re
from datetime import date

from workitems.notations import weekdays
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

CLOCK = r"[0-9]{1,2}(?::[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?|h[0-9]{2}| ?[ap]m)"
# After the clock come a few letters in some language: PM, p. m., SA, Uhr, CET.
TIME = re.compile(
    rf"(?:t|,? (?:at |um |a |上午 ?|下午 ?)?){CLOCK}(?: ?[^\W\d]{{1,4}}\b\.?){{0,3}}"
    r" ?(?:[+-][0-9]{2}(?::?[0-9]{2})?)?$"
)
TIME_WITH_POINT = re.compile(r"(?<=\.[0-9]{4}) [0-9]{1,2}\.[0-9]{2}(?: uhr)?$")
# Primavera marks a date that is actual with A, and one that a constraint sets with a star.
MARK = re.compile(r"(?: a| ?\*){1,2}$")
VIETNAMESE_MONTHS = [
    "mot",
    "hai",
    "ba",
    "tu",
    "nam",
    "sau",
    "bay",
    "tam",
    "chin",
    "muoi",
    "muoi mot",
    "muoi hai",
]
VIETNAMESE = re.compile(r"([0-9]{1,2}) thang ([a-z ]+|[0-9]{1,2}),? ([0-9]{4})")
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
    # The whole text goes first, since “Mar” is a month as well as a Tuesday.
    return _readings(text) or _readings(weekdays.split(text)[0])


def _readings(text: str) -> dict[str, str]:
    if parts := YEAR_LAST.fullmatch(text):
        first, _, second, year = parts.groups()
        both = {"dmy": _iso(year, int(second), first), "mdy": _iso(year, int(first), second)}
        return {order: day for order, day in both.items() if day}
    found = ""
    if parts := YEAR_FIRST.fullmatch(text) or COMPACT.fullmatch(text):
        found = _iso(parts[1], int(parts[2]), parts[3])
    elif parts := next(filter(None, (pattern.fullmatch(text) for pattern in NAMED)), None):
        found = _iso(parts["year"], _month(parts["month"]), parts["day"])
    elif parts := VIETNAMESE.fullmatch(text):
        month = VIETNAMESE_MONTHS.index(parts[2]) + 1 if parts[2] in VIETNAMESE_MONTHS else 0
        found = _iso(parts[3], int(parts[2]) if parts[2].isdigit() else month, parts[1])
    return dict.fromkeys(ORDERS, found) if found else {}


def customary_order(cell: str) -> str:
    """The only order in which the date falls on the weekday beside it. Else points mean the day first."""
    text, days = weekdays.split(_bare(cell))
    if days:
        fitting = [
            order for order, day in _readings(text).items() if date.fromisoformat(day).weekday() in days
        ]
        if len(fitting) == 1:
            return fitting[0]
    parts = YEAR_LAST.fullmatch(text)
    return "dmy" if parts and parts[2] == "." else ""


def _bare(cell: str) -> str:
    if len(cell) > LONGEST:
        return ""
    return TIME.sub("", TIME_WITH_POINT.sub("", MARK.sub("", fold(one_line(cell)))))


def _month(word: str) -> int:
    found = [number for number, names in enumerate(MONTHS, 1) if f" {word}" in f" {names}"]
    return found[0] if len(found) == 1 else 0


def _iso(year: str, month: int, day: str) -> str:
    full_year = int(year) if len(year) == 4 else FIRST_YEAR + (int(year) - FIRST_YEAR) % 100
    try:
        return date(full_year, month, int(day)).isoformat()
    except ValueError:
        return ""
