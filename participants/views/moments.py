"""Form fields for a day or a moment of history, in the current time zone."""

from datetime import date, datetime

from django import forms
from django.core.exceptions import ValidationError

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


def moment_field(label: str) -> forms.DateTimeField:
    wrong = "Give a date and a time, like 2027-03-31 14:30."
    return forms.DateTimeField(
        label=label,
        validators=[_require_near],
        widget=forms.DateTimeInput({"type": "datetime-local"}),
        error_messages={"invalid": wrong, "required": wrong},
    )


def _require_near(when: date | datetime) -> None:
    if when.year not in YEARS:
        raise ValidationError(f"Give a year from {YEARS[0]} to {YEARS[-1]}.")
