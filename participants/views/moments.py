"""Form fields for a day or a moment of history, in the current time zone."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone

# A time zone's offset would carry the calendar's first and last days beyond it.
YEARS = range(1970, 3000)


def day_field(label: str) -> forms.DateField:
    return forms.DateField(
        label=label,
        required=False,
        validators=[_require_near],
        widget=forms.DateInput({"type": "date"}),
        error_messages={"invalid": "Write the date like 2027-03-31."},
    )


class ClockTimeField(forms.DateTimeField):
    """Also takes a time that clocks repeat or skip, which Django refuses. `Moment` says what it means."""

    def to_python(self, value: Any) -> datetime | None:
        try:
            return super().to_python(value)
        except ValidationError as error:
            if error.code != "ambiguous_timezone" or not error.params:
                raise
            return timezone.make_aware(error.params["datetime"])


@dataclass(frozen=True, slots=True)
class Moment:
    """The instant that a time on the clock stands for, also on the nights when clocks change."""

    at: datetime
    was_skipped: bool = False

    @classmethod
    def of(cls, clock: datetime, *, second_time: bool = False) -> "Moment":
        """A skipped time stands for the first minute after it that clocks did show."""
        at = timezone.localtime(clock)
        if _set_back_by(at) >= timedelta():
            return cls(at.replace(fold=1) if second_time else at)
        while _set_back_by(at) < timedelta():
            at = at.replace(second=0, microsecond=0) + timedelta(minutes=1)
        return cls(at, was_skipped=True)

    @property
    def is_repeated(self) -> bool:
        return _set_back_by(self.at) > timedelta()

    @property
    def offset(self) -> str:
        offset = f"{self.at:%z}"
        return f"UTC{offset[:3]}:{offset[3:5]}"


def _set_back_by(clock: datetime) -> timedelta:
    """Above zero for a time that clocks repeat, and below zero for one that they skip."""
    return clock.replace(fold=1).astimezone(UTC) - clock.replace(fold=0).astimezone(UTC)


def moment_field(label: str) -> forms.DateTimeField:
    wrong = "Give a date and a time, like 2027-03-31 14:30."
    return ClockTimeField(
        label=label,
        validators=[_require_near],
        widget=forms.DateTimeInput({"type": "datetime-local"}),
        error_messages={"invalid": wrong, "required": wrong},
    )


def _require_near(when: date | datetime) -> None:
    if when.year not in YEARS:
        raise ValidationError(f"Give a year from {YEARS[0]} to {YEARS[-1]}.")
