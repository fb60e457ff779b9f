"""The pages that replace an app's whole configuration: with an uploaded file, or with an earlier version."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from shibumi_roles.configuration import tables
from shibumi_roles.configuration.admin.navigation import frame, url_of
from shibumi_roles.configuration.admin.pages import Pages, actor_of, fetch
from shibumi_roles.configuration.versions.bringing_back import bring_back
from shibumi_roles.configuration.versions.keeping import versions_of
from shibumi_roles.configuration.versions.outcomes import Outcome, load_file, on_trial
from workitems.errors import Invalid, Refusal
from workitems.models import App

PER_PAGE = 20


def file_page(pages: Pages, request: HttpRequest, pk: int) -> HttpResponse:
    _, app = fetch(request, App, pk)
    context = frame(app, "file") | {"download_url": url_of(app, "download")}
    if request.method == "POST":
        try:
            text = _uploaded(request)
            load = partial(load_file, text, actor=actor_of(request), drop_values=True, onto=app)
            outcome, is_applied = _apply_if_agreed(request, load)
        except Refusal as refusal:
            return pages.show(request, "file", context | {"refusal": refusal})
        if is_applied or outcome.version is None:
            messages.success(
                request, "Loaded the file." if is_applied else "The app already matches the file."
            )
            return redirect(url_of(app, "file"))
        # A browser cannot fill in a file field again, so the preview carries the text along.
        context |= {"text": text, "heading": "What this file would change", "button": "Load the file"}
        return pages.show(request, "changes", context | _preview(request, outcome))
    return pages.show(request, "file", context)


def history_page(pages: Pages, request: HttpRequest, pk: int) -> HttpResponse:
    _, app = fetch(request, App, pk)
    context = frame(app, "history")
    if request.method == "POST":
        try:
            number = _chosen_version(request)
            load = partial(bring_back, app, number, actor=actor_of(request), drop_values=True)
            outcome, is_applied = _apply_if_agreed(request, load)
        except Refusal as refusal:
            context["refusal"] = f"Nothing was brought back. {refusal}"
        else:
            if is_applied or outcome.version is None:
                done = (
                    f"Brought back version {number}."
                    if is_applied
                    else f"The app already matches version {number}."
                )
                messages.success(request, done if is_applied else " ".join([done, *outcome.notes]))
                return redirect(url_of(app, "history"))
            context |= {
                "number": number,
                "heading": f"What bringing back version {number} would change",
                "button": f"Bring back version {number}",
            }
            return pages.show(request, "changes", context | _preview(request, outcome))
    page = Paginator(versions_of(app).reverse(), PER_PAGE).get_page(request.GET.get("versions"))
    return pages.show(request, "history", context | {"page": page})


def _uploaded(request: HttpRequest) -> str:
    if files := request.FILES.getlist("file"):
        return tables.decode(files[0].read(tables.LARGEST_FILE + 1))
    if text := request.POST.get("text"):
        # A browser sends each line break as two characters, which could take a file past the limit.
        return text.replace("\r\n", "\n")
    raise Invalid("Choose a file to upload.")


def _chosen_version(request: HttpRequest) -> int:
    number = request.POST.get("version", "")
    if not number.isdecimal() or len(number) > 9:
        raise Invalid("Choose a version to bring back.")
    return int(number)


def _apply_if_agreed(request: HttpRequest, load: Callable[[], Outcome]) -> tuple[Outcome, bool]:
    """The load stands only if it did just what the admin was shown, and they ticked every box."""
    with on_trial() as accept:
        outcome = load()
        is_agreed = _was_shown(request, outcome) and _ticks(outcome) <= set(request.POST.getlist("agreed"))
        if is_applied := is_agreed and outcome.version is not None:
            accept()
    return outcome, is_applied


def _was_shown(request: HttpRequest, outcome: Outcome) -> bool:
    return request.POST.get("shown") == outcome.fingerprint


def _ticks(outcome: Outcome) -> set[str]:
    """The boxes that the preview has."""
    reasons = {
        "edits": outcome.edits,
        "dropped": outcome.version and outcome.version.dropped,
        "levels": outcome.levels,
        "exposure": outcome.exposure,
    }
    return {name for name, reason in reasons.items() if reason}


def _preview(request: HttpRequest, outcome: Outcome) -> dict[str, Any]:
    if _was_shown(request, outcome):
        return {"outcome": outcome, "refusal": "Nothing has changed yet: tick every box to go ahead."}
    if "shown" in request.POST:
        again = "Nothing was loaded: the app or its data changed meanwhile. This is what would happen now."
        return {"outcome": outcome, "refusal": again}
    return {"outcome": outcome}
