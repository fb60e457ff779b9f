"""The longest time for which a guest can be given a role."""

from datetime import datetime, tzinfo

from participants import standing
from participants.actors import Actor
from participants.changes import changing
from participants.ends import instants
from participants.models import Action, EventKind, GuestStay
from workitems.errors import Invalid
from workitems.text import counted

MOST_DAYS = 3_650


def longest_stay() -> int | None:
    """In days. None if there is no limit."""
    return GuestStay.objects.values_list("days", flat=True).first()


def latest_end(zone: tzinfo | None = None) -> datetime | None:
    """When a guest's role that is given today ends at the latest. None if there is no limit."""
    days = longest_stay()
    return None if days is None else instants.in_days(days, zone)


def set_longest_stay(days: int | None, *, actor: Actor) -> int | None:
    """Roles that guests hold already stay as they are. Returns the change's id, or None if it was so."""
    with changing(actor, Action.CONFIGURE) as change:
        standing.require_enterprise_admin(change.user)
        if days is not None and not 0 < days <= MOST_DAYS:
            raise Invalid(f"Give a whole number of days from 1 to {MOST_DAYS:,}, or nothing for no limit.")
        if days == (old := longest_stay()):
            return None
        if days is None:
            GuestStay.objects.all().delete()
        else:
            GuestStay.objects.update_or_create(pk=1, defaults={"days": days})
        what = f"Changed the longest stay for guests from {_in_words(old)} to {_in_words(days)}"
        change.record(EventKind.CONFIGURED, app=None, what=what)
    return change.id


def _in_words(days: int | None) -> str:
    return "no limit" if days is None else counted(days, "day")
