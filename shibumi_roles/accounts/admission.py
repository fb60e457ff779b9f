"""Who gets in on the word of the organisation's sign-in service, whichever protocol brought that word."""

import logging
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps

from allauth.account.utils import perform_login
from allauth.core import ratelimit
from django.conf import settings
from django.contrib.auth import logout
from django.contrib.auth.hashers import make_password
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from participants import outbox, standing
from participants.actors import Actor
from participants.addresses import stored_form
from participants.changes import OpenChange, changing
from participants.mentions import LONGEST_NAME, clean_address
from participants.models import Action, User, Via
from shibumi_roles.accounts import credentials, ties
from shibumi_roles.accounts.password_sessions import CAME_BY_SINGLE_SIGN_ON
from shibumi_roles.accounts.views import their_work
from workitems.errors import Forbidden, Refusal
from workitems.locks import writing
from workitems.text import one_line, without_invisible

logger = logging.getLogger(__name__)

View = Callable[[HttpRequest], HttpResponse]


@dataclass(frozen=True, slots=True)
class Identity:
    """Who the provider says that this is. The `subject` is its own lasting name for them."""

    issuer: str
    subject: str
    address: str
    is_verified: bool = False
    name: str = ""


class NotAdmitted(Forbidden):
    """Unknown, deactivated and no longer invited addresses share this answer."""

    def __init__(self, address: str) -> None:
        super().__init__(f"{address} has no access here. Ask a colleague to give that address a role.")


class NotVerified(Forbidden):
    def __init__(self) -> None:
        super().__init__(
            "Your organisation’s sign-in service has not verified your address, "
            "and its domain is not one that this site trusts."
        )


class Failed(Refusal):
    status = 401

    def __init__(self) -> None:
        super().__init__("The sign-in could not be completed. Try again, and tell your admin if it persists.")


class Unreachable(Refusal):
    status = 502

    def __init__(self) -> None:
        super().__init__("Your organisation’s sign-in service is not answering properly. Try again shortly.")


def counted_as_sign_in(start: View) -> View:
    """Setting off for a provider counts towards the same limit as trying a password."""

    @wraps(start)
    def limited(request: HttpRequest) -> HttpResponse:
        return ratelimit.consume_or_429(request, action="login") or start(request)

    return limited


def leaving(request: HttpRequest, label: str, url: str) -> HttpResponse:
    """The page that takes someone to the provider.

    The content policy's form-action governs every redirect that follows a form, and a provider may pass
    people on to hosts that we cannot list. A refresh is a navigation of its own.
    """
    response = render(request, "socialaccount/leaving.html", {"label": label, "url": url})
    response["Refresh"] = f"0; url={url}"
    return response


def refused(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    return render(request, "socialaccount/refused.html", {"reason": str(refusal)}, status=refusal.status)


def sign_in(request: HttpRequest, identity: Identity, wanted: str | None = None) -> HttpResponse:
    """Sign them in and go on to `wanted`, an address on this site, or raise a refusal."""
    try:
        user, is_first_visit = _admit(identity, _vouched_address(identity))
    except Refusal as refusal:
        # Without the address, which would outlast an erasure in the log.
        domain = identity.address.rpartition("@")[2]
        cause = type(refusal).__name__
        logger.warning(
            "Single sign-on by %.200r refused someone at %.200r: %s", identity.issuer, domain, cause
        )
        raise
    logout(request)
    request.session[CAME_BY_SINGLE_SIGN_ON] = user.pk
    landing = wanted or (their_work(user) if is_first_visit else None)
    response: HttpResponse = perform_login(request, user, redirect_url=landing)
    return response


def _vouched_address(identity: Identity) -> str:
    """The address in its stored form, if the provider's word on it can be taken."""
    shown = identity.address
    if not identity.subject:
        raise Failed
    if not shown:
        raise Forbidden("Your organisation’s sign-in service sent no address for you. Tell your admin.")
    # To the provider, an address with a Kelvin sign or an invisible mark may be someone else's.
    if unicodedata.normalize("NFKC", without_invisible(one_line(shown))) != shown or not shown.isprintable():
        raise NotAdmitted(one_line(shown))
    if not (identity.is_verified or _is_trusted(stored_form(shown))):
        raise NotVerified
    return stored_form(shown)


def _is_trusted(address: str) -> bool:
    return address.partition("@")[2] in settings.TRUSTED_DOMAINS


def _may_join_uninvited(address: str) -> bool:
    return bool(settings.SSO_CREATES_ACCOUNTS) and _is_trusted(address)


@writing()
def _admit(identity: Identity, address: str) -> tuple[User, bool]:
    """Their account, and whether this sign-in has set it up."""
    subject = ties.Subject(identity.issuer, identity.subject)
    found = ties.holder(subject) or User.objects.filter(email=address).first() or _newcomer(address)
    if not found.is_active:
        raise NotAdmitted(address)
    with changing(Actor(found, Via.PAGE), Action.STANDING) as change:
        user = credentials.locked(found.pk)
        if is_first_visit := not user.accepted_at:
            _sign_up(change, user, address, identity.name)
        ties.tie_or_check(change, user, subject, address)
    return user, is_first_visit


def _newcomer(address: str) -> User:
    if not _may_join_uninvited(address):
        raise NotAdmitted(address)
    unset = {"password": make_password(None)}
    return User.objects.get_or_create(email=clean_address(address), defaults=unset)[0]


def _sign_up(change: OpenChange, user: User, address: str, name: str) -> None:
    expected = outbox.has_reason_to_join() | Q(directory_entry__isnull=False)
    is_expected = User.objects.filter(expected, pk=user.pk).exists()
    if not (user.is_active and (is_expected or _may_join_uninvited(address))):
        raise NotAdmitted(address)
    user.name = one_line(name)[:LONGEST_NAME] or user.name
    user.set_unusable_password()
    standing.sign_up(change, user)
