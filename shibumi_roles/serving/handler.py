"""Shares a web process's threads, so that downloads never hold up pages, nor pages the health check.

The server keeps a thread for a request until the client has taken the last byte, which a paused download
never does. So there are many threads, which take turns at the part that needs the processor and the database.
"""

from contextlib import ExitStack
from threading import BoundedSemaphore

from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections
from django.http import HttpRequest, HttpResponseBase
from django.urls import Resolver404, resolve

from shibumi_roles.databases import POOL_SIZE
from shibumi_roles.downloads import is_download_view
from shibumi_roles.error_pages import explained
from shibumi_roles.health import is_probe

# Each thread at work has a database connection. The last quarter of the pool is for health checks.
THREADS = POOL_SIZE // 2
EXPORT_THREADS = POOL_SIZE // 4
# Downloads that are waiting, being written or being sent.
MOST_DOWNLOADS = 24
SPARE_THREADS = 4
TOO_MANY_DOWNLOADS = "The server is sending as many downloads as it can. Try again in a minute."


class Handler(WSGIHandler):
    def __init__(self) -> None:
        super().__init__()
        self._page_turns = BoundedSemaphore(THREADS)
        self._export_turns = BoundedSemaphore(EXPORT_THREADS)
        self._download_places = BoundedSemaphore(MOST_DOWNLOADS)

    def get_response(self, request: HttpRequest) -> HttpResponseBase:
        if is_probe(request):
            return super().get_response(request)
        if not _asks_for_download(request):
            return self._answer_in_turn(request, self._page_turns)
        if not self._download_places.acquire(blocking=False):
            refusal = explained(request, 503, TOO_MANY_DOWNLOADS)
            refusal["Retry-After"] = "60"
            return refusal
        with ExitStack() as place:
            place.callback(self._download_places.release)
            response = self._answer_in_turn(request, self._export_turns)
            # The place is kept until the response is sent, or its client has gone.
            response._resource_closers.append(place.pop_all().close)  # type: ignore[attr-defined]
        return response

    def _answer_in_turn(self, request: HttpRequest, turns: BoundedSemaphore) -> HttpResponseBase:
        with turns:
            try:
                return super().get_response(request)
            finally:
                # Django would hand the connection back to its pool only after the last byte.
                close_old_connections()


def _asks_for_download(request: HttpRequest) -> bool:
    try:
        return is_download_view(resolve(request.path_info).func)
    except Resolver404:
        return False
