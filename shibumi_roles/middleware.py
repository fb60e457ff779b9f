"""Every route needs a sign-in unless it says otherwise, and every refusal gets a readable answer."""

from collections.abc import Callable

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers, patch_vary_headers
from django.utils.deprecation import MiddlewareMixin

from workitems.errors import Refusal

HEADINGS = {403: "You cannot do that", 404: "Not found", 409: "That did not go through"}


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
        if not isinstance(error, Refusal):
            return None
        if "HX-Request" in request.headers:
            return HttpResponse(str(error), status=error.status, content_type="text/plain; charset=utf-8")
        context = {"heading": HEADINGS.get(error.status, "That cannot be done"), "reason": str(error)}
        return render(request, "refusal.html", context, status=error.status)
