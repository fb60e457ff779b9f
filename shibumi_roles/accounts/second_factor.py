"""allauth's authenticator pages, recorded in history, and the gate for installations that require them."""

from typing import Any

from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.base import views as allauth
from allauth.mfa.totp.views import ActivateTOTPView, DeactivateTOTPView
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import redirect
from django.urls import reverse_lazy
from django.utils.deprecation import MiddlewareMixin

from participants.changes import changing
from participants.models import Action, User
from participants.views.replies import Request, actor_of, form_view
from shibumi_roles.accounts import authenticator_keys, credentials
from shibumi_roles.content_security import POLICY
from workitems.errors import Forbidden

# The ways in and out, and what enrolling needs. Any other route is closed, a new one included.
OPEN_BEFORE_ENROLLING = {
    "account_login",
    "account_logout",
    "account_reauthenticate",
    "account_reset_password",
    "account_reset_password_done",
    "account_reset_password_from_key",
    "healthz",
    "invitation",
    "mfa_activate_totp",
    "openid_connect_callback",
    "saml_finish",
    "saml_metadata",
    "saml_reply",
    "saml_start",
    "single_sign_on",
}
ENROL_FIRST = "Set up two-step sign-in first: it is required here. Reload the page to begin."


class SecondFactorRequired(MiddlewareMixin):
    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        if not (settings.REQUIRE_MFA and isinstance(request.user, User)):
            return None
        route = request.resolver_match and request.resolver_match.view_name
        if route in OPEN_BEFORE_ENROLLING or credentials.has_second_factor(request.user):
            return None
        if "HX-Request" in request.headers:
            return HttpResponse(ENROL_FIRST, status=403, content_type="text/plain")
        if request.content_type == "application/json":
            error = {"message": ENROL_FIRST, "extensions": {"code": Forbidden.code}}
            return JsonResponse({"errors": [error]}, status=403)
        return redirect("mfa_activate_totp")


class Adapter(DefaultMFAAdapter):  # type: ignore[misc]
    error_messages = {
        **DefaultMFAAdapter.error_messages,
        "incorrect_code": "That code is wrong, or has been used already.",
    }

    def encrypt(self, text: str) -> str:
        return authenticator_keys.encrypt(text)

    def decrypt(self, encrypted_text: str) -> str:
        return authenticator_keys.decrypt(encrypted_text)


class _Enrol(ActivateTOTPView):  # type: ignore[misc]
    def get_context_data(self, **context: Any) -> Any:
        context = super().get_context_data(**context)
        secret = context["form"].secret
        key = " ".join(secret[start : start + 4] for start in range(0, len(secret), 4))
        return context | {"key": key, "is_required": settings.REQUIRE_MFA}

    def form_valid(self, form: Any) -> Any:
        with changing(actor_of(self.request), Action.STANDING) as change:
            if credentials.has_second_factor(credentials.locked(change.user.pk)):
                return redirect("mfa_view_recovery_codes")
            response = super().form_valid(form)
            credentials.record_second_factor(change, change.user, is_on=True)
        # Those browsers never gave a code.
        credentials.sign_out_everywhere(change.user, but=self.request.session.session_key)
        return response


class TurnOff(DeactivateTOTPView):  # type: ignore[misc]
    success_url = reverse_lazy("account")

    def get_context_data(self, **context: Any) -> Any:
        return super().get_context_data(**context, is_required=settings.REQUIRE_MFA)

    def form_valid(self, form: Any) -> Any:
        with changing(actor_of(self.request), Action.STANDING) as change:
            credentials.record_second_factor(change, change.user, is_on=False)
            return super().form_valid(form)


@form_view
def enrol(request: Request) -> HttpResponse:
    # allauth would answer a form sent twice by offering to turn it off again.
    if credentials.has_second_factor(request.user):
        return redirect("mfa_view_recovery_codes")
    response: HttpResponse = _Enrol.as_view()(request)
    response["Content-Security-Policy"] = f"{POLICY}; img-src 'self' data:"  # The QR code.
    return response


@login_not_required
@form_view
def authenticate(request: HttpRequest) -> HttpResponse:
    # allauth takes a form without this field for a security key's.
    if request.method == "POST" and "code" not in request.POST:
        request.POST = QueryDict("code=")
    response: HttpResponse = allauth.authenticate(request)
    return response
