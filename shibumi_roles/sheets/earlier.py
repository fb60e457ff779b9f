"""What the user chose in their earlier imports, so that a corrected file need not be mapped again.

It is only ever proposed, in a form that they send again: the new file may be another one altogether.
"""

from typing import Any

from django.db.models import QuerySet

from shibumi_roles.sheets.models import ImportJob, State
from shibumi_roles.sheets.uploads import MOST_UNFINISHED
from workitems.text import name_key

SWITCHES = ("skip_invalid", "sends_mail")


def people(job: ImportJob) -> dict[str, str]:
    """Whom each name stood for, by the name without letter case. The latest answer counts."""
    answers: dict[str, str] = {}
    for options in _others(job).values_list("options", flat=True)[: 2 * MOST_UNFINISHED]:
        answers = {name.casefold(): who for name, who in options.get("people", {}).items()} | answers
    return answers


def columns(job: ImportJob) -> tuple[str, dict[str, Any]]:
    """The name and the choices of the last unfinished import here that has much the same headers."""
    headers = _headers(job)
    unfinished = _others(job).filter(under_id=job.under_id).exclude(state=State.DONE).defer("report")
    for other in () if job.options.get("choices") else unfinished:
        theirs, chosen = _headers(other), other.options.get("choices", {})
        shared = [header for header in headers if theirs.get(header) in chosen]
        if 2 * len(shared) > max(len(headers), len(theirs)):
            switches = {name: other.options[name] for name in SWITCHES if name in other.options}
            return other.file_name, switches | {"choices": {headers[h]: chosen[theirs[h]] for h in shared}}
    return "", {}


def _others(job: ImportJob) -> QuerySet[ImportJob]:
    return (
        ImportJob.objects.filter(user=job.user_id, app=job.app_id).exclude(pk=job.pk).order_by("-changed_at")
    )


def _headers(job: ImportJob) -> dict[tuple[str, int], str]:
    """From each header, and how often it stood before, to `#N`. Columns may have moved between two files."""
    found: dict[tuple[str, int], str] = {}
    for number, header, *_ in job.contents.get("columns", ()):
        key = name_key(header)
        found[key, sum(key == other for other, _ in found)] = f"#{number}"
    return found
