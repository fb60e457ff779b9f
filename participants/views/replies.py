"""How views learn who acts, and how they answer a form."""

import json
from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_http_methods
from django_htmx.middleware import HtmxDetails

from participants.actors import Actor
from participants.history.offers import undoable_by
from participants.models import User, Via
from workitems.access import access_to
from workitems.limits import LARGEST_ID
from workitems.models import WorkItem

form_view = require_http_methods(["GET", "HEAD", "POST"])
# A status line travels in a header or a cookie, and proxies allow a response 4 KB of headers in all.
MOST_MESSAGE_BYTES = 1_200


class Request(HttpRequest):
    """A request that has passed the sign-in check."""

    user: User
    htmx: HtmxDetails


def actor_of(request: Request) -> Actor:
    try:
        submission = UUID(request.POST.get("submission", ""))
    except ValueError:
        submission = None
    return Actor(request.user, Via.PAGE, submission)


def number(text: object) -> int:
    """An id or a count from a query or a form; 0 if it is none."""
    digits = str(text).strip()
    valid = digits.isascii() and digits.isdigit() and len(digits) < 20 and int(digits) <= LARGEST_ID
    return int(digits) if valid else 0


def done(
    request: Request, item: WorkItem, message: str, *, back: str = "", undo: int | None = None
) -> HttpResponse:
    """Close the dialog, say what happened and refresh the page. Without HTMX, go `back` or to the item.

    With `undo`, the id of a change, the status line offers to undo it, if that can work.
    """
    access = access_to(request.user, item.pk)
    if not access.level:
        sentences = (message, f"You no longer have access to {item.name}.")
        return go(request, "/", " ".join(_shortened(one, MOST_MESSAGE_BYTES // 2 - 1) for one in sentences))
    return refreshed(request, message, back=back or item.get_absolute_url(), undo=undo)


def refreshed(request: Request, message: str, *, back: str, undo: int | None = None) -> HttpResponse:
    """What `done` does, for a form that is about no item."""
    if not request.htmx:
        return go(request, back, message, undo=undo)
    said = {"message": _shortened(message), "undo": undo_url(request, undo)}
    return HttpResponse(status=204, headers={"HX-Trigger": json.dumps({"done": said})})


def go(request: Request, url: str, message: str, *, undo: int | None = None) -> HttpResponse:
    """Load another page, and say there what happened."""
    messages.success(request, _shortened(message), extra_tags=undo_url(request, undo))
    if request.htmx:
        return HttpResponse(status=204, headers={"HX-Redirect": url})
    return HttpResponseRedirect(url)


def _shortened(message: str, most_bytes: int = MOST_MESSAGE_BYTES) -> str:
    """Cut from the middle, where a long name stands. As JSON, one character takes up to 12 bytes."""
    short, kept = message, min(len(message), most_bytes) // 2
    while len(json.dumps(short)) > most_bytes:
        kept = kept * 9 // 10
        short = f"{message[:kept]}…{message[-kept:]}"
    return short


def undo_url(request: Request, change_id: int | None) -> str:
    """Empty unless the user could undo the change now."""
    return reverse("undo", args=[change_id]) if change_id and undoable_by(request.user, [change_id]) else ""


def again(request: Request, template: str, context: Mapping[str, Any], status: int = 422) -> HttpResponse:
    """The form once more, with what was typed and what is wrong with it."""
    response = render(request, template, context, status=status)
    response["X-Form-Again"] = "true"
    return response
