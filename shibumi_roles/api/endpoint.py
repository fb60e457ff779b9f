"""/api/graphql: POST for programs and for GraphiQL, which a signed-in browser gets with GET."""

import json
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required, login_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import CsrfViewMiddleware
from django.shortcuts import render
from django.views.decorators.csrf import csrf_exempt

from participants.models import User
from participants.views.replies import form_view
from shibumi_roles import program_requests, rate_limit
from shibumi_roles.api import cost, execution, tokens
from shibumi_roles.api.models import Token
from shibumi_roles.content_security import POLICY
from workitems.errors import Forbidden, Invalid, LimitExceeded, Refusal


class Unauthenticated(Refusal):
    code = "UNAUTHENTICATED"
    status = 401


class Malformed(Invalid):
    status = 400


class TooLarge(LimitExceeded):
    status = 413


@csrf_exempt
@login_not_required
@form_view
def graphql(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        return _post_only() if program_requests.bearer(request) is not None else explorer(request)
    try:
        user, token = _caller(request)
        caller = f"token-{token.pk}" if token else f"user-{user.pk}"
        wait, is_first = rate_limit.seconds_to_wait(caller, settings.API_REQUESTS_PER_MINUTE)
        if wait:
            refusal = LimitExceeded(f"Too many requests. Try again in {wait} seconds.")
            return JsonResponse(execution.refused(refusal), status=429, headers={"Retry-After": str(wait)})
        if token and is_first:
            tokens.note_use(token)
        query, variables, name = _read(request)
    except Refusal as refusal:
        challenge = {"WWW-Authenticate": "Bearer"} if isinstance(refusal, Unauthenticated) else {}
        return JsonResponse(execution.refused(refusal), status=refusal.status, headers=challenge)
    return JsonResponse(
        execution.run(user, query, variables, name, read_only=bool(token and token.read_only))
    )


@login_required
def explorer(request: HttpRequest) -> HttpResponse:
    response = render(request, "api/explorer.html")
    # GraphiQL's style sheet carries its fonts and icons inside it.
    response["Content-Security-Policy"] = f"{POLICY}; font-src data:; img-src 'self' data:"
    return response


def _post_only() -> HttpResponse:
    """The answer to a program that uses GET, in place of the explorer or the sign-in page."""
    refusal = Invalid("Send the query with POST, as JSON.")
    return JsonResponse(execution.refused(refusal), status=405, headers={"Allow": "POST"})


def _caller(request: HttpRequest) -> tuple[User, Token | None]:
    """Who is asking. If the request has a token, only that counts, whatever cookies it carries."""
    if "Authorization" in request.headers:
        if (secret := program_requests.bearer(request)) and (token := tokens.recognise(secret)):
            return token.user, token
        raise Unauthenticated("This token is unknown, expired or revoked.")
    if not isinstance(request.user, User):
        raise Unauthenticated("Send a personal token as `Authorization: Bearer TOKEN`.")
    if CsrfViewMiddleware(lambda _: HttpResponse()).process_view(request, explorer, (), {}):
        raise Forbidden("A signed-in browser must send its CSRF token as `X-CSRFToken`.")
    return request.user, None


def _read(request: HttpRequest) -> tuple[str, dict[str, Any], str | None]:
    if request.content_type != "application/json":
        raise Malformed("Send JSON, with `Content-Type: application/json`.")
    if len(body := program_requests.body(request, cost.REQUEST_BYTES + 1)) > cost.REQUEST_BYTES:
        raise TooLarge("A request takes 1 MB at most.")
    try:
        sent = json.loads(body)
    except (ValueError, RecursionError):
        raise Malformed("The body is not valid JSON.") from None
    if not isinstance(sent, dict) or not isinstance(sent.get("query"), str):
        raise Malformed("Send an object whose `query` is text.")
    variables, name = sent.get("variables") or {}, sent.get("operationName") or None
    if not isinstance(variables, dict) or not isinstance(name, str | None):
        raise Malformed("`variables` must be an object, and `operationName` text.")
    return sent["query"], variables, name
