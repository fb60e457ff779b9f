import time
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured, PermissionDenied
from django.http import HttpRequest
from django.urls import reverse

from participants import duplicates, passwords
from participants.models import User
from shibumi_roles.accounts.credentials import has_second_factor

SIGNED_IN_AT = "signed_in_at"


class Adapter(DefaultAccountAdapter):  # type: ignore[misc]
    error_messages = {
        **DefaultAccountAdapter.error_messages,
        "email_password_mismatch": "That address and password do not match.",
        "too_many_login_attempts": "Too many failed tries. Wait a few minutes, then try again.",
        "enter_current_password": "That is not your present password.",
        "incorrect_password": "That is not your password.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def authenticate(self, request: HttpRequest, **credentials: Any) -> User | None:
        """Whoever is deactivated, or must use single sign-on, is answered as for a wrong password."""
        user: User | None = super().authenticate(request, **credentials)
        user = user or duplicates.opened_by(credentials.get("email", ""), credentials.get("password", ""))
        if user and not (user.is_active and user.accepted_at and passwords.are_open_to(user)):
            self.pre_authenticate(request, **credentials)  # Counts the try as a failed one.
            return None
        return user

    def set_password(self, user: User, password: str) -> None:
        """Saving the whole row could undo a deactivation made a moment ago."""
        user.set_password(password)
        user.save(update_fields=["password"])

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("account")

    def login(self, request: HttpRequest, user: User) -> None:
        super().login(request, user)
        request.session[SIGNED_IN_AT] = time.time()

    def is_reauthentication_required(self, **about: Any) -> bool:
        """Someone who signed in a moment ago has just shown who they are."""
        age: float = time.time() - self.request.session.get(SIGNED_IN_AT, 0)
        return age >= settings.ACCOUNT_REAUTHENTICATION_TIMEOUT

    def get_reauthentication_methods(self, user: User) -> list[dict[str, str]]:
        """A password alone neither shows the recovery codes nor turns the second step off."""
        route = "mfa_reauthenticate" if has_second_factor(user) else "account_reauthenticate"
        return [{"id": route.removeprefix("account_"), "url": reverse(route)}]

    def get_client_ip(self, request: HttpRequest) -> str:
        """A request that did not come through the proxies counts against the address that it came from."""
        try:
            return str(super().get_client_ip(request))
        except (ImproperlyConfigured, PermissionDenied):
            return str(request.META["REMOTE_ADDR"])

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        """allauth's key holds the Host header, whose port and letter case a guesser could vary."""
        return f"sign-in:{credentials.get('email', '').lower()}"
