from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from django.http import HttpRequest

from participants.models import User


class Adapter(DefaultAccountAdapter):  # type: ignore[misc]
    error_messages = {
        **DefaultAccountAdapter.error_messages,
        "email_password_mismatch": "That address and password do not match.",
        "too_many_login_attempts": "Too many failed tries. Wait a few minutes, or reset your password.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def authenticate(self, request: HttpRequest, **credentials: Any) -> User | None:
        """allauth would tell a deactivated user apart from a wrong password."""
        user: User | None = super().authenticate(request, **credentials)
        if user and not (user.is_active and user.accepted_at):
            self.pre_authenticate(request, **credentials)  # Counts the try as a failed one.
            return None
        return user

    def set_password(self, user: User, password: str) -> None:
        """Saving the whole row could undo a deactivation made a moment ago."""
        user.set_password(password)
        user.save(update_fields=["password"])
