"""The page on which enterprise admins connect a directory: its address, and its tokens."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from participants import standing
from participants.views.replies import Request, form_view, number
from shibumi_roles import token_terms
from shibumi_roles.configuration.admin.pages import actor_of
from shibumi_roles.configuration.admin.site import site
from shibumi_roles.scim import activity, tokens
from shibumi_roles.scim.models import ScimToken
from shibumi_roles.status import directory
from workitems.errors import Conflict, NotFound, Refusal

LIFETIMES = {"": "Never", "365": "In a year", "90": "In 90 days"}


def token_list(request: Request) -> HttpResponse:
    standing.require_enterprise_admin(request.user)
    if request.method != "POST":
        return _page(request)
    name, days = request.POST.get("name", ""), request.POST.get("days", "")
    try:
        _require_new(name)
        secret = tokens.create(name, days=number(days) if days else None, actor=actor_of(request))
    except Refusal as refusal:
        return _page(request, refusal.status, refusal=refusal, name=name, days=days)
    return _page(request, secret=secret)


def revoke(request: Request, token_id: int) -> HttpResponse:
    try:
        token = tokens.revoke(number(token_id), actor=actor_of(request))
    except NotFound as refusal:
        messages.warning(request, str(refusal))
    else:
        messages.success(request, f"Revoked {token}. Users and groups stay as they are.")
    return redirect("directory")


def _require_new(name: str) -> None:
    """Reloading the page that shows a new token sends its form again, which must not make a second one."""
    if ScimToken.objects.filter(name=token_terms.clean_name(name)).exists():
        raise Conflict("A token has this name already. Choose another, or revoke that one first.")


def _page(request: Request, status: int = 200, **outcome: Any) -> HttpResponse:
    stored = list(ScimToken.objects.select_related("created_by").order_by("-pk"))
    used, working = activity.last_used(stored), set(tokens.working())
    context = {
        "title": "Directory",
        "address": f"{settings.SITE_URL}/scim/v2/",
        "finding": directory.requests(),
        "tokens": [(token, used.get(token), token in working) for token in stored],
        "lifetimes": LIFETIMES,
        "longest_name": token_terms.LONGEST_NAME,
        "days": "",
    }
    return render(
        request, "admin/directory.html", site.each_context(request) | context | outcome, status=status
    )


urlpatterns = [
    path("", form_view(site.admin_view(token_list)), name="directory"),
    path("tokens/<int:token_id>/revoke/", require_POST(site.admin_view(revoke)), name="revoke_scim_token"),
]
