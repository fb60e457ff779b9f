"""Ties an account to the one identity at the provider that may open it.

Without a tie, whoever was given a leaver's address would get the leaver's account. A tie is a row of
allauth's SocialAccount. It holds digests only, since a subject is often an address.
"""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass

from allauth.socialaccount.models import SocialAccount
from django.db.models import QuerySet

from participants import standing
from participants.actors import Actor
from participants.changes import OpenChange, changing
from participants.models import Action, EventKind, User
from shibumi_roles.accounts import credentials
from workitems.errors import Forbidden

LONGEST_SHOWN_ISSUER = 200


@dataclass(frozen=True, slots=True)
class Subject:
    """A provider's lasting name for a person."""

    issuer: str
    name: str

    @property
    def columns(self) -> dict[str, str]:
        uid = _digest(f"{_digest(self.issuer)} {self.name}")
        return {"provider": self.issuer[:LONGEST_SHOWN_ISSUER], "uid": uid}


class TiedToAnother(Forbidden):
    def __init__(self, address: str) -> None:
        super().__init__(
            f"The account of {address} is tied to another identity at the sign-in service. "
            "If the account is yours, ask an enterprise admin to untie it."
        )


class AddressChanged(Forbidden):
    def __init__(self, address: str) -> None:
        super().__init__(
            f"{address} has no access here. Your account was given another address, "
            "which the sign-in service does not show yet. Tell your admin."
        )


def holder(subject: Subject) -> User | None:
    return User.objects.filter(pk__in=SocialAccount.objects.filter(**subject.columns).values("user")).first()


def tie_of(user: User) -> SocialAccount | None:
    return SocialAccount.objects.filter(user=user).first()


def tied_users() -> QuerySet[User]:
    return User.objects.filter(pk__in=SocialAccount.objects.values("user"))


def tie_or_check(change: OpenChange, user: User, subject: Subject, address: str) -> None:
    """Tie a locked user at their first single sign-on, and hold them to it afterwards.

    The provider may change their address. But an account whose address was changed here may have been
    meant for someone else, so it stays shut until the provider shows the new address too.
    """
    tie, agreed = tie_of(user), {"address": _digest(user.email)}
    if tie and tie.uid != subject.columns["uid"]:
        raise TiedToAnother(address)
    if tie and tie.extra_data == agreed:
        return
    if address != user.email:
        raise AddressChanged(address)
    SocialAccount.objects.update_or_create(user=user, **subject.columns, defaults={"extra_data": agreed})
    if not tie:
        _record(change, user.pk, is_tied=True)


def untie(user_ids: Collection[int], *, actor: Actor, keep_session: str | None = None) -> list[User]:
    """The next identity to show each address gets that account. Returns those who were tied."""
    with changing(actor, Action.STANDING) as change:
        standing.require_enterprise_admin(change.user)
        users = list(tied_users().filter(id__among=user_ids).select_for_update(no_key=True).order_by("pk"))
        SocialAccount.objects.filter(user__id__among=user_ids).delete()
        for user in users:
            _record(change, user.pk, is_tied=False)
    credentials.sign_out_everywhere(*users, but=keep_session)  # The wrong person may be signed in.
    return users


def _record(change: OpenChange, user_id: int, *, is_tied: bool) -> None:
    change.record(EventKind.STANDING, user_id=user_id, field="single_sign_on", old=not is_tied, new=is_tied)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()
