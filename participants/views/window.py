from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from participants import actions, invitations, roster
from participants.ceiling import Ceiling
from participants.ends import renewing
from participants.ends.instants import KEEP
from participants.groups.membership import Size
from participants.groups.sizes import group_sizes
from participants.keys import ParticipantKey
from participants.mail import notes, prospects
from participants.menus import Menu, menus_for
from participants.models import Assignment, User
from participants.people import Participant
from participants.picking import domains
from participants.planning import Scope
from participants.views import end_field, sentences, window_ends
from participants.views.naming import named_holder
from participants.views.picker import picked
from participants.views.replies import Request, actor_of, done
from workitems.access import breadcrumb, fetch
from workitems.models import AccessLevel, Role, WorkItem
from workitems.rights import SEE_PEOPLE, Access, Right
from workitems.schema import schema_of
from workitems.text import listed

HOLDERS_A_PAGE = 30
OTHERS_A_PAGE = 12


@dataclass(frozen=True, slots=True)
class RosterRow:
    """`higher` says what the participant really has, where that is more than the row's role gives."""

    who: Participant
    menu: Menu = field(default_factory=Menu)
    higher: str = ""
    group_size: Size | None = None
    until: datetime | None = None


@dataclass(frozen=True, slots=True)
class RoleGroup:
    role: Role
    rows: list[RosterRow]
    within_ceiling: bool


@require_safe
def window(request: Request, item_id: int) -> HttpResponse:
    item, access = fetch(request.user, item_id, SEE_PEOPLE)
    schema, text = schema_of(item.app), request.GET.get("q", "")
    ceiling = Ceiling(request.user, schema, [item.pk])
    assignable = ceiling.within(item.pk, schema.roles_on(item.template_id))

    def page(rows: QuerySet[Any, Any], key: str, size: int) -> Page[Any]:
        return Paginator(rows, size).get_page(request.GET.get(key))

    holders = page(roster.holders(item, schema, text), "holders", HOLDERS_A_PAGE)
    inheriting = page(roster.visible_to(item, text), "inheriting", OTHERS_A_PAGE)
    users = {request.user, *inheriting, *(held.user for held in holders if held.user)}
    path = [*breadcrumb(request.user, item), item]
    reasons = roster.reasons(schema, path, [user.pk for user in users])
    of_groups = roster.reasons_of_groups(schema, path, {held.group_id for held in holders if held.group_id})
    below = page(roster.further_down(item, text), "below", OTHERS_A_PAGE) if access.can_manage_roles else None
    further_down = roster.with_participants(list(below or ()))
    shown = {*map(roster.participant_of, holders), *dict(further_down)}
    menus, sizes = menus_for(ceiling, item, shown), group_sizes(shown)

    def higher(user: User | None, level: int) -> str:
        return roster.higher_access(user, level, item, reasons[user.pk]) if user else ""

    def holder_row(held: Assignment) -> RosterRow:
        who, level = roster.participant_of(held), schema.roles[held.role_id].level
        if held.group_id:
            more = roster.higher_access(None, level, item, of_groups[held.group_id])
            return RosterRow(who, menus[who], more, sizes[who], held.until)
        return RosterRow(who, menus[who], higher(held.user, level), until=held.until)

    def inheriting_row(user: User) -> RosterRow:
        level = max((reason.level or 0 for reason in reasons[user.pk]), default=0)
        return RosterRow(Participant.of_user(user), higher=higher(user, level))

    groups = [
        RoleGroup(role, list(map(holder_row, rows)), role in assignable)
        for role, rows in groupby(holders, lambda row: schema.roles[row.role_id])
    ]
    addresses = [*(user.email for user in users), *(who.email for who, _ in further_down)]
    context = {
        "title": "Participants",
        "can_leave": any(reason.is_own_role_on(item) for reason in reasons[request.user.pk]),
        "item": item,
        "access": access,
        "text": text,
        "assignable": assignable,
        "role_choices": [(role, _allows(schema.right_of(item.template_id, role.pk))) for role in assignable],
        "longest_note": notes.LONGEST,
        "outside": domains.outside_among(addresses, member=request.user.email),
        "preselected": next((role for role in assignable if role.level == AccessLevel.EDIT), None),
        "holders": holders,
        "groups": groups,
        "inheriting": inheriting,
        "visible_to": [(inheriting_row(user), reasons[user.pk][:1]) for user in inheriting],
        "below": below,
        "further_down": [
            (RosterRow(who, menus[who], group_size=sizes.get(who)), count) for who, count in further_down
        ],
        "is_long": text or sum(p.paginator.count for p in (holders, inheriting, below) if p) > OTHERS_A_PAGE,
    }
    if assignable:
        context |= window_ends.for_manager(request, Scope(request.user, item, schema), assignable)
    return render(request, "participants/window.html", context)


@require_POST
def add(request: Request, item_id: int) -> HttpResponse:
    scope = Scope.of(request.user, item_id)
    who = picked(request.user, scope.item.app_id, request.POST.getlist("who"))
    until = end_field.read(request.POST.get("until", ""))
    if until is not KEEP and (question := window_ends.question_before_adding(request, scope, who, until)):
        return question
    roles, note = request.POST.getlist("roles"), request.POST.get("note", "")
    sends_mail = request.POST.get("notify") != "off"
    mailing = {"sends_mail": sends_mail, "mails_members": "notify_members" in request.POST}
    outcome = actions.add(item_id, who, roles, actor=actor_of(request), note=note, until=until, **mailing)
    message = sentences.added(outcome.plan, scope.schema, **mailing)
    if until is KEEP and outcome.plan.ends:
        message += " A guest is given a role for the longest stay at most."
    elif until is KEEP and window_ends.has_ending_role(scope, who, roles):
        message += " A role that was held already keeps its end. Manage changes that."
    return changed(request, scope.item, message, outcome.change_id)


@require_POST
def renew(request: Request, item_id: int) -> HttpResponse:
    scope = Scope.of(request.user, item_id)
    holder, role = ParticipantKey.parse(request.POST.get("participant", "")), request.POST.get("role", "")
    outcome = renewing.renew(item_id, holder, role, actor=actor_of(request))
    return changed(request, scope.item, sentences.managed(outcome.plan, scope.schema), outcome.change_id)


@require_POST
def resend(request: Request, item_id: int) -> HttpResponse:
    scope = Scope.of(request.user, item_id)
    who = named_holder(request, scope, or_above=True)
    invitations.resend(item_id, who, actor=actor_of(request))
    return changed(request, scope.item, prospects.of_invitations(to=who.text))


def changed(request: Request, item: WorkItem, message: str, undo: int | None = None) -> HttpResponse:
    return done(request, item, message, back=reverse("participants", args=[item.pk]), undo=undo)


def _allows(right: Right) -> str:
    return f"Can {listed(Access(right).abilities)}"
