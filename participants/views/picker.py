"""The people picker's two ends: its suggestions, and the reading of what it sends."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants import mentions, people, suggestions
from participants.mentions import Form, Mention
from participants.models import User
from participants.people import Participant
from participants.views.replies import Request
from workitems.access import configurable_apps, fetch
from workitems.errors import Invalid, NotFound, Refusal
from workitems.rights import CREATE, MANAGE_ROLES, SEE_PEOPLE
from workitems.text import one_line, quoted


@dataclass(frozen=True, slots=True)
class Option:
    """An `offer` is an option for somebody new; without one it shows its participant."""

    participants: list[Participant]
    offer: str = ""
    icon: str = ""


@require_safe
def on_item(request: Request, item_id: int) -> HttpResponse:
    """With `new`, it serves a form for a child, whose roles its creator may fill."""
    item, access = fetch(request.user, item_id, SEE_PEOPLE)
    access.require(CREATE if "new" in request.GET else MANAGE_ROLES)
    return _suggest(request, item.app_id)


@require_safe
def at_top_level(request: Request, app_id: int) -> HttpResponse:
    if not configurable_apps(request.user).filter(pk=app_id).exists():
        raise NotFound("This app does not exist, or you are not its admin.")
    return _suggest(request, app_id)


def picked(user: User, app_id: int, entries: Iterable[str]) -> list[Mention]:
    """Chips and leftover text. Half a name that nobody picked does not quietly become an open resource."""
    found = list(dict.fromkeys(mention for entry in entries for mention in mentions.parse(entry)))
    for mention in (mention for mention in found if mention.form is Form.BARE_NAME):
        known = {r.name.casefold() for r in suggestions.open_resources_matching(user, app_id, mention.text)}
        if mention.text.casefold() not in known and (known or suggestions.users_matching(mention.text)):
            raise Invalid(
                f"{quoted(mention.text)} matches someone. Pick them from the suggestions, "
                "or choose “Add open resource” there."
            )
    return found


def _suggest(request: Request, app_id: int) -> HttpResponse:
    text, users_only = one_line(request.GET.get("q", "")), "users" in request.GET
    options, hint = [], ""
    if len(text) >= suggestions.SHORTEST:
        matches = suggestions.users_matching(text)
        if not users_only:
            resources = suggestions.open_resources_matching(request.user, app_id, text.strip("[]"))
            matches = matches[: suggestions.MOST - min(3, len(resources))] + resources
        options = [Option([match]) for match in matches[: suggestions.MOST]]
        try:
            offers = [] if "known" in request.GET else _offers(app_id, text, matches, users_only)
            # A whole address means that address, not a longer one that starts with it.
            options = offers + options if "@" in text else options + offers
        except Refusal as refusal:
            hint = "" if options else str(refusal)
    return render(request, "participants/suggestions.html", {"options": options, "hint": hint})


def _offers(app_id: int, text: str, matches: list[Participant], users_only: bool) -> list[Option]:
    written = mentions.parse(text) if "@" in text or text.startswith("[") else [mentions.open_resource(text)]
    if users_only and any(mention.form is not Form.ADDRESS for mention in written):
        raise Invalid("Nobody matches. Enter an email address to invite someone.")
    found = people.as_typed(app_id, written)
    if len(found) > 1:
        return [Option(found, f"Add these {len(found)}", "users")]
    if not found or found[0] in matches:
        return []
    if found[0].is_open_resource:
        return [Option(found, f"Add open resource {quoted(found[0].name)}", "user-round-plus")]
    people.require_assignable(found[0])
    return [Option(found) if found[0].id else Option(found, f"Invite {found[0].email}", "mail-plus")]
