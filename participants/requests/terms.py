"""For how long a request is approved: the end that is proposed, and what the approver chooses."""

from collections.abc import Collection
from datetime import datetime, timedelta

from django.utils import timezone

from participants.ends import guest_stay, instants, limits
from participants.ends.instants import KEEP, Until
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
        wanted: datetime | None = instants.end_of(
            instants.last_day(max(request.ends_at, timezone.now())) + MORE_TIME
        )
    else:
        wanted = access_ends(request.item, [request.user_id]).get(request.user_id)
    return instants.earliest([wanted, _latest_end(approver, request, [role])])


def chosen_end(
    approver: User, request: AccessRequest, roles: Collection[Role], until: datetime | None
) -> Until:
    """An empty last day takes the end off a role that is held. A new role gets what Add would give it."""
    if until is None:
        held = Assignment.objects.filter(item=request.item_id, user=request.user_id, role__in=roles)
        return None if held.exists() else KEEP
    # The approver's own end may have been set in another zone, and fall in the middle of their day.
    limit = _latest_end(approver, request, roles)
    return (
        limit if limit and limit < until and instants.last_day(limit) == instants.last_day(until) else until
    )


def _latest_end(approver: User, request: AccessRequest, roles: Collection[Role]) -> datetime | None:
    schema = schema_of(request.item.app)
    own = [limits.latest_end(approver, schema, request.item_id, role) for role in roles]
    return instants.earliest(
        [*own, guest_stay.latest_end(instants.zone_of(approver)) if request.user.is_guest else None]
    )
