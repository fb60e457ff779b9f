"""The items that a user opened last, for Home.

Reading never writes to the database, so the browser keeps them: a cookie holds the user's id, then the
items' ids, newest first. It proves nothing, and access is checked whenever the items are shown.
"""

from collections.abc import Callable, Collection
from typing import Any

from django.conf import settings
from django.db.models import F, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse

from participants.views.replies import Request, number
from workitems.access import Person, reaches
from workitems.built_once import built_once
from workitems.models import WorkItem

MOST = 5

Handler = Callable[[HttpRequest], HttpResponse]


def cookie_name() -> str:
    """Named after the session's cookie, so that the demo does not share it with an installation."""
    return f"{settings.SESSION_COOKIE_NAME}_recent"


def remember(request: Request, item_id: int, response: HttpResponse) -> None:
    """Puts the item first. A page that refreshes itself has not been opened again."""
    before = _remembered_ids(request)
    if before[:1] != [item_id] and not request.htmx:
        ids = [item_id, *(pk for pk in before if pk != item_id)][:MOST]
        response.set_cookie(
            cookie_name(),
            ".".join(map(str, [request.user.pk, *ids])),
            max_age=None if request.session.get_expire_at_browser_close() else settings.SESSION_COOKIE_AGE,
            secure=settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )


def items(request: Request) -> list[Any]:
    """The remembered items that the user can read now, newest first."""
    ids = _remembered_ids(request)
    return sorted(_readable(request.user, ids), key=lambda item: ids.index(item.id)) if ids else []


def forgotten_at_sign_out(get_response: Handler) -> Handler:
    """Middleware that deletes the cookie once the session has ended, in whatever way."""

    def respond(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if request.session.session_key is None and cookie_name() in request.COOKIES:
            response.delete_cookie(cookie_name(), samesite="Lax")
        return response

    return respond


def _remembered_ids(request: Request) -> list[int]:
    owner, *ids = request.COOKIES.get(cookie_name(), "").split(".")[: MOST + 1]
    return [pk for pk in map(number, ids) if pk] if owner == str(request.user.pk) else []


@built_once
def _readable(user: Person, item_ids: Collection[int]) -> QuerySet[WorkItem, Any]:
    found = WorkItem.objects.filter(reaches(user, OuterRef("pk")), id__among=item_ids)
    named = found.annotate(template_name=F("template__name"), app_name=F("app__name"))
    return named.values_list("id", "name", "template_name", "app_name", named=True)
