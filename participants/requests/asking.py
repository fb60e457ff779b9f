"""The asker's side. What it returns, refuses or counts is the same for a hidden item and an absent one."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.utils import timezone

from participants.actors import Actor
from participants.changes import OpenChange, changing
from participants.mail import notes
from participants.models import (
    AccessRequest,
    Action,
    Change,
    EventKind,
    Message,
    MessageKind,
    RequestState,
    User,
)
from participants.requests import approvers
from participants.requests.wishes import Wish, wish_of
from workitems.errors import Forbidden, LimitExceeded
from workitems.limits import LARGEST_ID
from workitems.locks import writing
from workitems.models import AccessLevel, WorkItem

MOST_A_DAY = 20


@dataclass(frozen=True, slots=True)
class Asked:
    """As much of a request as its asker may know. Its id or its state would tell that the item exists."""

    item_id: int
    level: AccessLevel
    is_for_time: bool
    what: str
    message: str
    asked_at: datetime
    lapses_at: datetime

    @classmethod
    def of(cls, request: AccessRequest) -> "Asked":
        return cls(
            item_id=request.item_id,
            level=AccessLevel(request.level),
            is_for_time=request.is_for_time,
            what=request.what,
            message=request.message,
            asked_at=request.asked_at,
            lapses_at=request.lapses_at,
        )


def ask(
    item_id: int,
    *,
    actor: Actor,
    message: str = "",
    level: AccessLevel | None = None,
    more_time: bool = False,
    role: str = "",
) -> Asked:
    """Ask for access to any id. A reader asks for a higher `level`, or for `more_time` in a `role`.

    Asking again for the same thing renews the request, and mails nobody a second time.
    """
    item_id, message = _storable(item_id), notes.clean(message)
    with writing():
        # The item's tree is not locked: a wait for it would tell that there is one.
        with changing(actor, Action.ASK) as change:
            _lock_asker(change.user)
            _require_within_limit(change.user)
            wish = wish_of(change.user, item_id, level, more_time, role)
            earlier = _lock_earlier(change.user, item_id)
            if earlier and earlier.is_open and Wish.of(earlier) == wish:
                request = earlier
            else:
                request = _in_place_of(earlier, change.user, item_id, wish)
            request.message, request.asked_at = message or request.message, timezone.now()
            request.save()
            _record(change, EventKind.ASKED, request)
        if request is not earlier:
            request.asked_in_id = change.id
            request.save(update_fields=["asked_in"])
            if earlier and earlier.state == RequestState.REPLACED:
                AccessRequest.objects.filter(pk=earlier.pk).update(closed_in=change.id)
            Message.objects.bulk_create(
                Message(user_id=user_id, kind=MessageKind.REQUEST, change_id=change.id)
                for user_id in approvers.nearest(request)
            )
    return Asked.of(request)


def withdraw(item_id: int, *, actor: Actor) -> bool:
    """Returns whether the actor was waiting for an answer."""
    with writing():
        with changing(actor, Action.WITHDRAW_REQUEST) as change:
            request = _awaited(change.user).filter(item=_storable(item_id)).select_for_update().first()
            if request is None:
                return False
            _record(change, EventKind.REQUEST_WITHDRAWN, request)
        if request.is_open:
            request.state, request.closed_in_id = RequestState.WITHDRAWN, change.id
        request.is_awaited = False
        request.save()
    return True


def awaited(user: User, item_id: int) -> Asked | None:
    request = _awaited(user).filter(item=_storable(item_id)).first()
    return Asked.of(request) if request else None


def awaited_by(user: User) -> list[Asked]:
    """The newest first."""
    return [Asked.of(request) for request in _awaited(user).order_by("-asked_at")]


def _awaited(user: User) -> QuerySet[AccessRequest]:
    return AccessRequest.objects.awaited().filter(user=user)


def _storable(item_id: int) -> int:
    """No item has the id 0, which stands for all those that no item could have."""
    return item_id if 0 < item_id <= LARGEST_ID else 0


def _lock_asker(user: User) -> None:
    """One person's requests take turns, with each other and with their deactivation."""
    if not User.objects.filter(pk=user.pk, is_active=True).select_for_update(no_key=True).first():
        raise Forbidden("This account is deactivated.")


def _require_within_limit(user: User) -> None:
    lately = Change.objects.filter(actor=user, action=Action.ASK, at__gt=timezone.now() - timedelta(days=1))
    if lately.count() >= MOST_A_DAY:
        raise LimitExceeded(
            f"You have asked for access {MOST_A_DAY} times in the last 24 hours, which is the limit. "
            "Try again tomorrow."
        )


def _lock_earlier(user: User, item_id: int) -> AccessRequest | None:
    """One that has lapsed is found too, since it holds its place until another takes it."""
    return AccessRequest.objects.filter(user=user, item=item_id, is_awaited=True).select_for_update().first()


def _in_place_of(earlier: AccessRequest | None, user: User, item_id: int, wish: Wish) -> AccessRequest:
    request = AccessRequest(user=user, item_id=item_id, **wish._asdict())
    if not WorkItem.objects.filter(pk=item_id).exists():
        request.state = RequestState.NO_ITEM
    if earlier:
        if earlier.lapses_at > timezone.now():
            request.message = earlier.message
        if earlier.state == RequestState.OPEN:
            earlier.state = RequestState.REPLACED if earlier.is_open else RequestState.LAPSED
        earlier.is_awaited = False
        earlier.save()
    return request


def _record(change: OpenChange, kind: EventKind, request: AccessRequest) -> None:
    """Without an item it is recorded all the same, or the numbers of changes would tell the two apart."""
    change.item_id = None if request.state == RequestState.NO_ITEM else request.item_id
    change.record(kind, change.item_id, user_id=request.user_id, request=request.pk)
