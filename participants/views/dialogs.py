"""The dialogs behind the window's floating menu."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from participants import actions, people, planning, roster
from participants.ceiling import Ceiling
from participants.ends.limits import EndLimits
from participants.groups import keeping
from participants.groups.keeping import Keepers, ThroughGroups
from participants.mentions import Mention
from participants.models import User
from participants.people import Participant
from participants.planning import Scope
from participants.plans import Plan, ends_held_by, holdings_of
from participants.previews import Excerpt, Preview
from participants.views import end_field, sentences
from participants.views.naming import named_holder
from participants.views.picker import picked
from participants.views.replies import Request, actor_of, again, form_view
from participants.views.ticks import RoleChoice, Ticks
from participants.views.window import changed
from workitems.errors import Invalid, Refusal
from workitems.models import Role
from workitems.text import quoted


@form_view
def manage(request: Request, item_id: int) -> HttpResponse:
    scope, who = _scope_and_mention(request, item_id)
    actor, sent, stale = actor_of(request), request.POST or request.GET, None
    ticks = Ticks.of(sent)
    if request.method == "POST":
        # Save may be quicker than the preview of the last click, which then binds nothing.
        expect = sent.get("expect") if sent.get("previewed") == ticks.key else None
        try:
            outcome = ticks.manage(item_id, who, actor, expect=expect)
            return changed(
                request, scope.item, sentences.managed(outcome.plan, scope.schema), outcome.change_id
            )
        except actions.PlanChanged as refusal:
            stale = refusal
    participant = _holder(scope, who)
    choices = _role_choices(scope, participant, ticks)
    context = _context(scope, "Manage Roles", participant, choices=choices, stale=stale)
    level = min((choice.role.level for choice in choices if choice.is_held), default=0)
    context["higher"] = sentences.higher_access(scope.user, scope.item, level, [participant])
    if ticks:
        try:
            plan = ticks.manage(item_id, who, actor, dry_run=True).plan
            context |= _previewed(scope, plan) | {
                "ticks": ticks.key,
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
        "moving": Excerpt.of_handed_on(shown),
        "staying": Excerpt.of(shown.skipped),
    }
    context |= _kept(scope, participant)
    context["kept"] = len(shown.remove) - len(shown.add) if "successor" in context else 0
    return _answer(request, "participants/hand_on.html", context)


def _scope_and_mention(request: Request, item_id: int) -> tuple[Scope, Mention]:
    scope = Scope.of(request.user, item_id)
    return scope, named_holder(request, scope)


def _role_choices(scope: Scope, participant: Participant, ticks: Ticks) -> list[RoleChoice]:
    """A role that is not held yet starts with the latest end that the user can give it."""
    item_id = scope.item.pk
    ceiling, limits = (
        Ceiling(scope.user, scope.schema, [item_id]),
        EndLimits(scope.user, scope.schema, [item_id]),
    )
    ends = {holding.role_id: until for holding, until in ends_held_by(participant, scope.here).items()}

    def choice(role: Role) -> RoleChoice:
        is_held = role.pk in ends
        at_first = ends[role.pk] if is_held else limits.latest_end(item_id, role)
        typed = ticks.typed_ends.get(role.api_name, end_field.as_typed(at_first))
        lock = _lock(scope, ceiling, role, participant, is_held)
        return RoleChoice(role, is_held, ticks.is_ticked(role, is_held), lock, ends.get(role.pk), typed)

    return [choice(role) for role in scope.schema.roles_on(scope.item.template_id)]


def _lock(scope: Scope, ceiling: Ceiling, role: Role, participant: Participant, is_held: bool) -> str:
    """Why this role cannot be ticked or unticked. Empty if it can."""
    if not ceiling.allows(scope.item.pk, role):
        if role.restricted:
            return f"Restricted. {ceiling.whom_to_ask(scope.item.pk, role)}"
        return "Needs admin access"
    if is_held or people.is_assignable(participant):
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
