"""/scim/v2/: checks the token and the limits, and answers every failure as a SCIM error."""

import logging
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.csrf import csrf_exempt

from shibumi_roles import program_requests, rate_limit
from shibumi_roles.scim import activity, tokens
from workitems.errors import Busy
from workitems.locks import is_contention

logger = logging.getLogger(__name__)

MOST_MEGABYTES = 10
SECONDS_WHEN_BUSY = 15


@csrf_exempt
@login_not_required
def scim(request: HttpRequest, path: str = "/") -> HttpResponse:
    """A session counts for nothing here."""
    if not (secret := program_requests.bearer(request)):
        return _unauthenticated("Send a directory token as `Authorization: Bearer TOKEN`.")
    try:
        response = _answer(request, path, secret)
    except Exception as error:
        if isinstance(error, Busy) or is_contention(error):
            # Directories send a request again after a 429, and take a 409 for a duplicate.
            response = _try_later(str(Busy()), SECONDS_WHEN_BUSY)
        else:
            logger.exception("A SCIM request failed")
            response = ScimError(500, "Something went wrong on the server. Its log has the cause.")
    # Asking for someone who is not there is how a directory finds that out.
    if isinstance(response, ScimError) and (request.method, response.status_code) != ("GET", 404):
        activity.note_error(f"{request.method} {path}", response.status_code, response.detail)
    return response


class ScimJson(JsonResponse):
    def __init__(self, body: dict[str, Any], status: int, headers: dict[str, str] | None = None) -> None:
        super().__init__(body, status=status, headers=headers, content_type="application/scim+json")


class ScimError(ScimJson):
    def __init__(
        self, status: int, detail: str, headers: dict[str, str] | None = None, scim_type: str | None = None
    ) -> None:
        self.detail = detail
        body = {"schemas": ["urn:ietf:params:scim:api:messages:2.0:Error"], "status": str(status)}
        super().__init__(
            body | {"detail": detail} | ({"scimType": scim_type} if scim_type else {}), status, headers
        )


def _answer(request: HttpRequest, path: str, secret: str) -> HttpResponse:
    if (token := tokens.recognise(secret)) is None:
        return _unauthenticated("This token is unknown, expired or revoked.")
    activity.note_request(token)
    wait, _ = rate_limit.seconds_to_wait(f"scim-{token.pk}", settings.SCIM_REQUESTS_PER_MINUTE)
    if wait:
        return _try_later(f"Too many requests. Try again in {wait} seconds.", wait)
    most = MOST_MEGABYTES * 2**20
    if len(body := program_requests.body(request, most + 1)) > most:
        return ScimError(413, f"A request takes {MOST_MEGABYTES} MB at most.")

    # The SCIM libraries are slow to load, and most processes never need them.
    from shibumi_roles.scim import protocol

    reply = protocol.answer(request, path, body)
    headers = {name: value for name, value in reply.headers.items() if name != "Content-Type"}
    if reply.body is None:
        return HttpResponse(status=reply.status, headers=reply.headers)
    if reply.status >= 400:
        return ScimError(reply.status, reply.body["detail"], headers, reply.body.get("scimType"))
    return ScimJson(reply.body, reply.status, headers)


def _unauthenticated(detail: str) -> ScimError:
    return ScimError(401, detail, {"WWW-Authenticate": 'Bearer realm="SCIM"'})


def _try_later(detail: str, seconds: int) -> ScimError:
    return ScimError(429, detail, {"Retry-After": str(seconds)})
