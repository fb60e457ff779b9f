"""The last day that is proposed to whoever approves a request."""

from collections.abc import Collection
from datetime import datetime, timedelta

from django.utils import timezone

from participants.ends import guest_stay, instants, limits
from participants.held import with_users
from participants.models import AccessRequest, Assignment, User
from workitems.models import Role, WorkItem
from workitems.schema import grouped, schema_of

MORE_TIME = timedelta(days=30)


def access_ends(item: WorkItem, user_ids: Collection[int]) -> dict[int, datetime]:
    """For those of the users whose roles on the item and above it all end, when the last one does."""
    held = with_users(Assignment.objects.filter(item__descendant_links__descendant=item), among=user_ids)
    rows = grouped(held.values_list("holder_id", "until"), lambda row: row[0])
    last = {user_id: instants.latest(until for _, until in ends) for user_id, ends in rows.items()}
    return {user_id: until for user_id, until in last.items() if until}


def proposed_end(approver: User, request: AccessRequest, role: Role) -> datetime | None:
    """Someone who is here for a time and asks for a higher level is not offered more time by the way."""
    if request.ends_at:
        ends: list[datetime | None] = [
            instants.end_of(instants.last_day(max(request.ends_at, timezone.now())) + MORE_TIME)
        ]
    else:
        ends = [*access_ends(request.item, [request.user_id]).values()]
    if request.user.is_guest:
        ends.append(guest_stay.latest_end(instants.zone_of(approver)))
    own_end = limits.latest_end(approver, schema_of(request.item.app), request.item_id, role)
    return instants.earliest([*ends, own_end])
