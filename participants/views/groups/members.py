"""The dialogs that add and remove a group's members. Each shows what will happen before it is confirmed."""

from dataclasses import dataclass, replace
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from participants import suggestions
from participants.actions import PlanChanged
from participants.groups import actions, previews, rights
from participants.groups.actions import MemberOutcome
from participants.groups.plans import MemberPlan
from participants.keys import ParticipantKey
from participants.mentions import Mention
from participants.models import Group, User
from participants.people import Participant, users_to_name
from participants.picking import reading
from participants.picking.candidates import Candidates
from participants.views import picker
from participants.views.replies import Request, actor_of, again, form_view, refreshed
from participants.views.sentences import MOST_NAMED
from workitems.errors import Invalid, Refusal
from workitems.text import counted, listed


@dataclass(frozen=True, slots=True)
class Members(Candidates):
    """What the picker offers for removal: the group's members, deactivated ones too."""

    group_id: int = 0

    def matching(self, text: str) -> list[Participant]:
        return suggestions.users_matching(text, among=self._users())

    def _users(self) -> QuerySet[User]:
        return users_to_name().filter(memberships__group=self.group_id)


@form_view
def add(request: Request, group_id: int) -> HttpResponse:
    return _dialog(request, _changeable(request.user, group_id), removing=False)


@form_view
def remove(request: Request, group_id: int) -> HttpResponse:
    """It starts with the member whose key is in `participant`, if there is one."""
    return _dialog(request, _changeable(request.user, group_id), removing=True)


@form_view
def suggest(request: Request, group_id: int) -> HttpResponse:
    group = _changeable(request.user, group_id)
    return picker.answer(request, _candidates(request.user, group, removing="members" in request.GET))


def _changeable(user: User, group_id: int) -> Group:
    group = rights.fetch_group(user, group_id)
    rights.require_may_change_members(user, group)
    return group


def _candidates(user: User, group: Group, *, removing: bool) -> Candidates:
    if removing:
        return Members(user, None, with_open_resources=False, with_newcomers=False, group_id=group.pk)
    return Candidates(user, None, with_open_resources=False)


def _dialog(request: Request, group: Group, *, removing: bool) -> HttpResponse:
    """A pasted list is too long for an address, so the preview is posted too, with `only_preview`."""
    is_confirming = request.method == "POST" and "only_preview" not in {*request.GET, *request.POST}
    sends_mail = request.POST.get("notify") != "off"
    context: dict[str, Any] = {
        "title": "Remove members" if removing else "Add members",
        "subject": group.name,
        "back": reverse("group", args=[group.pk]),
        "group": group,
        "removing": removing,
        "sends_mail": sends_mail,
        "posts_preview": True,
    }

    def change(who: list[Mention], **how: Any) -> MemberOutcome:
        joining, leaving = ([], who) if removing else (who, [])
        return actions.change_members(
            group.pk, add=joining, remove=leaving, actor=actor_of(request), sends_mail=sends_mail, **how
        )

    try:
        who = _picked(request, group, removing=removing)
        if is_confirming and not who:
            raise Invalid("Pick someone from the suggestions, or enter an email address.")
        # Enter may be quicker than the preview, and nothing is done unseen.
        if is_confirming and (expect := request.POST.get("expect")):
            try:
                return _changed(request, group, change(who, expect=expect), sends_mail=sends_mail)
            except PlanChanged:
                pass
        if who:
            plan = change(who, dry_run=True).plan
            if is_confirming and not plan:
                raise Invalid(_nothing_to_do(removing=removing))
            context |= _previewed(request.user, plan, len(who), removing=removing, sends_mail=sends_mail)
    except Refusal as refusal:
        if is_confirming:
            raise
        context["objection"] = refusal
    if is_confirming:
        return again(request, "groups/change_members.html", context | {"unconfirmed": True}, 409)
    return render(request, "groups/change_members.html", context)


def _picked(request: Request, group: Group, *, removing: bool) -> list[Mention]:
    if request.method == "POST":
        candidates = _candidates(request.user, group, removing=removing)
        return reading.picked(candidates, request.POST.getlist("who"))
    if not (removing and (text := request.GET.get("participant"))):
        return []
    # A key counts only for a member, so trying keys reveals no name.
    key = ParticipantKey.parse(text)
    member = User.objects.filter(memberships__group=group, pk=key.id).first()
    if member is None or key != ParticipantKey.of_user(member.pk):
        raise Invalid("They are not a member of this group.")
    return [Participant.of_user(member).mention]


def _previewed(
    user: User, plan: MemberPlan, picked: int, *, removing: bool, sends_mail: bool
) -> dict[str, Any]:
    if not plan:
        return {"objection": _nothing_to_do(removing=removing)}
    chosen = [*plan.add, *plan.remove]
    preview = previews.of_members(user, plan)
    if not sends_mail:
        preview = replace(preview, mailed=[])
    return {"plan": plan, "preview": preview, "chosen": chosen, "unchanged": picked - len(chosen)}


def _nothing_to_do(*, removing: bool) -> str:
    return (
        "No one that you picked is a member." if removing else "Everyone that you picked is a member already."
    )


def _changed(request: Request, group: Group, outcome: MemberOutcome, *, sends_mail: bool) -> HttpResponse:
    plan = outcome.plan
    people = [*plan.add, *plan.remove]
    names = counted(len(people), "person", "people")
    if len(people) <= MOST_NAMED:
        names = listed([who.label for who in people])
    said = f"Added {names} to {group.name}." if plan.add else f"Removed {names} from {group.name}."
    if not sends_mail:
        said += " No one was mailed."
    return refreshed(request, said, back=reverse("group", args=[group.pk]), undo=outcome.change_id)
