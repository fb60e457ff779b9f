"""The People step, between mapping the columns and the preview."""

from uuid import UUID

from django.http import HttpResponse
from django.urls import reverse

from participants.views.replies import Request, form_view
from shibumi_roles.sheets import steps, uploads
from shibumi_roles.sheets.models import ImportJob, State
from shibumi_roles.sheets.options import stored
from shibumi_roles.sheets.people import form
from shibumi_roles.sheets.people.form import NameRow
from workitems.models import WorkItem


@form_view
def people(request: Request, job_id: UUID) -> HttpResponse:
    job, item = uploads.find(request.user, job_id)
    if job.state != State.CHECKED or not job.people_found:
        return steps.onward(request, job)
    if request.user.is_guest:
        return steps.back_to_columns(request, job)
    # The step suggests users, which is not for someone who can only read by now.
    uploads.require_importer(request.user, job.app, job.under_id)
    rows = form.rows_of(job)
    if request.method != "POST":
        return _show(request, job, item, rows)
    # `start` turns an outdated form away, whose rows may be other names.
    if request.POST.get("turn") != str(job.turn):
        return steps.start(request, job, State.CHECKING)
    if commas := request.POST.get("commas"):
        # An answer that was given in the preview would outrank this one.
        decisions = {
            key: one for key, one in job.options.get("decisions", {}).items() if key != "surname_first"
        }
        return steps.start(
            request, job, State.CHECKING, surname_first=commas == "within", decisions=decisions
        )
    answers = form.answers_in(job, rows, request.POST)
    if any(row.error for row in rows):
        response = _show(request, job, item, rows)
        response.status_code, response["X-Form-Again"] = 422, "true"
        return response
    answered = {name.casefold() for name in answers}
    kept = {
        name: who for name, who in job.options.get("people", {}).items() if name.casefold() not in answered
    }
    keeps_rest = "keeps_other_names" in request.POST or job.options.get("keeps_other_names", False)
    return steps.start(request, job, State.CHECKING, people=kept | answers, keeps_other_names=keeps_rest)


def _show(request: Request, job: ImportJob, item: WorkItem | None, rows: list[NameRow]) -> HttpResponse:
    form.add_options(rows)
    if item:
        suggestions = reverse("suggestions", args=[item.pk]) + "?new"
    else:
        suggestions = reverse("top_level_suggestions", args=[job.app_id])
    return steps.show(
        request,
        "people_form" if request.htmx and request.method == "POST" else "people",
        job,
        item,
        rows=rows,
        suggestions=suggestions,
        acceptable=sum(bool(row.only_suggestion) for row in rows),
        splits_commas=stored(job.options, job.under_id).surname_first is False,
        with_comma=next((row.found.name for row in rows if "," in row.found.name), ""),
    )
