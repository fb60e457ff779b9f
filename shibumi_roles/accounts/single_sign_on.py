"""Sign-in through OpenID Connect.

Roles follow the address, and so does this: each sign-in is matched afresh by the address that the provider
has verified. No link to the provider's account is stored, so none can outlast a change of address.
"""

import logging
import unicodedata
from collections.abc import Callable
from functools import wraps
from typing import Any

from allauth.account.utils import get_next_redirect_url, perform_login
from allauth.core import ratelimit
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter, get_adapter
from allauth.socialaccount.providers.base import AuthError, AuthProcess
from allauth.socialaccount.providers.openid_connect import views as openid_connect
from django.conf import settings
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET, require_POST

from participants import outbox, standing
from participants.actors import Actor
from participants.addresses import stored_form
from participants.changes import changing
from participants.mentions import LONGEST_NAME
from participants.models import Action, User, Via
from shibumi_roles.accounts.provider import PROVIDER_ID
from shibumi_roles.accounts.views import their_work
from workitems.errors import Forbidden, NotFound, Refusal
from workitems.text import one_line, without_invisible

logger = logging.getLogger(__name__)

View = Callable[..., HttpResponse]


class NotAdmitted(Forbidden):
    """Unknown, deactivated and no longer invited addresses share this answer."""

    def __init__(self, address: str) -> None:
        super().__init__(f"{address} has no access here. Ask a colleague to give that address a role.")


class Failed(Refusal):
    status = 401

    def __init__(self) -> None:
        super().__init__("The sign-in could not be completed. Try again, and tell your admin if it persists.")


class Unreachable(Refusal):
    status = 502

    def __init__(self) -> None:
        super().__init__("Your organisation’s sign-in service is not answering properly. Try again shortly.")


def _with_provider(view: View) -> View:
    @wraps(view)
    def guarded(request: HttpRequest, **arguments: str) -> HttpResponse:
        if not settings.SOCIALACCOUNT_PROVIDERS:
            raise NotFound("Single sign-on is not set up here.")
        try:
            return view(request, **arguments)
        except Refusal as refusal:
            return _refused(request, refusal)
        # A failed request is an OSError, and an answer that lacks a field is a KeyError.
        except (OSError, KeyError) as error:
            logger.warning("The OpenID Connect provider cannot be used: %r", error)
            return _refused(request, Unreachable())

    return login_not_required(guarded)


def _refused(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    return render(request, "socialaccount/refused.html", {"reason": str(refusal)}, status=refusal.status)


@require_POST
@_with_provider
def start(request: HttpRequest) -> HttpResponse:
    limited: HttpResponse | None = ratelimit.consume_or_429(request, action="login")
    if limited:
        return limited
    provider = get_adapter().get_provider(request, PROVIDER_ID)
    url = provider.redirect(request, AuthProcess.LOGIN, next_url=get_next_redirect_url(request)).url
    # The content policy's form-action governs every redirect that follows a form, and a provider may pass
    # people on to hosts that we cannot list. A refresh is a navigation of its own.
    response = render(request, "socialaccount/leaving.html", {"provider": provider, "url": url})
    response["Refresh"] = f"0; url={url}"
    return response


@require_GET
@_with_provider
def finish(request: HttpRequest, provider_id: str) -> HttpResponse:
    response: HttpResponse = openid_connect.callback(request, provider_id)
    return response


class Adapter(DefaultSocialAccountAdapter):  # type: ignore[misc]
    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        """Always ends allauth's flow, which would go on to sign someone up or connect an account."""
        claims = _verified(sociallogin.account.extra_data)
        user = _known(claims["email"])
        wanted = sociallogin.get_redirect_url(request)
        if not user.accepted_at:
            user = _accept_invitation(user, str(claims.get("name") or ""))
            wanted = wanted or their_work(user)
        logout(request)
        raise ImmediateHttpResponse(perform_login(request, user, redirect_url=wanted))

    def on_authentication_error(
        self, request: HttpRequest, provider: Any, error: str, exception: Exception | None, **more: Any
    ) -> None:
        if error == AuthError.CANCELLED:
            raise ImmediateHttpResponse(redirect("account_login"))
        cause = (exception.__cause__ or exception) if exception else request.GET.get("error", "unknown state")
        logger.warning("Single sign-on failed: %.300r", cause)
        raise Failed


def _verified(answers: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """The claims that vouch for an address. Only the ID token shows that they were made for this site."""
    if "id_token" not in answers or answers["id_token"]["sub"] != answers["userinfo"]["sub"]:
        logger.warning("Single sign-on failed: no ID token for this user")
        raise Failed
    for claims in (answers["userinfo"], answers["id_token"]):
        if isinstance(claims.get("email"), str) and str(claims.get("email_verified")).lower() == "true":
            return claims
    raise Forbidden("Your organisation’s sign-in service has not verified your address.")


def _known(address: str) -> User:
    # To the provider, an address with a Kelvin sign or an invisible mark may be someone else's.
    is_look_alike = unicodedata.normalize("NFKC", without_invisible(one_line(address))) != address
    users = User.objects.filter(email=stored_form(address), is_active=True)
    if is_look_alike or not address.isprintable() or (user := users.first()) is None:
        raise NotAdmitted(one_line(address))
    return user


def _accept_invitation(invited: User, name: str) -> User:
    with changing(Actor(invited, Via.PAGE), Action.STANDING) as change:
        user = User.objects.select_for_update(no_key=True).get(pk=invited.pk)
        if not User.objects.filter(outbox.has_reason_to_join(), pk=user.pk, email=invited.email).exists():
            raise NotAdmitted(invited.email)
        if not user.accepted_at:
            user.name = one_line(name)[:LONGEST_NAME] or user.name
            user.set_unusable_password()
            standing.sign_up(change, user)
    return user
