"""A role's end: people name its last day, and the instant at which that day ends for them is stored.

None stands for no end. Where a `zone` is left out, it is the current one, which on a page is the user's.
"""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from enum import Enum
from functools import lru_cache
from typing import Final, Protocol
from zoneinfo import ZoneInfo

from django.utils import timezone
from django.utils.formats import date_format

from workitems.errors import Invalid
from workitems.text import quoted

DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
# As `shown` writes an end, since a field takes what a page displays.
AS_SHOWN = re.compile(r"([0-9]{1,2}) ([A-Za-z]{3}) ([0-9]{4})(?:,( [0-9]{2}:[0-9]{2}))?")
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
# Outside these, an instant could not be shown in every zone.
YEARS = range(1970, 9999)


class Keep(Enum):
    """Nothing was said of the end: one that is stored stays, and a new role has none."""

    KEEP = "keep"


KEEP: Final = Keep.KEEP
Until = datetime | None | Keep


class InZone(Protocol):
    @property
    def time_zone(self) -> str: ...


def zone_of(user: InZone) -> tzinfo:
    return ZoneInfo(user.time_zone)


def end_of(day: date, zone: tzinfo | None = None) -> datetime:
    """Where the clocks skip midnight, this is the instant at which they do."""
    _require_known_year(day)
    midnight = datetime.combine(day + timedelta(days=1), time(), zone or timezone.get_current_timezone())
    return midnight.astimezone(UTC)


def in_days(days: int, zone: tzinfo | None = None) -> datetime:
    return end_of(timezone.localdate(timezone=zone) + timedelta(days=days), zone)


def last_day(until: datetime, zone: tzinfo | None = None) -> date:
    return timezone.localdate(until.astimezone(UTC) - timedelta(microseconds=1), zone)


def parse(text: str, zone: tzinfo | None = None) -> datetime:
    """A last day, or an ISO 8601 instant. A time with no offset is one in the zone."""
    typed, text = text, text.strip()
    try:
        if found := AS_SHOWN.fullmatch(text):
            day, month, year, clock = found.groups("")
            text = f"{year}-{MONTHS.index(month.lower()) + 1:02}-{day:0>2}{clock}"
        if DAY.fullmatch(text):
            return end_of(date.fromisoformat(text), zone)
        if DAY.match(text) and text[10] in "T ":
            instant = datetime.fromisoformat(text)
            _require_known_year(instant)
            zone = instant.tzinfo or zone or timezone.get_current_timezone()
            return instant.replace(tzinfo=zone).astimezone(UTC)
    except ValueError:
        pass
    raise Invalid(f"{quoted(typed.strip())} is not a date. Write the last day like 2027-03-31.")


def written(until: datetime, zone: tzinfo | None = None) -> str:
    """Text that `parse` reads as the very same instant."""
    if day := _day_that_ends(until, zone):
        return day.isoformat()
    return until.astimezone(UTC).isoformat().replace("+00:00", "Z")


def shown(until: datetime, zone: tzinfo | None = None) -> str:
    """What follows "until". It has the time too, if the end was set in another zone."""
    return _shown_in(until.astimezone(UTC), zone or timezone.get_current_timezone())


@lru_cache(1_000)
def _shown_in(until: datetime, zone: tzinfo) -> str:
    if day := _day_that_ends(until, zone):
        return date_format(day, "j M Y")
    return date_format(timezone.localtime(until, zone), "j M Y, H:i")


def has_ended(until: datetime | None) -> bool:
    return until is not None and until <= timezone.now()


def outlasts(until: datetime | None, other: datetime | None) -> bool:
    return other is not None and (until is None or until > other)


def latest(ends: Iterable[datetime | None]) -> datetime | None:
    """Of no roles at all, it is now: nothing lasts."""
    ends = list(ends)
    return None if None in ends else max(filter(None, ends), default=timezone.now())


def earliest(ends: Iterable[datetime | None]) -> datetime | None:
    return min(filter(None, ends), default=None)


def _day_that_ends(until: datetime, zone: tzinfo | None) -> date | None:
    day = last_day(until, zone)
    return day if day.year in YEARS and end_of(day, zone) == until else None


def _require_known_year(day: date) -> None:
    if day.year not in YEARS:
        raise Invalid(f"A role cannot end in the year {day.year}. For a role that never ends, give no date.")
