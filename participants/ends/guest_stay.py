"""The longest time for which a guest can be given a role."""

from datetime import datetime, tzinfo

from participants.ends import instants
from participants.models import GuestStay


def latest_end(zone: tzinfo | None = None) -> datetime | None:
    """When a guest's role that is given today ends at the latest. None if there is no limit."""
    days = GuestStay.objects.values_list("days", flat=True).first()
    return None if days is None else instants.in_days(days, zone)
