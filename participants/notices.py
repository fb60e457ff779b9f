"""Queues the mail that warns people of something, inside the transaction of the change that causes it."""

from collections.abc import Collection
from datetime import timedelta

from django.db.models import Max, QuerySet
from django.utils import timezone

from participants.models import Message, MessageKind, MessageState, User
from workitems.models import AppGrant

BETWEEN_LEAVER_NOTICES = timedelta(days=1)


def announce_restricted_move(change_id: int, user_ids: Collection[int]) -> None:
    if user_ids:
        Message.objects.bulk_create(
            Message(user_id=user_id, kind=MessageKind.RESTRICTED_MOVE, change_id=change_id)
            for user_id in signed_up().filter(id__among=user_ids).values_list("pk", flat=True)
        )


def announce_address_change(change_id: int, user: User, old: str) -> None:
    """Tell both addresses: the old one is where someone would notice that their account was taken."""
    Message.objects.bulk_create(
        Message(user=user, kind=MessageKind.ADDRESS_CHANGED, change_id=change_id, address=address)
        for address in dict.fromkeys([old, user.email])
    )


def announce_rule_leavers(app_ids: Collection[int]) -> None:
    """Tell the apps' admins. A notice that would follow another within a day waits until the day is over."""
    if not app_ids:
        return
    user_ids = sorted({user_id for app_id in app_ids for user_id in _admin_ids(app_id)})
    sent = Message.objects.filter(user_id__among=user_ids, kind=MessageKind.RULE_LEAVERS)
    sent = sent.filter(state__in=[MessageState.SENT, MessageState.FAILED])
    last_tried = dict(sent.values_list("user_id").annotate(at=Max("next_try")))
    now = timezone.now()
    due = {user_id: max(now, at + BETWEEN_LEAVER_NOTICES) for user_id, at in last_tried.items()}
    # The database keeps one waiting notice for each person.
    Message.objects.bulk_create(
        [Message(user_id=pk, kind=MessageKind.RULE_LEAVERS, next_try=due.get(pk, now)) for pk in user_ids],
        ignore_conflicts=True,
    )


def _admin_ids(app_id: int) -> list[int]:
    """The app's own admins, or the enterprise admins if it has none."""
    own = signed_up().filter(pk__in=AppGrant.objects.filter(content_object=app_id).values("user_id"))
    return [user.pk for user in own or signed_up().filter(is_superuser=True)]


def signed_up() -> QuerySet[User]:
    return User.objects.filter(is_active=True, accepted_at__isnull=False)
