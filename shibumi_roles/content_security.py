"""Pages load only what this site serves, and run no inline script, inline style or eval."""

from django.http import HttpRequest, HttpResponseBase
from django.utils.deprecation import MiddlewareMixin

POLICY = "default-src 'self'; base-uri 'none'; object-src 'none'; form-action 'self'; frame-ancestors 'none'"


class ContentSecurityPolicy(MiddlewareMixin):
    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        """A view that needs another policy sets the header itself."""
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response
