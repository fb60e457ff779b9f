"""Deciding a request: the page that an approver's mail leads to, and the same as a dialog."""

from typing import Any

from django.http import HttpResponse, QueryDict
from django.shortcuts import render

from participants import effects, roster
from participants.ends import instants
from participants.ends.instants import KEEP, Until
from participants.mail import notes
from participants.models import AccessRequest, Assignment
from participants.people import Participant
from participants.picking import domains
from participants.plans import Plan
from participants.requests import deciding, terms
from participants.views import end_field
from participants.views.replies import Request, actor_of, done, form_view
from workitems.access import access_to
from workitems.errors import Refusal
from workitems.schema import schema_of
from workitems.text import listed

DECISION = "requests/decision.html"


@form_view
def approve(request: Request, request_id: int) -> HttpResponse:
    """Opening it decides nothing. It previews the role and the last day that are chosen."""
    asked = deciding.find(request.user, request_id)
    if request.method == "POST":
        roles, until = request.POST.getlist("roles"), _until(asked, request.POST)
        outcome = deciding.approve(asked.pk, roles, actor=actor_of(request), until=until)
        message = f"Approved. {asked.user} is now {_roles_given(asked, outcome.plan)}."
        return done(request, asked.item, message, back=asked.get_absolute_url(), undo=outcome.change_id)
    return render(
        request, DECISION, _about(request, asked) | (_form(request, asked) if asked.is_open else {})
    )


@form_view
def decline(request: Request, request_id: int) -> HttpResponse:
    asked = deciding.find(request.user, request_id)
    is_told = access_to(asked.user, asked.item_id).level is not None
    if request.method == "POST":
        deciding.decline(asked.pk, actor=actor_of(request), note=request.POST.get("note", ""))
        message = f"Declined the request of {asked.user}.{'' if is_told else ' They are not told.'}"
        return done(request, asked.item, message, back=asked.get_absolute_url())
    if not asked.is_open:
        return render(request, DECISION, _about(request, asked))
    context = {"title": "Decline", "is_told": is_told, "longest_note": notes.LONGEST}
    return render(request, "requests/decline.html", _about(request, asked) | context)


def _about(request: Request, asked: AccessRequest) -> dict[str, Any]:
    who = Participant.of_user(asked.user)
    return {
        "title": "Request",
        "item": asked.item,
        "asked": asked,
        "who": who,
        "outside": domains.outside_among([who.email], member=request.user.email),
        "reasons": roster.reasons_of(request.user, asked.item, [who]).get(who, []),
    }


def _form(request: Request, asked: AccessRequest) -> dict[str, Any]:
    roles, chosen = deciding.roles_to_offer(request.user, asked), request.GET.copy()
    if "roles" not in chosen:
        end = terms.proposed_end(request.user, asked, roles[0])
        chosen["roles"], chosen["until"] = roles[0].api_name, end_field.as_typed(end)
    context: dict[str, Any] = {"roles": roles, "chosen": chosen}
    try:
        until = _until(asked, chosen)
        plan = deciding.approve(
            asked.pk, chosen.getlist("roles"), actor=actor_of(request), until=until, dry_run=True
        ).plan
    except Refusal as refusal:
        return context | {"objection": refusal}
    gains = effects.of_plan(schema_of(asked.item.app), asked.item, plan)
    return context | {"given": _roles_given(asked, plan), "effects": gains}


def _until(asked: AccessRequest, sent: QueryDict) -> Until:
    """An empty field takes the end off a role that is held. The window's short form has no such field."""
    until = end_field.read(sent.get("until", ""))
    held = Assignment.objects.filter(
        item=asked.item, user=asked.user, role__api_name__in=sent.getlist("roles")
    )
    return None if until is KEEP and "until" in sent and held.exists() else until


def _roles_given(asked: AccessRequest, plan: Plan) -> str:
    """Such as "Viewer until 31 Mar 2027"."""
    roles, given = schema_of(asked.item.app).roles, []
    for holding in (*plan.add, *plan.end_changes):
        name, until = roles[holding.role_id].name, plan.end_of(holding)
        given.append(f"{name} until {instants.shown(until)}" if until else f"{name}, with no end")
    return listed(given)
