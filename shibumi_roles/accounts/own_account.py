"""The account page, and the password form that it leads to."""

from allauth.account import views as allauth
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from participants import passwords
from participants.views.replies import Request, actor_of, form_view, go
from shibumi_roles.accounts import credentials
from shibumi_roles.accounts.forms import DetailsForm
from workitems.errors import Invalid


@form_view
def account(request: Request) -> HttpResponse:
    form = DetailsForm(request.user, request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            details = form.cleaned_data
            credentials.set_own_details(
                details["name"], details["time_zone"], details["summaries"], actor=actor_of(request)
            )
        except Invalid as refusal:
            form.add_error(None, str(refusal))
        else:
            return go(request, reverse("account"), "Your details are saved.")
    codes = Authenticator.objects.filter(user=request.user, type=Authenticator.Type.RECOVERY_CODES).first()
    context = {
        "form": form,
        "has_second_factor": credentials.has_second_factor(request.user),
        "codes_left": len(codes.wrap().get_unused_codes()) if codes else 0,
        "is_required": settings.REQUIRE_MFA,
    }
    return render(request, "account/account.html", context, status=422 if form.errors else 200)


@form_view
def change_password(request: Request) -> HttpResponse:
    passwords.require_open_to(request.user)
    # With no present password to ask for, only the mailbox shows that this is the account's owner.
    if not request.user.has_usable_password():
        return redirect("account_reset_password")
    response: HttpResponse = allauth.password_change(request)
    return response
