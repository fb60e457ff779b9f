"""Invitees who lost their last role before they signed up, often because the address was mistyped.

History names them, so they stay stored. But nobody is offered them, and they keep no address from anyone.
"""

from django.db.models import Exists, OuterRef, Q, QuerySet

from participants import addresses, outbox, standing
from participants.changes import OpenChange
from participants.held import has_role
from participants.models import EventKind, Membership, User
from workitems.built_once import built_once


def is_withdrawn() -> Q:
    """A filter on users. Whoever was added ahead of a first role, by an admin or to a group, is not one."""
    keeps_roles = Q(has_role(OuterRef("pk")), is_active=False)
    in_group = Exists(Membership.objects.filter(user=OuterRef("pk"), group__deleted_at=None))
    unexpected = Q(~in_group, accepted_at=None, added_by_admin=False)
    return unexpected & ~outbox.has_reason_to_join() & ~keeps_roles


def free_address(change: OpenChange, email: str) -> None:
    """If a withdrawn invitee has the address, take it from them. Deactivated, they get no role by an undo."""
    locked = _lock_invitee(email)
    # Asked once the row is locked, since someone may have been giving them a role.
    if locked and (user := User.objects.filter(is_withdrawn(), pk__in=locked).first()):
        user.email = addresses.stand_in(email, "withdrawn", user.pk)
        user.save(update_fields=["email"])
        change.record(EventKind.STANDING, user_id=user.pk, field="email", old=email, new=user.email)
        standing.write_standing(change, user, is_active=False)


@built_once
def _lock_invitee(email: str) -> QuerySet[User, int]:
    return User.objects.select_for_update().filter(email=email, accepted_at=None).values_list("pk", flat=True)
