"""Who counts as a top-level item's admin: a user who has signed up, is active and is not a guest.

Only a role with no end counts.
"""

from typing import Protocol

from django.db.models import Q

from participants.models import Invitation

# Filters on assignments, or on events about them.
USER_COUNTS = Q(user__accepted_at__isnull=False, user__is_active=True, user__is_guest=False)
HOLDER_COUNTS = Q(USER_COUNTS, until=None)


class Standing(Protocol):
    """As much of a participant as this depends on. Only a user has an address."""

    @property
    def email(self) -> str: ...
    @property
    def invitation(self) -> Invitation | None: ...
    @property
    def is_active(self) -> bool: ...
    @property
    def is_guest(self) -> bool: ...


def counts_as_admin(who: Standing) -> bool:
    return bool(who.email) and not who.invitation and who.is_active and not who.is_guest
