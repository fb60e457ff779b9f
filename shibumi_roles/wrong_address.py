"""Explains a request that failed because SITE_URL is not the address that the browser used."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.log import log_response


def log_host(request: HttpRequest, response: HttpResponse) -> None:
    """In place of Django's traceback, whose advice on ALLOWED_HOSTS does not apply here."""
    log_response(
        "A request for the host %s was refused, since SITE_URL is %s. If people use that host, put it in "
        "SITE_URL. If it is the proxy's name for this server, have the proxy pass Host on.",
        request.headers.get("Host", "(none)")[:300],
        settings.SITE_URL,
        request=request,
        response=response,
    )


def log_origin(request: HttpRequest, response: HttpResponse) -> None:
    log_response(
        "A form from %s was refused, since SITE_URL is %s. If that is this site, put it in SITE_URL.",
        request.headers["Origin"][:300],
        settings.SITE_URL,
        request=request,
        response=response,
    )


def origin_trouble(request: HttpRequest) -> str:
    """For the person whose form came from another origin than the site's."""
    if request.headers["Origin"] == settings.SITE_URL.replace("http://", "https://"):
        return "This site is reached by https, but its SITE_URL starts with http://, so nothing was changed."
    return "The form came from another address than this site's SITE_URL, so nothing was changed."
