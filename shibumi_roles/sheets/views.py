"""The Import/export page of an item or an app: upload and download."""

from itertools import chain, islice
from tempfile import TemporaryFile

from django.core.files.uploadedfile import UploadedFile
from django.http import FileResponse, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_POST, require_safe

from participants.views.replies import Request, number
from shibumi_roles.sheets import exporting, jobs, uploads
from shibumi_roles.sheets.models import State
from shibumi_roles.sheets.reading import MOST_BYTES
from shibumi_roles.sheets.steps import onward
from workitems.access import configurable_apps, fetch
from workitems.errors import Forbidden, Invalid, LimitExceeded
from workitems.models import App, WorkItem

FORM_BYTES = 2**16


def _place(request: Request, item_id: int | None, app_id: int | None) -> tuple[App, WorkItem | None]:
    if item_id is not None:
        item, _ = fetch(request.user, item_id)
        return item.app, item
    if app := configurable_apps(request.user).filter(pk=number(app_id)).first():
        return app, None
    raise Forbidden("Only an admin of this app can import or export at top level.")


@require_safe
def page(request: Request, item_id: int | None = None, app_id: int | None = None) -> HttpResponse:
    app, item = _place(request, item_id, app_id)
    return render(request, "sheets/page.html", {"app": app, "item": item})


# The CSRF check reads the whole body, so it waits until the length has been judged.
@csrf_exempt
@require_POST
def upload(request: Request, item_id: int | None = None, app_id: int | None = None) -> HttpResponse:
    if number(request.headers.get("Content-Length")) > MOST_BYTES + FORM_BYTES:
        raise LimitExceeded(uploads.TOO_LARGE)
    return _take(request, item_id, app_id)


@csrf_protect
def _take(request: Request, item_id: int | None, app_id: int | None) -> HttpResponse:
    app, _ = _place(request, item_id, app_id)
    uploads.require_importer(request.user, app, item_id)
    sent = request.FILES.get("file")
    if not isinstance(sent, UploadedFile) or sent.file is None:
        raise Invalid("Choose a file to import.")
    job = uploads.take(sent.file, sent.name or "", app, item_id, user=request.user)
    jobs.start(job, State.READING)
    return onward(request, job)


@require_safe
def export(request: Request, item_id: int | None = None, app_id: int | None = None) -> HttpResponseBase:
    app, item = _place(request, item_id, app_id)
    name = slugify((item or app).name, allow_unicode=True)[:80] or "items"
    kind = request.GET.get("format", "csv")
    if kind == "xlsx":
        file = TemporaryFile()  # noqa: SIM115 - the response closes it.
        try:
            exporting.write_xlsx(request.user, app, item_id, file)
        except BaseException:
            file.close()
            raise
        file.seek(0)
        return FileResponse(file, as_attachment=True, filename=f"{name}.xlsx")
    if kind != "csv":
        raise Invalid("The format of an export is csv or xlsx.")
    chunks = iter(exporting.csv_chunks(request.user, app, item_id))
    # A refusal can be answered only before the response begins.
    first = list(islice(chunks, 1))
    headers = {"Content-Disposition": content_disposition_header(True, f"{name}.csv")}
    return StreamingHttpResponse(chain(first, chunks), "text/csv; charset=utf-8", headers=headers)
