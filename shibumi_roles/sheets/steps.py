"""The pages of one import: map the columns, preview, apply, and see the result."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase, HttpResponseRedirect, QueryDict
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from participants.views.replies import Request, form_view, go, number
from shibumi_roles.downloads import download_view, whole_file
from shibumi_roles.sheets import answering, disclosure, earlier, jobs, pulse, targets, uploads
from shibumi_roles.sheets.encoding_choice import ENCODINGS
from shibumi_roles.sheets.importing import Step
from shibumi_roles.sheets.models import FileKind, ImportJob, State
from workitems.errors import Conflict, Invalid, NotFound
from workitems.models import WorkItem
from workitems.text import one_line

STEPS = ("Map columns", "People", "Preview", "Result")
STEP_OF_PAGE = {"encoding": 1, "columns": 1, "people": 2, "people_form": 2, "preview": 3, "result": 4}
STEP_OF_STATE: dict[str, int] = {State.READING: 1, State.CHECKING: 3, State.APPLYING: 4}


def onward(request: Request, job: ImportJob) -> HttpResponse:
    """Redirect to the step that the import has reached."""
    url = job.get_absolute_url()
    if job.state == State.DONE and (change_id := job.report.get("summary", {}).get("change_id")):
        return go(request, url, f"Imported {job.file_name}.", undo=change_id)
    return (
        HttpResponse(status=204, headers={"HX-Redirect": url}) if request.htmx else HttpResponseRedirect(url)
    )


def back_to_columns(request: Request, job: ImportJob) -> HttpResponse:
    """Send back a user who sees less than they did when the file was checked."""
    return go(request, reverse("import_columns", args=[job.pk]), disclosure.OUT_OF_SIGHT)


def show(request: Request, name: str, job: ImportJob, item: WorkItem | None, **context: Any) -> HttpResponse:
    step = STEP_OF_PAGE.get(name) or STEP_OF_STATE[job.state]
    context |= {"job": job, "report": job.report, "item": item, "app": job.app, "back": _start_of(job)}
    return render(request, f"sheets/{name}.html", context | {"steps": STEPS, "step": step})


def _start_of(job: ImportJob) -> str:
    return (
        reverse("sheets", args=[job.under_id]) if job.under_id else reverse("app_sheets", args=[job.app_id])
    )


def start(request: Request, job: ImportJob, state: State, **options: Any) -> HttpResponse:
    """Start the job's next step, unless the form was sent twice or from an outdated page."""
    is_outdated = request.POST.get("turn") != str(job.turn)
    if is_outdated or not jobs.start(job, state, **options):
        job.refresh_from_db()
        if job.state in (State.READ, State.CHECKED):
            messages.info(request, "This import has changed since that page was shown. Check it again.")
    return onward(request, job)


@form_view
def columns(request: Request, job_id: UUID) -> HttpResponse:
    job, item = uploads.find(request.user, job_id)
    if job.state not in (State.READ, State.CHECKED):
        return onward(request, job)
    if request.method != "POST":
        if job.report.get("decision", {}).get("key") == "encoding":
            return show(request, "encoding", job, item)
        # Nothing is stored until the form is sent.
        earlier_file, proposed = earlier.columns(job)
        job.options |= proposed
        groups, lines = targets.offer(job)
        return show(
            request,
            "columns",
            job,
            item,
            groups=groups,
            lines=lines,
            earlier_file=earlier_file,
            encodings=ENCODINGS,
        )
    form = request.POST
    switches = {name: name in form for name in ("as_new", "skip_invalid", "sends_mail")}
    # A guest is not asked, and business rules may still give someone a role.
    switches["sends_mail"] |= request.user.is_guest
    choices = _choices(job, form)
    # What was decided about one reading of the file does not hold for another.
    is_same = choices == job.options.get("choices") and switches["as_new"] == job.options.get("as_new")
    decisions = job.options.get("decisions", {}) if is_same else {}
    return start(request, job, State.CHECKING, choices=choices, decisions=decisions, **switches)


def _choices(job: ImportJob, form: QueryDict) -> dict[str, str]:
    chosen = {
        f"#{n}": one_line(form.get(f"column-{n}", ""))[:300] for n, *_ in job.contents.get("columns", ())
    }
    if typed := one_line(form.get("typed_target", ""))[:300]:
        if (column := f"#{number(form.get('typed_column'))}") not in chosen:
            raise Invalid("Choose the column that the typed name is for.")
        chosen[column] = typed
    if not any(chosen.values()):
        raise Invalid("Every column is ignored. Map at least the one that names the items.")
    return chosen


@require_POST
def reread(request: Request, job_id: UUID) -> HttpResponse:
    job, _ = uploads.find(request.user, job_id)
    sheet, encoding = request.POST.get("sheet", ""), request.POST.get("encoding", "")
    if sheet not in ("", *job.contents.get("sheets", ())) or encoding not in ("", *ENCODINGS):
        raise Invalid("Choose a worksheet and an encoding from the lists.")
    header_row = number(request.POST.get("header_row"))
    # Another worksheet, or another row of headers, has other columns.
    anew: dict[str, Any] = {"choices": {}} | answering.no_answers()
    kept = sheet == job.contents.get("sheet", "") and header_row == job.options.get("header_row", 0)
    source = {"sheet": sheet, "encoding": encoding, "header_row": header_row}
    return start(request, job, State.READING, **source | ({} if kept else anew))


@form_view
def preview(request: Request, job_id: UUID) -> HttpResponse:
    job, item = uploads.find(request.user, job_id)
    if job.state != State.CHECKED:
        return onward(request, job)
    if request.method != "POST":
        if disclosure.is_out_of_sight(job):
            return back_to_columns(request, job)
        return show(request, "preview", job, item, answered=answering.answered(job))
    answers = (
        answering.no_answers() if "forget" in request.POST else answering.with_answers(job, request.POST)
    )
    skipping = {"skip_invalid": True} if "skip_invalid" in request.POST else {}
    return start(request, job, State.CHECKING, **answers, **skipping)


@require_POST
def apply(request: Request, job_id: UUID) -> HttpResponse:
    job, _ = uploads.find(request.user, job_id)
    if job.state != State.CHECKED or "summary" not in job.report:
        return onward(request, job)
    return start(request, job, State.APPLYING)


@require_safe
def progress(request: Request, job_id: UUID) -> HttpResponse:
    try:
        job, item = uploads.find(request.user, job_id)
    except NotFound as refusal:
        if not request.htmx:
            raise
        # The page would otherwise go on asking.
        return HttpResponse(str(refusal), "text/plain", status=404, headers={"HX-Refresh": "true"})
    if not job.is_working:
        return onward(request, job)
    doing, every = pulse.step_of(job), list(Step)
    last = {State.READING: Step.READING, State.CHECKING: Step.CHECKING}.get(State(job.state), Step.SAVING)
    bar = {"doing": doing, "reached": every.index(doing) + 1 if doing else 0, "of": every.index(last) + 2}
    return show(request, "progress_bar" if request.htmx else "progress", job, item, **bar)


@require_safe
def result(request: Request, job_id: UUID) -> HttpResponse:
    job, item = uploads.find(request.user, job_id)
    return show(request, "result", job, item) if job.state == State.DONE else onward(request, job)


@download_view
@require_safe
def problems(request: Request, job_id: UUID) -> HttpResponseBase:
    job, _ = uploads.find(request.user, job_id)
    if disclosure.is_out_of_sight(job):
        raise Conflict(disclosure.OUT_OF_SIGHT)
    kind = FileKind.CHANGES if "changes" in request.GET else FileKind.PROBLEMS
    return whole_file(f"{kind.value}.csv", lambda file: file.writelines(job.chunks(kind)))


@require_POST
def discard(request: Request, job_id: UUID) -> HttpResponse:
    job, _ = uploads.find(request.user, job_id)
    uploads.discard(job)
    return go(request, _start_of(job), f"Discarded {job.file_name}.")
