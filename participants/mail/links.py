"""The links that open an account. Each is made as its mail goes out, and only the mailbox holds it."""

import hashlib
import secrets
from typing import Any

from allauth.account.utils import user_pk_to_url_str
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.urls import reverse

from participants import passwords
from participants.models import InvitationLink, User
from participants.outbox import has_reason_to_join
from workitems.locks import writing


class ResetTokens(PasswordResetTokenGenerator):
    """Password reset tokens that also stop working when the user is deactivated.

    Django's own stop only after a new password, a new address or a sign-in.
    """

    def check_token(self, user: Any, token: str | None) -> bool:
        may_reset = user and user.is_active and user.accepted_at and passwords.may_be_chosen_by_mail(user)
        return bool(may_reset) and super().check_token(user, token)

    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        return str(user.since_deactivation(super()._make_hash_value(user, timestamp)))


def reset_path(user: User, landing: str = "") -> str:
    key = {"uidb36": user_pk_to_url_str(user), "key": ResetTokens().make_token(user)}
    return reverse(
        "account_reset_password_from_key", kwargs=key, query={"next": landing} if landing else None
    )


def new_invitation(user: User) -> tuple[InvitationLink, str] | None:
    """A stored link and its path, or None if the user is no longer waiting at this address."""
    token = secrets.token_urlsafe(32)
    with writing():
        waiting = User.objects.filter(has_reason_to_join(), pk=user.pk, email=user.email, accepted_at=None)
        if not waiting.select_for_update(no_key=True).first():
            return None
        link = InvitationLink.objects.create(user=user, digest=_digest(token))
    return link, reverse("invitation", args=[token])


def find_invitation(token: str) -> InvitationLink | None:
    """The link, expired or not, while its user has a reason to join and has not done so."""
    waiting = User.objects.filter(has_reason_to_join(), accepted_at=None, links__digest=_digest(token))
    return (
        InvitationLink.objects.filter(digest=_digest(token), user__in=waiting).select_related("user").first()
    )


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
