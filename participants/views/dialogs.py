"""The dialogs behind the window's floating menu."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from participants import actions, people, planning, roster
from participants.ceiling import Ceiling
from participants.groups import keeping
from participants.groups.keeping import Keepers, ThroughGroups
from participants.mentions import Mention
from participants.models import User
from participants.people import Participant
from participants.planning import Scope
from participants.plans import Plan, holdings_of
from participants.previews import Excerpt, Preview
from participants.views import sentences
from participants.views.naming import named_holder
from participants.views.picker import picked
from participants.views.replies import Request, actor_of, again, form_view
from participants.views.window import changed
from workitems.errors import Invalid, Refusal
from workitems.models import Role
from workitems.text import quoted


@form_view
def manage(request: Request, item_id: int) -> HttpResponse:
    scope, who = _scope_and_mention(request, item_id)
    actor, sent, stale = actor_of(request), request.POST or request.GET, None
    # `was` is what the dialog showed as ticked, so only the user's own clicks are applied.
    was, now = set(sent.getlist("was")), set(sent.getlist("roles"))
    ticks = " ".join(sorted(now))
    if request.method == "POST":
        # Save may be quicker than the preview of the last click, which then binds nothing.
        expect = sent.get("expect") if sent.get("previewed") == ticks else None
        try:
            outcome = actions.manage(
                item_id, who, tick=now - was, untick=was - now, actor=actor, expect=expect
            )
            return changed(
                request, scope.item, sentences.managed(outcome.plan, scope.schema), outcome.change_id
            )
        except actions.PlanChanged as refusal:
            stale = refusal
    participant = _holder(scope, who)
    held = {scope.schema.roles[h.role_id].api_name for h in holdings_of(participant, scope.here)}
    ticked = (held - (was - now)) | (now - was)
    ceiling = Ceiling(request.user, scope.schema, [item_id])
    enabled = scope.schema.roles_on(scope.item.template_id)
    roles = [
        (role, role.api_name in held, role.api_name in ticked, _lock(scope, ceiling, role, participant, held))
        for role in enabled
    ]
    context = _context(scope, "Manage Roles", participant, roles=roles, stale=stale)
    level = min((role.level for role in enabled if role.api_name in held), default=0)
    context["higher"] = sentences.higher_access(scope.user, scope.item, level, [participant])
    if was != now:
        try:
            plan = actions.manage(
                item_id, who, tick=now - was, untick=was - now, actor=actor, dry_run=True
            ).plan
            context |= _previewed(scope, plan) | {
                "ticks": ticks,
                "sentence": sentences.managed(plan, scope.schema, ahead=True),
            }
            context |= _kept(scope, participant) if plan.remove else {}
        except Refusal as refusal:
            context["objection"] = refusal
    return _answer(request, "participants/manage.html", context)


@form_view
def remove_all(request: Request, item_id: int) -> HttpResponse:
    scope, who = _scope_and_mention(request, item_id)
    actor, stale = actor_of(request), None
    if request.method == "POST":
        try:
            outcome = actions.remove_all(item_id, who, actor=actor, expect=request.POST.get("expect"))
            message = sentences.removed(outcome.plan, scope.schema)
            message += sentences.still_has(scope.user, scope.item, outcome.plan)
            return changed(request, scope.item, message, outcome.change_id)
        except actions.PlanChanged as refusal:
            stale = refusal
    participant = _holder(scope, who)
    context = _context(scope, "Remove All", participant, stale=stale)
    try:
        plan = actions.remove_all(item_id, who, actor=actor, dry_run=True).plan
        context |= _previewed(scope, plan) | {"roles": sentences.role_names(plan.remove, scope.schema)}
        context |= _what_remains(scope, participant, plan)
    except Refusal as refusal:
        context["refusal"] = refusal
    return _answer(request, "participants/remove_all.html", context)


@form_view
def remove_from_branch(request: Request, item_id: int) -> HttpResponse:
    scope, who = _scope_and_mention(request, item_id)
    actor, stale = actor_of(request), None
    # Nothing is taken that was not shown.
    if request.method == "POST" and (expect := request.POST.get("expect")):
        try:
            outcome = actions.remove_from_branch(item_id, who, actor=actor, expect=expect)
            message = sentences.removed_from_branch(outcome.plan, scope.schema)
            message += sentences.still_has(scope.user, scope.item, outcome.plan)
            return changed(request, scope.item, message, outcome.change_id)
        except actions.PlanChanged as refusal:
            stale = refusal
    participant = _holder(scope, who)
    context = _context(scope, "Remove from branch", participant, stale=stale)
    try:
        plan = actions.remove_from_branch(item_id, who, actor=actor, dry_run=True).plan
        context |= _previewed(scope, plan) | _other_ways(scope, participant)
        context |= {"going": Excerpt.of(plan.shown.remove), "staying": Excerpt.of(plan.shown.skipped)}
    except Refusal as refusal:
        context["refusal"] = refusal
    return _answer(request, "participants/remove_from_branch.html", context)


@form_view
def hand_on(request: Request, item_id: int) -> HttpResponse:
    """Replace All for a user or a group, Assign All for an open resource."""
    scope, who = _scope_and_mention(request, item_id)
    participant, actor = _holder(scope, who), actor_of(request)
    act = actions.assign_all if participant.is_open_resource else actions.replace_all
    context = _context(scope, "Assign All" if participant.is_open_resource else "Replace All", participant)
    try:
        plan = planning.roles_to_hand_on(scope, participant)
    except Refusal as refusal:
        if request.method == "POST":
            raise
        return render(request, "participants/hand_on.html", context | {"refusal": refusal})
    try:
        successor = _successor(request, scope)
        full = act(item_id, who, successor, actor=actor, dry_run=True).plan
        plan, context["successor"] = full, scope.participant(successor)
        if request.method == "POST" and not _was_previewed(request, context["successor"]):
            context |= {"unconfirmed": True, "chosen": people.as_typed(scope.item.app_id, [successor])}
        elif request.method == "POST":
            outcome = act(item_id, who, successor, actor=actor, expect=request.POST.get("expect"))
            message = sentences.handed_on(outcome.plan, scope.schema, context["successor"].label)
            message += sentences.open_resources([context["successor"]])
            message += sentences.groups([context["successor"]])
            message += sentences.still_has(scope.user, scope.item, outcome.plan)
            return changed(request, scope.item, message, outcome.change_id)
    except actions.PlanChanged as refusal:
        context |= {"stale": refusal, "chosen": [context["successor"]]}
    except Refusal as refusal:
        if request.method == "POST":
            raise
        # Half-typed text is no mistake yet; a picked successor who will not do is.
        context["objection"] = refusal if len(request.GET.getlist("successor")) > 1 else None
    shown = plan.shown
    context |= _previewed(scope, plan) | {
        "moving": Excerpt.of(shown.remove),
        "staying": Excerpt.of(shown.skipped),
    }
    context |= _kept(scope, participant)
    context["kept"] = len(shown.remove) - len(shown.add) if "successor" in context else 0
    return _answer(request, "participants/hand_on.html", context)


def _scope_and_mention(request: Request, item_id: int) -> tuple[Scope, Mention]:
    scope = Scope.of(request.user, item_id)
    return scope, named_holder(request, scope)


def _lock(scope: Scope, ceiling: Ceiling, role: Role, participant: Participant, held: set[str]) -> str:
    """Why this role cannot be ticked or unticked. Empty if it can."""
    if not ceiling.allows(scope.item.pk, role):
        if role.restricted:
            return f"Restricted. {ceiling.whom_to_ask(scope.item.pk, role)}"
        return "Needs admin access"
    if role.api_name in held or people.is_assignable(participant):
        return ""
    return "Cannot be invited" if participant.is_active else "Deactivated"


def _holder(scope: Scope, who: Mention) -> Participant:
    participant = scope.participant(who)
    if not scope.here_and_below.filter(participant.as_filter, item__deletion__isnull=True).exists():
        raise Invalid(f"{quoted(who.text)} holds no role on this item or below it.")
    return participant


def _successor(request: Request, scope: Scope) -> Mention:
    entries = (request.POST or request.GET).getlist("successor")
    if request.method != "POST" and len(entries) > 1:
        # Beside a chip, half-typed text names nobody yet.
        entries[-1] = ""
    found = picked(request.user, scope.item.app_id, entries)
    if len(found) != 1:
        raise Invalid("Pick one successor." if found else "Pick who takes over.")
    return found[0]


def _was_previewed(request: Request, successor: Participant) -> bool:
    """The dialog says whom its preview named. A program has no preview, and must spell its successor out."""
    if "previewed" in request.POST:
        return request.POST["previewed"] == successor.written
    return any("@" in entry or entry.startswith("[") for entry in request.POST.getlist("successor"))


def _what_remains(scope: Scope, participant: Participant, plan: Plan) -> dict[str, Any]:
    below = scope.here_and_below.filter(item__deletion__isnull=True).exclude(item=scope.item)
    return _other_ways(scope, participant) | {
        "locked": sentences.role_names(plan.skipped, scope.schema),
        "below": Excerpt.of(holdings_of(participant, below)),
    }


def _other_ways(scope: Scope, participant: Participant) -> dict[str, Any]:
    """The access that does not rest on the participant's own roles in this branch."""
    return {
        "above": roster.reasons_from_above(scope.user, scope.item, participant),
        "groups_below": keeping.held_below(scope.user, scope.item, participant),
        "keepers": Keepers(scope.user, scope.item, participant) if participant.is_group else None,
    }


def _kept(scope: Scope, participant: Participant) -> dict[str, Any]:
    if participant.is_group:
        return {"keepers": Keepers(scope.user, scope.item, participant)}
    return {"through_groups": ThroughGroups.of(scope.user, scope.item, participant)}


def _previewed(scope: Scope, plan: Plan) -> dict[str, Any]:
    return {"plan": plan, "preview": Preview.of(scope.user, scope.schema, scope.item, plan)}


def _context(scope: Scope, title: str, participant: Participant, **more: Any) -> dict[str, Any]:
    more["is_enterprise_admin"] = User.objects.filter(
        email=participant.email, is_superuser=True, is_active=True
    ).exists()
    return {"title": title, "item": scope.item, "subject": participant.label, "who": participant, **more}


def _answer(request: Request, template: str, context: dict[str, Any]) -> HttpResponse:
    return (
        again(request, template, context, 409) if context.get("stale") else render(request, template, context)
    )
