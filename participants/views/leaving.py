from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from participants import actions, roster
from participants.groups import keeping
from participants.models import Assignment
from participants.people import Participant
from participants.plans import holdings_of
from participants.previews import Excerpt
from participants.views import sentences
from participants.views.replies import Request, actor_of, again, done, form_view
from workitems import tree
from workitems.access import fetch
from workitems.errors import Refusal
from workitems.schema import schema_of


@form_view
def leave(request: Request, item_id: int) -> HttpResponse:
    """It names no one, since guests use it too."""
    item, _ = fetch(request.user, item_id)
    actor, schema, me = actor_of(request), schema_of(item.app), Participant.of_user(request.user)
    context: dict[str, Any] = {"title": "Leave", "item": item}
    if request.method == "POST":
        try:
            outcome = actions.leave(item_id, actor=actor, expect=request.POST.get("expect"))
            message = f"You are no longer {sentences.role_names(outcome.plan.remove, schema)} of {item.name}."
            return done(request, item, message, undo=outcome.change_id)
        except actions.PlanChanged as refusal:
            context["stale"] = refusal
    try:
        plan = actions.leave(item_id, actor=actor, dry_run=True).plan
        below = Assignment.objects.filter(item_id__in=tree.subtree_ids(item.pk)).exclude(item=item)
        context |= {
            "plan": plan,
            "roles": sentences.role_names(plan.remove, schema),
            "above": roster.reasons_from_above(request.user, item, me),
            "groups_below": keeping.held_below(request.user, item, me),
            "below": Excerpt.of(holdings_of(me, below)),
        }
    except Refusal as refusal:
        context["refusal"] = refusal
    if "stale" in context:
        return again(request, "participants/leave.html", context, 409)
    return render(request, "participants/leave.html", context)
