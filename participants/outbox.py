"""Queues mail inside the transaction of the change that causes it. The worker sends it."""

from collections.abc import Collection

from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from participants.models import Assignment, InvitationLink, Message, MessageKind, User
from workitems.models import AppGrant


def has_reason_to_join() -> Q:
    """A filter on users: they hold a role on an item that is not deleted, or administer something."""
    holds_role = Assignment.objects.filter(user=OuterRef("pk"), item__deletion__isnull=True)
    administers = AppGrant.objects.filter(user=OuterRef("pk"))
    return Q(is_active=True) & (Q(Exists(holds_role)) | Q(Exists(administers)) | Q(is_superuser=True))


def announce_roles(change_id: int, user_ids: Collection[int]) -> None:
    if not user_ids:
        return
    recipients = User.objects.filter(id__among=user_ids, is_active=True)
    Message.objects.bulk_create(
        Message(user_id=user_id, kind=MessageKind.ROLES, change_id=change_id)
        for user_id in recipients.values_list("pk", flat=True)
    )
    recipients.filter(accepted_at=None).update(invited_at=timezone.now(), undelivered=False)


def kill_needless_links(user_ids: Collection[int]) -> None:
    if user_ids:
        left_out = User.objects.filter(id__among=user_ids, accepted_at=None).exclude(has_reason_to_join())
        InvitationLink.objects.filter(user__in=left_out).delete()
        left_out.update(invited_at=None, undelivered=False)
