"""Every route needs a sign-in unless it says otherwise, and every refusal gets a readable answer."""

from collections.abc import Callable

from django.conf import settings
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.utils.cache import add_never_cache_headers, patch_vary_headers
from django.utils.deprecation import MiddlewareMixin

from participants.views.requests import not_found
from shibumi_roles import static_files
from shibumi_roles.error_pages import explained
from workitems.errors import Busy, NotFound, Refusal
from workitems.locks import is_contention


class SignInRequired(LoginRequiredMiddleware):
    def handle_no_permission(  # type: ignore[override]
        self, request: HttpRequest, view_func: Callable[..., HttpResponseBase]
    ) -> HttpResponseBase:
        # A redirect would put the sign-in page inside a dialog.
        if "HX-Request" in request.headers:
            return HttpResponse("Your sign-in has expired.", status=401, content_type="text/plain")
        return super().handle_no_permission(request, view_func)

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        """No browser or proxy keeps a page: access may be gone by the time Back is pressed."""
        patch_vary_headers(response, ["HX-Request"])
        if "Cache-Control" not in response:
            add_never_cache_headers(response)
        return response


class RefusalsAnswered(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        # Signing in and other writes of Django's own do not go through `writing`.
        if is_contention(error):
            error, request.session.modified = Busy(), False
        if isinstance(error, NotFound) and (page := not_found.instead_of_page(request)):
            return page
        return explained(request, error.status, str(error)) if isinstance(error, Refusal) else None


class DemoFilesWithheld(MiddlewareMixin):
    """The demo's pages come with its routes, but its static files lie among everyone's."""

    def process_request(self, request: HttpRequest) -> None:
        file = static_files.ADDRESS.fullmatch(request.path_info)
        if file and file["name"].startswith("demo/") and settings.ROOT_URLCONF != "shibumi_roles.demo.urls":
            raise Http404
