"""Sign-in through OpenID Connect: the way to the provider and back. `admission` decides who gets in."""

import logging
from collections.abc import Callable
from functools import wraps
from typing import Any

from allauth.account.utils import get_next_redirect_url
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter, get_adapter
from allauth.socialaccount.providers.base import AuthError, AuthProcess
from allauth.socialaccount.providers.oauth2.views import OAuth2CallbackView
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_GET, require_POST

from shibumi_roles.accounts import admission, claims
from shibumi_roles.accounts.admission import Failed, Unreachable
from shibumi_roles.accounts.conversation import Conversation
from shibumi_roles.accounts.provider import PROVIDER_ID
from workitems.errors import Forbidden, NotFound, Refusal
from workitems.text import one_line

logger = logging.getLogger(__name__)

View = Callable[..., HttpResponse]

LONGEST_DESCRIPTION = 500


def _with_provider(view: View) -> View:
    @wraps(view)
    def guarded(request: HttpRequest, **arguments: str) -> HttpResponse:
        if "openid_connect" not in settings.SOCIALACCOUNT_PROVIDERS:
            raise NotFound("Single sign-on is not set up here.")
        try:
            return view(request, **arguments)
        except Refusal as refusal:
            return admission.refused(request, refusal)
        # A failed request is an OSError, and an answer that lacks a field is a KeyError.
        except (OSError, KeyError) as error:
            logger.warning("The OpenID Connect provider cannot be used: %.1500r", _described(error))
            return admission.refused(request, Unreachable())

    return login_not_required(guarded)


@require_POST
@_with_provider
@admission.counted_as_sign_in
def start(request: HttpRequest) -> HttpResponse:
    provider = get_adapter().get_provider(request, PROVIDER_ID)
    provider.oauth2_adapter_class = Conversation
    url = provider.redirect(request, AuthProcess.LOGIN, next_url=get_next_redirect_url(request)).url
    return admission.leaving(request, provider.name, url)


@require_GET
@_with_provider
def finish(request: HttpRequest, provider_id: str) -> HttpResponse:
    response: HttpResponse = OAuth2CallbackView.adapter_view(Conversation(request, provider_id))(request)
    return response


class Adapter(DefaultSocialAccountAdapter):  # type: ignore[misc]
    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        """Always ends allauth's flow, which would go on to sign someone up or connect an account."""
        identity = claims.identity_in(sociallogin.account.extra_data)
        wanted = sociallogin.get_redirect_url(request)
        raise ImmediateHttpResponse(admission.sign_in(request, identity, wanted))

    def on_authentication_error(
        self, request: HttpRequest, provider: Any, error: str, exception: Exception | None, **more: Any
    ) -> None:
        description = one_line(request.GET.get("error_description", ""))[:LONGEST_DESCRIPTION]
        sent = f"{request.GET.get('error', 'unknown state')} {description}".strip()
        logger.warning("Single sign-on failed: %.1500r", _described(exception) if exception else sent)
        # allauth says this of every `access_denied` that answers a sign-in which this browser began.
        if error != AuthError.CANCELLED:
            raise Failed
        if description and request.GET.get("error_subcode") != "cancel":
            raise Forbidden(f"Your organisation’s sign-in service did not let you in. It says: {description}")
        messages.info(request, "The sign-in was cancelled, or your organisation’s service did not allow it.")
        wanted = more["extra_context"]["state"].get("next")
        back = reverse("account_login", query={"next": wanted} if wanted else None)
        raise ImmediateHttpResponse(redirect(back))


def _described(error: BaseException) -> str:
    """The cause, with the provider's own words if it answered."""
    cause = error.__cause__ or error
    answer = getattr(cause, "response", None)
    words = "" if answer is None else f" {answer.headers.get('WWW-Authenticate', '')} {answer.text[:500]}"
    return f"{type(cause).__name__}: {cause}{words}"
