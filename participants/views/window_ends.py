"""The Participant window's part in roles that end: the add form's last day, and the list of ended roles."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse

from participants import actions, people
from participants.ends import instants, renewing
from participants.ends.limits import EndLimits
from participants.keys import naming
from participants.mentions import Mention
from participants.people import Participant
from participants.planning import Scope
from participants.reasons import Reason
from participants.views import end_field, sentences
from participants.views.replies import Request, actor_of
from workitems.models import Role
from workitems.text import fold, one_line

ENDED_A_PAGE = 5


@dataclass(frozen=True, slots=True)
class EndedRole:
    who: Participant
    role: Role
    until: datetime


def for_manager(
    request: Request, scope: Scope, assignable: Sequence[Role], own_reasons: Sequence[Reason]
) -> dict[str, Any]:
    """What the window shows someone who manages roles."""
    own_end, sought = None, fold(one_line(request.GET.get("q", "")))
    if any(reason.until for reason in own_reasons):
        limits = EndLimits(scope.user, scope.schema, [scope.item.pk])
        own_end = instants.latest(limits.latest_end(scope.item.pk, role) for role in assignable)
    ended = [
        EndedRole(who, scope.schema.roles[role_id], until)
        for (_, role_id, who), until in renewing.renewable(scope).items()
        if sought in fold(f"{who.name} {who.email}")
    ]
    return {
        "own_end": own_end,
        "own_end_as_typed": end_field.as_typed(own_end),
        "ended": Paginator(ended, ENDED_A_PAGE).get_page(request.GET.get("ended")),
        "renewal_days": renewing.DAYS,
    }


def question_before_adding(
    request: Request, scope: Scope, who: Sequence[Mention], until: datetime
) -> HttpResponse | None:
    """Add has no preview, so it asks once before it moves the end of a role that is held already."""
    roles, actor = request.POST.getlist("roles"), actor_of(request)
    plan = actions.add(scope.item.pk, who, roles, actor=actor, until=until, dry_run=True).plan
    if not plan.end_changes or request.POST.get("confirmed") == plan.fingerprint:
        return None
    what = sentences.ends_changed(plan, scope.schema, ahead=True)
    question = f"Nothing has changed yet. {what} Press Add again to confirm."
    return HttpResponse(
        question, "text/plain; charset=utf-8", status=409, headers={"X-Confirm": plan.fingerprint}
    )


def has_ending_role(scope: Scope, who: Sequence[Mention], role_names: Sequence[str]) -> bool:
    theirs = naming(one.link_key for one in people.resolve(scope.item.app_id, who) if one.link_key)
    return scope.here.filter(theirs, role__in=scope.roles(role_names), until__isnull=False).exists()
