from collections.abc import Callable
from functools import wraps

from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST, require_safe

from participants.models import User
from shibumi_roles.demo import cast, letters
from workitems.errors import Forbidden, NotFound

View = Callable[..., HttpResponse]

LETTERS_PER_PAGE = 25
# A mail is styled inline. It may load nothing and run nothing.
MAIL_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'self'"
)


def open_on_this_machine(view: View) -> View:
    """The `demo` command listens on loopback alone, but its settings could be given to another server."""

    @wraps(view)
    def checked(request: HttpRequest, **arguments: str) -> HttpResponse:
        if request.META.get("REMOTE_ADDR") not in ("127.0.0.1", "::1"):
            raise Forbidden("The demo answers only on the machine that runs it.")
        return view(request, **arguments)

    return login_not_required(checked)


@open_on_this_machine
@require_safe
def people(request: HttpRequest) -> HttpResponse:
    offered = {persona.handle for persona in cast.PERSONAS}
    others = map(cast.email, cast.NAMES.keys() - offered)
    users = User.objects.filter(email__in=list(others), is_active=True).order_by("sort_name")
    return render(request, "demo/people.html", {"others": users})


@open_on_this_machine
@require_POST
def sign_in(request: HttpRequest) -> HttpResponse:
    sample = User.objects.filter(email__in=list(map(cast.email, cast.NAMES)), is_active=True)
    if (user := {user.email: user for user in sample}.get(request.POST.get("email", ""))) is None:
        raise NotFound("No active sample person has this address.")
    login(request, user, backend=settings.AUTHENTICATION_BACKENDS[0])
    wanted = request.POST.get("next", "")
    stays_here = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    return redirect(wanted if stays_here else "/")


@open_on_this_machine
@require_safe
def mailbox(request: HttpRequest) -> HttpResponse:
    page = Paginator(list(letters.files().values()), LETTERS_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "demo/mailbox.html", {"page": page, "letters": list(map(letters.read, page))})


@open_on_this_machine
@require_safe
def letter(request: HttpRequest, key: str) -> HttpResponse:
    return render(request, "demo/letter.html", {"letter": _letter(key), "site": settings.SITE_URL})


@open_on_this_machine
@require_safe
def letter_html(request: HttpRequest, key: str) -> HttpResponse:
    headers = {"Content-Security-Policy": MAIL_POLICY, "X-Frame-Options": "SAMEORIGIN"}
    return HttpResponse(_letter(key).framed_html, headers=headers)


def _letter(key: str) -> letters.Letter:
    if (path := letters.files().get(key)) is None:
        raise NotFound("There is no such message.")
    return letters.read(path)
