"""The field in which someone types a role's last day, in their own time zone."""

from datetime import datetime

from django.utils import timezone

from participants.ends import instants
from participants.ends.instants import KEEP, Keep
from workitems.models import AttributeType
from workitems.notations import typed
from workitems.text import one_line


def read(text: str) -> datetime | Keep:
    """It takes a day in any notation that a date field does. An empty field says nothing."""
    text = one_line(text)
    if not text:
        return KEEP
    # A date field would drop the time of day.
    return instants.parse(text if ":" in text else typed.plain(AttributeType.DATE, text))


def as_typed(until: datetime | None) -> str:
    """It has the time too, if the end was set in another zone."""
    if until is None:
        return ""
    written = instants.written(until)
    return written if instants.DAY.fullmatch(written) else f"{timezone.localtime(until):%Y-%m-%d %H:%M}"
