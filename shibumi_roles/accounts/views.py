from allauth.account.utils import perform_login
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from participants import invitations
from participants.models import INVITATION_LIFE, User
from participants.views.replies import number
from shibumi_roles.accounts.forms import AcceptanceForm
from workitems import access
from workitems.errors import Refusal


@login_not_required
@sensitive_post_parameters("password")
@require_http_methods(["GET", "HEAD", "POST"])
def invitation(request: HttpRequest, token: str) -> HttpResponse:
    try:
        link = invitations.opened(token)
        response = (_renew if invitations.has_expired(link) else _accept)(request, token, link.user)
    except invitations.DeadLink as dead:
        # The mail's other items are still clicked after it has been accepted.
        if (wanted := _wanted_item_url(request)) and request.user.is_authenticated:
            response = redirect(wanted)
        else:
            response = render(request, "account/invitation_dead.html", {"wanted": wanted}, status=dead.status)
    # Keeps the token out of Referer. With no-referrer, the form would send `Origin: null` and fail CSRF.
    response["Referrer-Policy"] = "strict-origin"
    return response


def _wanted_item_url(request: HttpRequest) -> str:
    """The item that was clicked in the mail, if any."""
    item_id = number(request.GET.get("item"))
    return reverse("item", args=[item_id]) if item_id else ""


def _accept(request: HttpRequest, token: str, invited: User) -> HttpResponse:
    is_theirs = access.readable_among(invited, [number(request.GET.get("item"))])
    wanted = _wanted_item_url(request) if is_theirs else ""
    form = AcceptanceForm(invited, request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            user = invitations.accept(token, form.cleaned_data["name"], form.cleaned_data["password"])
        except invitations.DeadLink:
            raise
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            logout(request)
            signed_in: HttpResponse = perform_login(request, user, redirect_url=wanted or their_work(user))
            return signed_in
    return render(request, "account/invitation.html", {"form": form, "wanted": wanted})


def _renew(request: HttpRequest, token: str, invited: User) -> HttpResponse:
    context = {"address": invited.email, "days": INVITATION_LIFE.days}
    if request.method == "POST":
        try:
            invitations.renew(token)
        except Refusal as refusal:
            context["refusal"] = str(refusal)
        else:
            return render(request, "account/invitation_renewed.html", context)
    return render(request, "account/invitation_expired.html", context)


def their_work(user: User) -> str:
    highest = list(access.highest(user)[:2])
    return highest[0].get_absolute_url() if len(highest) == 1 else reverse("home")
