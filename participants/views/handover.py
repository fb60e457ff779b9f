"""The Handover page, and its people picker's suggestions."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from participants import handover, standing
from participants.actions import PlanChanged
from participants.handover import Estate, Handover
from participants.mentions import Mention
from participants.models import Group, User
from participants.people import Participant
from participants.picking import reading
from participants.picking.candidates import Candidates
from participants.previews import Excerpt
from participants.views import picker, sentences
from participants.views.naming import named_user
from participants.views.replies import Request, actor_of, again, form_view, go
from workitems.errors import Invalid, Refusal
from workitems.models import App
from workitems.schema import schema_of
from workitems.text import counted, listed


@dataclass(frozen=True, slots=True)
class Share:
    """What a person holds in one app. Roles in the trash are counted apart, and their items not named."""

    app: App
    is_admin: bool
    roles: list[tuple[str, int]]
    excerpt: Excerpt
    trashed: int
    rules: int


@form_view
def page(request: Request) -> HttpResponse:
    standing.require_enterprise_admin(request.user)
    sent, posted = request.POST or request.GET, request.method == "POST"
    context: dict[str, Any] = {}
    try:
        named = named_user(request)
        leaving = Participant.of_user(named).mention if named else _one(request, "who")
        if leaving is None:
            return render(request, "participants/handover.html", context)
        estate = handover.estate_of(request.user, leaving.text)
        in_rules = "in_rules" in sent
        # The offer starts ticked, and a preview that is shown again keeps what was chosen.
        context |= _held(estate) | {"in_rules": in_rules or not sent.get("expect")}
        if successor := _one(request, "successor"):
            # Enter may be quicker than the preview, and nothing is done unseen.
            if posted and (expect := sent.get("expect")):
                try:
                    done = handover.hand_over(
                        leaving.text, successor, actor=actor_of(request), expect=expect, in_rules=in_rules
                    )
                    return go(request, reverse("handover"), _sentence(done, in_rules))
                except PlanChanged as refusal:
                    estate = handover.estate_of(request.user, leaving.text)
                    context |= _held(estate) | {"stale": refusal}
            context |= _previewed(handover.plan_handover(request.user, estate, successor))
    except Refusal as refusal:
        if posted:
            raise
        context["objection"] = refusal
    if "stale" in context:
        return again(request, "participants/handover.html", context, 409)
    return render(request, "participants/handover.html", context)


@form_view
def suggest(request: Request) -> HttpResponse:
    """With `leaving`, users whether active or not; without it, anyone who could take over."""
    standing.require_enterprise_admin(request.user)
    return picker.answer(request, _candidates(request.user, leaving="leaving" in request.GET))


def _candidates(user: User, *, leaving: bool) -> Candidates:
    return Candidates(
        user, None, with_open_resources=not leaving, with_newcomers=not leaving, with_deactivated=leaving
    )


def _one(request: Request, field: str) -> Mention | None:
    """Whom a picker names. Until the form is sent, it may be empty."""
    entries = (request.POST or request.GET).getlist(field)
    found = reading.picked(_candidates(request.user, leaving=field == "who"), entries)
    if len(found) > 1 or (not found and request.method == "POST"):
        raise Invalid("Pick one from the suggestions, or enter an email address.")
    return found[0] if found else None


def _held(estate: Estate) -> dict[str, Any]:
    shares = []
    for app in sorted(estate.apps, key=lambda app: app.name):
        held = estate.roles.get(app, [])
        live = [holding for holding in held if holding.item_id not in estate.trashed_ids]
        counts = Counter(holding.role_id for holding in live)
        roles = [(role.name, counts[pk]) for pk, role in schema_of(app).roles.items() if counts[pk]]
        trashed, rules = len(held) - len(live), sum(rule.template.app_id == app.pk for rule in estate.rules)
        shares.append(Share(app, app in estate.admin_of, roles, Excerpt.of(live), trashed, rules))
    return {
        "leaving": [Participant.of_user(estate.holder)],
        "holder": estate.holder,
        "shares": shares,
        "groups": estate.groups,
    }


def _previewed(planned: Handover) -> dict[str, Any]:
    shown = planned.plan.shown
    return {
        "preview": planned,
        "chosen": [planned.successor],
        "moving": Excerpt.of_handed_on(shown),
        "kept": len(shown.remove) - len(shown.add),
        "trashed": len(planned.plan.remove) - len(shown.remove),
        "groups_joined": _names(planned.groups_handed_on.member_of),
        "groups_managed": _names(planned.groups_handed_on.manager_of),
        "groups_left": _names(planned.estate.groups.member_of),
        "groups_unmanaged": _names(planned.estate.groups.manager_of),
        "groups_synced": _names(planned.estate.groups.from_directory),
        "apps": listed([app.name for app in planned.estate.admin_of]) if planned.estate.admin_of else "",
    }


def _names(groups: list[Group]) -> str:
    return listed([group.name for group in groups])


def _sentence(done: Handover, in_rules: bool) -> str:
    groups = {*done.groups_handed_on.member_of, *done.groups_handed_on.manager_of}
    others = [(len(done.apps_handed_on), "app"), (len(groups), "group")]
    handed = listed([counted(len(done.plan.remove), "role"), *(counted(n, noun) for n, noun in others if n)])
    said = f"Handed {handed} to {done.successor}. {Participant.of_user(done.estate.holder)} is deactivated."
    said += sentences.open_resources([done.successor])
    if not done.estate.rules:
        return said
    rules = counted(len(done.estate.rules), "business rule")
    return (
        f"{said} {done.successor} is now named in {rules}."
        if in_rules
        else f"{said} {rules} will pass them over."
    )
