"""The way to the SAML provider and back. `admission` decides who gets in.

The reply is posted from the provider's site, so the browser sends no session cookie with it. `reply` checks
it and hands the result to `finish` in a signed cookie. There the session shows whether this browser asked.
"""

import logging
import time
from dataclasses import asdict
from functools import wraps

from allauth.account.utils import get_next_redirect_url
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core import signing
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_GET, require_POST

from shibumi_roles.accounts import admission
from shibumi_roles.accounts.admission import Failed, Identity, View
from shibumi_roles.accounts.saml import parties, replies
from shibumi_roles.accounts.saml.replies import Reply
from workitems.errors import Forbidden, Refusal

logger = logging.getLogger(__name__)

WAITING = "saml_requests"  # In the session: [id, when it was made, the page wanted], oldest first.
MOST_WAITING = 10
WAITING_SECONDS = 15 * 60
COOKIE = "saml_reply"
COOKIE_SECONDS = 60


def _with_provider(view: View) -> View:
    @wraps(view)
    def guarded(request: HttpRequest) -> HttpResponse:
        parties.configured()
        try:
            response = view(request)
        except Refusal as refusal:
            response = admission.refused(request, refusal)
        if COOKIE in request.COOKIES and COOKIE not in response.cookies:
            response.delete_cookie(COOKIE, path=reverse("saml_finish"))
        return response

    return login_not_required(guarded)


@require_GET
@_with_provider
def metadata(request: HttpRequest) -> HttpResponse:
    return HttpResponse(parties.own_metadata(), content_type="application/samlmetadata+xml")


@require_POST
@_with_provider
@admission.counted_as_sign_in
def start(request: HttpRequest) -> HttpResponse:
    from onelogin.saml2.auth import OneLogin_Saml2_Auth

    asking = OneLogin_Saml2_Auth(parties.as_request(), parties.both())
    # With no policy, the provider sends the kind of NameID that its admin chose.
    url = asking.login(return_to="/", set_nameid_policy=False)
    begun = [asking.get_last_request_id(), time.time(), get_next_redirect_url(request)]
    request.session[WAITING] = [*request.session.get(WAITING, []), begun][-MOST_WAITING:]
    return admission.leaving(request, parties.configured().label, url)


@csrf_exempt
@require_POST
@_with_provider
def reply(request: HttpRequest) -> HttpResponse:
    checked = replies.read(request.POST.get("SAMLResponse", ""))
    response = HttpResponseRedirect(reverse("saml_finish"), status=303)
    response.set_cookie(
        COOKIE,
        signing.dumps(asdict(checked), salt=COOKIE, compress=True),
        max_age=COOKIE_SECONDS,
        path=response.url,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response


@require_GET
@_with_provider
def finish(request: HttpRequest) -> HttpResponse:
    checked = _handed_over(request)
    wanted = _close_request(request, checked.request_id)
    if checked.identity is None:
        raise Forbidden(
            f"Your organisation’s sign-in service did not let you in. It says: {checked.description}"
        )
    return admission.sign_in(request, checked.identity, wanted)


def _handed_over(request: HttpRequest) -> Reply:
    try:
        fields = signing.loads(request.COOKIES.get(COOKIE, ""), salt=COOKIE, max_age=COOKIE_SECONDS)
    except signing.BadSignature as error:
        logger.warning("SAML sign-in failed: the browser brought no fresh reply")
        raise Failed from error
    identity = fields.pop("identity")
    return Reply(identity=identity and Identity(**identity), **fields)


def _close_request(request: HttpRequest, request_id: str) -> str | None:
    """The page that was wanted. A request is answered once, so a reply is worth nothing a second time."""
    waiting: list[tuple[str, float, str | None]] = request.session.get(WAITING, [])
    for place, (known_id, begun_at, wanted) in enumerate(waiting):
        if known_id == request_id and time.time() - begun_at < WAITING_SECONDS:
            request.session[WAITING] = waiting[:place] + waiting[place + 1 :]
            return wanted
    logger.warning("SAML sign-in failed: the reply is used, late, or for a sign-in begun in another browser")
    raise Failed
