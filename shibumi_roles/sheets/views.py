"""The Import/export page of an item or an app: upload and download."""

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.text import slugify
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_POST, require_safe

from participants.views.replies import Request, number
from shibumi_roles.downloads import download_view, whole_file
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


@download_view
@require_safe
def export(request: Request, item_id: int | None = None, app_id: int | None = None) -> HttpResponseBase:
    app, item = _place(request, item_id, app_id)
    name = slugify((item or app).name, allow_unicode=True)[:80] or "items"
    kind = request.GET.get("format", "csv")
    asked = (request.user, app, item_id)
    if kind == "xlsx":
        return whole_file(f"{name}.xlsx", lambda file: exporting.write_xlsx(*asked, file))
    if kind != "csv":
        raise Invalid("The format of an export is csv or xlsx.")
    return whole_file(f"{name}.csv", lambda file: file.writelines(exporting.csv_chunks(*asked)))
