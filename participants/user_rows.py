"""As much of a user as a list shows. A row is read several times as fast as a `User`."""

from datetime import datetime
from typing import NamedTuple

from participants.models import Invitation


class UserRow(NamedTuple):
    """Its fields are those to ask `values_list` for."""

    pk: int
    email: str
    name: str
    is_active: bool
    is_guest: bool
    is_superuser: bool
    accepted_at: datetime | None
    undelivered: bool
    invited_at: datetime | None

    @property
    def invitation(self) -> Invitation | None:
        return Invitation.of(self.accepted_at, self.undelivered, self.invited_at)
