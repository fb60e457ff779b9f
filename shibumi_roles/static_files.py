"""Stylesheets, scripts and images, compressed, at addresses that a browser may keep for good.

Pages link to `/assets/<version>/site.css`. The version is a hash of every static file, so all machines that
run one release agree on it, and an upgrade changes it. Standing first in the path, it also covers the files
that a stylesheet or a script imports. Nothing is collected or written to disk.

Each file also answers at `/static/site.css`. With DEBUG on, pages link there, so that edits show at once.
"""

import gzip
import hashlib
import re
from functools import cache
from pathlib import Path
from wsgiref.headers import Headers

from django.conf import settings
from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseNotAllowed
from django.utils.encoding import filepath_to_uri
from whitenoise.middleware import WhiteNoiseMiddleware

ADDRESS = re.compile(r"/(?:static|assets/(?P<version>[0-9a-f]{12}))/(?P<name>.+)")
EDITORS_LEFTOVERS = [".*", "*~"]


def static(name: str) -> str:
    """The address at which a page links to a static file."""
    return settings.STATIC_URL + filepath_to_uri(name) if settings.DEBUG else _versioned_address(name)


class VersionedStorage(StaticFilesStorage):
    """Gives the same addresses to Django's `{% static %}` and to the admin."""

    def url(self, name: str | None) -> str:
        return static(name or "")


class StaticFilesServed(WhiteNoiseMiddleware):  # type: ignore[misc]
    """Answers the versioned addresses, and leaves those under /static/ to WhiteNoise."""

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        asked = ADDRESS.fullmatch(request.path_info)
        if asked and asked["version"] and asked["name"] in _contents():
            return self._versioned_file(request, asked["name"], asked["version"])
        response: HttpResponseBase = super().__call__(request)
        return response

    def _versioned_file(self, request: HttpRequest, name: str, version: str) -> HttpResponse:
        if request.method not in ("GET", "HEAD"):
            return HttpResponseNotAllowed(["GET", "HEAD"])
        headers, content = Headers(), _contents()[name]
        self.add_mime_headers(headers, name, request.path_info)
        if "gzip" in request.headers.get("Accept-Encoding", ""):
            headers["Content-Encoding"], content = "gzip", _compressed(name)
        headers["Content-Length"] = str(len(content))
        headers["Vary"] = "Accept-Encoding"
        # During an upgrade, a page from one release can ask a process of another. It gets the file that
        # is here, which must not be kept under that version.
        is_current = version == _version()
        headers["Cache-Control"] = f"max-age={self.FOREVER}, public, immutable" if is_current else "no-store"
        return HttpResponse(content if request.method == "GET" else b"", headers=dict(headers.items()))


@cache
def _contents() -> dict[str, bytes]:
    """Every static file by its name. Read once, so a version always stands for the same bytes."""
    contents: dict[str, bytes] = {}
    for finder in finders.get_finders():
        for name, storage in finder.list(EDITORS_LEFTOVERS):
            prefixed = Path(getattr(storage, "prefix", None) or "", name).as_posix()
            contents.setdefault(prefixed, Path(storage.path(name)).read_bytes())
    return contents


@cache
def _version() -> str:
    digest = hashlib.sha256()
    for name, content in sorted(_contents().items()):
        digest.update(f"{name} {len(content)}\n".encode())
        digest.update(content)
    return digest.hexdigest()[:12]


@cache
def _versioned_address(name: str) -> str:
    return f"/assets/{_version()}/{filepath_to_uri(name)}"


@cache
def _compressed(name: str) -> bytes:
    return gzip.compress(_contents()[name], mtime=0)
