"""Moves an item back to where it came from."""

from collections.abc import Collection

from django.db.models import OuterRef, Q, QuerySet

from participants.models import Event, EventKind, User
from shibumi_roles.lifecycle import moving
from shibumi_roles.lifecycle.moving import Move
from shibumi_roles.lifecycle.reversing.events import named
from workitems.access import fetch, reaches
from workitems.errors import Conflict, Forbidden, NotFound, Refusal
from workitems.rights import MOVE
from workitems.sql import finds


def plan_move_back(user: User, change_id: int) -> Move:
    moved = Event.objects.get(change=change_id, kind=EventKind.MOVED)
    assert moved.item_id
    try:
        fetch(user, moved.item_id, MOVE)
        if event := _later_moves(moved.item_id, change_id).order_by("change").first():
            raise Conflict(f"The item has been moved again since, by {named(event.change, user)}.")
        return moving.plan_move(user, moved.item_id, moved.data["old"])
    except NotFound:
        raise Forbidden(
            "The item, or the place that it came from, is deleted or out of your reach."
        ) from None


def judge_moves(user: User, change_ids: Collection[int]) -> dict[int, bool]:
    """For each of these moves, whether the user could move the item back."""
    verdicts = dict.fromkeys(change_ids, False)
    if not verdicts:
        return verdicts
    moves = Event.objects.filter(
        reaches(user, OuterRef("item_id"), MOVE.right), change_id__among=change_ids, kind=EventKind.MOVED
    )
    for moved in moves.exclude(finds(_later_moves(OuterRef("item_id"), OuterRef("change_id")))):
        assert moved.item_id
        try:
            moving.plan_move(user, moved.item_id, moved.data["old"])
        except Refusal:
            continue
        verdicts[moved.change_id] = True
    return verdicts


def _later_moves(item_id: int | OuterRef, change_id: int | OuterRef) -> QuerySet[Event]:
    return Event.objects.filter(Q(item=item_id, change__gt=change_id), kind=EventKind.MOVED)
