"""Files that a page offers. Each is written whole, and only then sent, with its length.

A response that is sent while it is written has promised success before it can fail, and a proxy may pass its
early end on as the proper one. With the length in the header, any client can tell a part from the whole.
"""

import errno
import shutil
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import PurePath
from tempfile import TemporaryFile, gettempdir
from typing import IO, TypeVar

from django.http import FileResponse, HttpResponseBase

from workitems.errors import LimitExceeded

CONTENT_TYPES = {
    ".csv": "text/csv; charset=utf-8",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
BLOCK_BYTES = 2**16
SPARE_BYTES = 2**28
NO_ROOM = (
    "The server's temporary folder has no room for this file. "
    "Export one branch at a time, or tell whoever runs this site."
)
View = TypeVar("View", bound=Callable[..., HttpResponseBase])


def download_view(view: View) -> View:
    """Marks a view that answers with `whole_file`, so that the server keeps it out of the pages' way."""
    vars(view)["is_download"] = True
    return view


def is_download_view(view: Callable[..., object]) -> bool:
    return getattr(view, "is_download", False)


def require_room(to_write: int, written: int = 0) -> None:
    """A large file must leave some room behind it, since the database may be on the same disk."""
    spare = min(written + to_write, SPARE_BYTES)
    if to_write + spare > shutil.disk_usage(gettempdir()).free:
        raise LimitExceeded(NO_ROOM)


def whole_file(name: str, write: Callable[[IO[bytes]], object]) -> FileResponse:
    try:
        return _written(name, write)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        raise LimitExceeded(NO_ROOM) from error


def _written(name: str, write: Callable[[IO[bytes]], object]) -> FileResponse:
    with ExitStack() as on_failure:
        file = on_failure.enter_context(TemporaryFile())
        write(file)
        file.seek(0)
        content_type = CONTENT_TYPES[PurePath(name).suffix]
        response = FileResponse(file, as_attachment=True, filename=name, content_type=content_type)
        response.block_size = BLOCK_BYTES
        on_failure.pop_all()  # From here on, the response closes the file.
    return response
