"""How a request that fails is answered: with a page, or for HTMX with the same words as plain text."""

import sys

import psycopg
from django.core.exceptions import DisallowedHost, RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse
from django.middleware.csrf import REASON_BAD_ORIGIN
from django.template.loader import render_to_string

from shibumi_roles import wrong_address
from workitems.errors import Busy
from workitems.locks import is_contention

HEADINGS = {
    403: "You cannot do that",
    404: "Not found",
    409: "That did not go through",
    500: "Something went wrong",
    503: "Not available just now",
}


def explained(request: HttpRequest, status: int, reason: str) -> HttpResponse:
    if "HX-Request" in request.headers:
        return HttpResponse(reason, status=status, content_type="text/plain; charset=utf-8")
    context = {"heading": HEADINGS.get(status, "That cannot be done"), "reason": reason}
    # Without the request, the page needs neither a session nor the database, which may be what failed.
    return HttpResponse(render_to_string("refusal.html", context), status=status)


# An exception's own text is for the log, and may name what the user must not see.


def handler400(request: HttpRequest, exception: Exception) -> HttpResponse:
    if answer := _database_trouble(request, exception):
        return answer
    reason = "The server could not read this request. Reload the page, and try again."
    if isinstance(exception, DisallowedHost):
        reason = "This site is not set up for the address that you used. Whoever runs it can set SITE_URL."
        wrong_address.log_host(request, answer := explained(request, 400, reason))
        return answer
    if isinstance(exception, RequestDataTooBig | TooManyFieldsSent | TooManyFilesSent):
        reason = "That is more than the server takes at once. Send it in smaller parts."
    return explained(request, 400, reason)


def handler403(request: HttpRequest, exception: Exception) -> HttpResponse:
    return explained(request, 403, "You do not have the rights for this.")


def handler404(request: HttpRequest, exception: Exception) -> HttpResponse:
    return explained(request, 404, "This page does not exist, or you have no access to it.")


def handler500(request: HttpRequest) -> HttpResponse:
    reason = "The server could not finish this, and has logged why. Try again shortly."
    return _database_trouble(request, sys.exception()) or explained(request, 500, reason)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    if (origin := request.headers.get("Origin", "null")) != "null" and reason == REASON_BAD_ORIGIN % origin:
        trouble = f"{wrong_address.origin_trouble(request)} Whoever runs the site can correct that setting."
        wrong_address.log_origin(request, answer := explained(request, 403, trouble))
        return answer
    advice = "Reload the page that it came from, and try again. This site needs cookies."
    return explained(request, 403, f"The form was out of date, so nothing was changed. {advice}")


def _database_trouble(request: HttpRequest, error: BaseException | None) -> HttpResponse | None:
    """Saving a session happens outside any view, and wraps the database's error in its own."""
    while error:
        if is_contention(error):
            return explained(request, Busy.status, str(Busy()))
        if isinstance(error, psycopg.OperationalError):
            # A connection can be lost during a commit, so this cannot promise that nothing was saved.
            return explained(request, 503, "The database does not answer. Try again shortly.")
        error = error.__cause__ or error.__context__
    return None
