import logging

from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from workitems.models import App

logger = logging.getLogger(__name__)


@login_not_required
@never_cache
@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    try:
        App.objects.exists()
    except Error as error:
        logger.error("The health check failed: %s", error)
        return HttpResponse("The database does not answer.\n", status=503, content_type="text/plain")
    return HttpResponse("ok\n", content_type="text/plain")


def is_probe(request: HttpRequest) -> bool:
    return request.path == "/healthz" and request.method in ("GET", "HEAD")


class ProbesAnswered(MiddlewareMixin):
    """Load balancers and containers ask by IP address, which the check of the Host header turns away."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        return healthz(request) if is_probe(request) else None
