"""The people picker's addresses. A GET suggests whom a text may mean, and a POST turns it into chips."""

from collections.abc import Sequence

from django.http import HttpResponse
from django.shortcuts import render

from participants import roster
from participants.mentions import Mention
from participants.models import User
from participants.picking import chips, options, reading
from participants.picking.candidates import Candidates
from participants.picking.options import Option
from participants.reasons import Reason
from participants.views.replies import Request, form_view
from workitems.access import configurable_apps, fetch
from workitems.errors import NotFound
from workitems.models import WorkItem
from workitems.rights import CREATE, MANAGE_ROLES, SEE_PEOPLE
from workitems.text import one_line


@form_view
def on_item(request: Request, item_id: int) -> HttpResponse:
    """With `new`, it serves a form for a child, whose roles its creator may fill."""
    item, access = fetch(request.user, item_id, SEE_PEOPLE)
    access.require(CREATE if "new" in request.GET else MANAGE_ROLES)
    return answer(request, _candidates(request, item.app_id), item)


@form_view
def at_top_level(request: Request, app_id: int) -> HttpResponse:
    if not configurable_apps(request.user).filter(pk=app_id).exists():
        raise NotFound("This app does not exist, or you are not its admin.")
    return answer(request, _candidates(request, app_id))


def picked(user: User, app_id: int, entries: Sequence[str]) -> list[Mention]:
    return reading.picked(Candidates(user, app_id), entries)


def answer(request: Request, candidates: Candidates, item: WorkItem | None = None) -> HttpResponse:
    """With an item, each suggestion says what access that person has to it already."""
    if request.method == "POST":
        # It writes nothing, but a pasted list is too long for an address.
        found = chips.of_text(candidates, request.POST.get("text", ""))
        return render(request, "participants/chips.html", {"chips": found})
    offered = options.for_text(candidates, one_line(request.GET.get("q", "")))
    rows = zip(offered.options, _access_of_each(request.user, item, offered.options), strict=True)
    context = {"options": offered.options, "rows": list(rows), "hint": offered.hint}
    return render(request, "participants/suggestions.html", context)


def _candidates(request: Request, app_id: int) -> Candidates:
    """`users` asks for users only, and for groups too if `groups` is added. `known` leaves out newcomers.

    A role field adds `ends`.
    """
    asked = request.GET
    return Candidates(
        request.user,
        app_id,
        with_open_resources="users" not in asked,
        with_newcomers="known" not in asked,
        with_groups="users" not in asked or "groups" in asked,
        with_ends="ends" in asked,
    )


def _access_of_each(user: User, item: WorkItem | None, offered: list[Option]) -> list[Reason | None]:
    shown = [None if one.offer else one.participants[0] for one in offered]
    reasons = roster.reasons_of(user, item, list(filter(None, shown))) if item else {}
    return [next(iter(reasons.get(who, ())), None) if who else None for who in shown]
