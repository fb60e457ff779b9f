"""The Not found page of an item, from which one can ask for access or switch account.

It is given only the item's id and the user's own request, so it cannot tell a hidden item from an absent one.
"""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from participants.mail import notes
from participants.models import User
from participants.requests import asking
from workitems.access import fetch
from workitems.errors import NotFound, Refusal
from workitems.models import WorkItem

ITEM_ROUTES = "items/<int:item_id>/"


def readable(user: User, item_id: int) -> WorkItem | None:
    try:
        return fetch(user, item_id)[0]
    except NotFound:
        return None


def instead_of_page(request: HttpRequest) -> HttpResponse | None:
    """None unless someone has opened one of the addresses of an item that they cannot read."""
    match, user = request.resolver_match, request.user
    is_page = request.method in ("GET", "HEAD") and "HX-Request" not in request.headers
    if not (is_page and match and match.route.startswith(ITEM_ROUTES) and isinstance(user, User)):
        return None
    item_id = match.kwargs["item_id"]
    return None if readable(user, item_id) else page(request, user, item_id)


def page(request: HttpRequest, user: User, item_id: int, refusal: Refusal | None = None) -> HttpResponse:
    """With a `refusal`, it is the form once more, with what was typed."""
    context = {
        "reason": str(NotFound()),
        "item_id": item_id,
        "wanted": reverse("item", args=[item_id]) if refusal else request.path,
        "asked": asking.awaited(user, item_id),
        "refusal": refusal,
        "message": request.POST.get("message", ""),
        "longest_message": notes.LONGEST,
    }
    return render(request, "requests/not_found.html", context, status=(refusal or NotFound).status)
