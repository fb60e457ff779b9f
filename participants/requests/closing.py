"""Closes the requests that a change has settled. Every change ends here, so no way in can forget to."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from participants.ends.instants import outlasts
from participants.held import with_users
from participants.models import AccessRequest, Assignment, EventKind, Membership, RequestState
from workitems.built_once import built_once
from workitems.models import BUILT_IN_ROLES, AccessLevel, WorkItem
from workitems.sql import finds

# The first can settle a request by whom they name, and the second anyone's in their app.
ABOUT_A_PARTICIPANT = {EventKind.ASSIGNED, EventKind.END_CHANGED, EventKind.MEMBER_ADDED, EventKind.STANDING}
ABOUT_ANYONE = {EventKind.MOVED, EventKind.DELETED, EventKind.RESTORED, EventKind.ROLE_DEFINED}


class _HeldRole(NamedTuple):
    role_id: int | None
    level: int
    until: datetime | None


def close_settled(change_id: int, events: Iterable[tuple[Any, ...]], app_ids: Collection[int]) -> None:
    """`events` gives the kind, user id and group id of each. With no request in sight, it is one query."""
    if not (touched := _touched_by(events, app_ids)):
        return
    awaited = AccessRequest.objects.awaited()
    item_is_live = Exists(WorkItem.objects.filter(pk=OuterRef("item_id")))
    requests = list(awaited.filter(touched).annotate(is_live=item_is_live).select_related("user", "role"))
    held = _held_by_askers(requests)
    settled = defaultdict(list)
    for request in requests:
        if not request.user.is_active:
            settled[RequestState.DEACTIVATED].append(request.pk)
        elif not request.is_live:
            if request.is_open:
                settled[RequestState.ITEM_DELETED].append(request.pk)
        elif _is_met(request, held[request.user_id, request.item_id]):
            settled[RequestState.MET].append(request.pk)
    for state, ids in settled.items():
        awaited.filter(id__among=ids, state=RequestState.OPEN).update(state=state, closed_in=change_id)
        # To its asker, a deleted item looks as a hidden one does.
        if state != RequestState.ITEM_DELETED:
            awaited.filter(id__among=ids).update(is_awaited=False)


def _touched_by(events: Iterable[tuple[Any, ...]], app_ids: Collection[int]) -> Q:
    """A filter on requests, which is empty if the events can have settled none."""
    user_ids, group_ids, touched = set(), set(), Q()
    for kind, user_id, group_id in set(events):
        if kind in ABOUT_ANYONE:
            touched = Q(finds(WorkItem.with_trashed.filter(pk=OuterRef("item_id"), app_id__among=app_ids)))
        elif kind in ABOUT_A_PARTICIPANT and user_id:
            user_ids.add(user_id)
        elif kind in ABOUT_A_PARTICIPANT and group_id:
            group_ids.add(group_id)
    if group_ids:
        touched |= Q(finds(Membership.objects.filter(user=OuterRef("user_id"), group_id__among=group_ids)))
    # Most changes name only users, and they have seldom asked for anything.
    if user_ids and (touched or _one_awaited_by(user_ids)):
        touched |= Q(user_id__among=user_ids)
    return touched


@built_once
def _one_awaited_by(user_ids: Collection[int]) -> QuerySet[AccessRequest, tuple[int]]:
    """It may have lapsed."""
    return (
        AccessRequest.objects.filter(is_awaited=True, user_id__among=user_ids)
        .order_by()
        .values_list("pk")[:1]
    )


def _held_by_askers(requests: Collection[AccessRequest]) -> dict[tuple[int, int], list[_HeldRole]]:
    """By user and item, the roles that they have there or above."""
    held: dict[tuple[int, int], list[_HeldRole]] = defaultdict(list)
    if not requests:
        return held
    above = Assignment.objects.filter(
        item__descendant_links__descendant_id__among={request.item_id for request in requests}
    )
    rows = with_users(above, among={request.user_id for request in requests}).values_list(
        "holder_id", "item__descendant_links__descendant_id", "role_id", "role__level", "until"
    )
    for user_id, item_id, *role in rows:
        held[user_id, item_id].append(_HeldRole(*role))
    for request in requests:
        if request.user.is_superuser and not request.is_for_time:
            held[request.user_id, request.item_id].append(_HeldRole(None, AccessLevel.ADMIN, None))
    return held


def _is_met(request: AccessRequest, held: list[_HeldRole]) -> bool:
    if not request.is_open:
        # It only looked open, to hide an item that its asker can now read.
        return bool(held)
    if not request.is_for_time:
        return any(role.level >= request.level for role in held)
    # A custom role may open a tab, which a higher level does not make up for.
    level_will_do = request.role is not None and request.role.api_name in BUILT_IN_ROLES
    return any(
        role.role_id == request.role_id or (level_will_do and role.level > request.level)
        for role in held
        if outlasts(role.until, request.ends_at)
    )
