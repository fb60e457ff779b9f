"""Files that a page offers. Each is written whole, and only then sent, with its length.

A response that is sent while it is written has promised success before it can fail, and a proxy may pass its
early end on as the proper one. With the length in the header, any client can tell a part from the whole.
"""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import PurePath
from tempfile import TemporaryFile
from typing import IO, TypeVar

from django.http import FileResponse, HttpResponseBase

CONTENT_TYPES = {
    ".csv": "text/csv; charset=utf-8",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
BLOCK_BYTES = 2**16
View = TypeVar("View", bound=Callable[..., HttpResponseBase])


def download_view(view: View) -> View:
    """Marks a view that answers with `whole_file`, so that the server keeps it out of the pages' way."""
    vars(view)["is_download"] = True
    return view


def is_download_view(view: Callable[..., object]) -> bool:
    return getattr(view, "is_download", False)


def whole_file(name: str, write: Callable[[IO[bytes]], object]) -> FileResponse:
    with ExitStack() as on_failure:
        file = on_failure.enter_context(TemporaryFile())
        write(file)
        file.seek(0)
        content_type = CONTENT_TYPES[PurePath(name).suffix]
        response = FileResponse(file, as_attachment=True, filename=name, content_type=content_type)
        response.block_size = BLOCK_BYTES
        on_failure.pop_all()  # From here on, the response closes the file.
    return response
