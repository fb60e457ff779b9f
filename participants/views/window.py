from collections.abc import Sequence
from datetime import datetime
from functools import cache
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from participants import actions, invitations, roster, roster_pages
from participants.ceiling import Ceiling
from participants.ends import renewing
from participants.ends.instants import KEEP
from participants.groups.membership import Size
from participants.groups.sizes import group_sizes
from participants.keys import ParticipantKey
from participants.mail import notes, prospects
from participants.menus import menus_for
from participants.people import Participant
from participants.picking import domains
from participants.planning import Scope
from participants.reasons import Reason
from participants.roster_pages import OTHERS_A_PAGE, Holder
from participants.user_rows import UserRow
from participants.views import end_field, sentences, window_ends
from participants.views.naming import named_holder
from participants.views.picker import picked
from participants.views.replies import Request, actor_of, done
from workitems.access import breadcrumb, fetch
from workitems.models import AccessLevel, Role, WorkItem
from workitems.rights import SEE_PEOPLE, Access, Right
from workitems.schema import schema_of
from workitems.text import listed


class RosterRow(NamedTuple):
    """`higher` says what the participant really has, where that is more than the row's role gives.

    `menu` names the entries of its menu. Under Visible To a row has a `reason`, and under Roles further
    down a `count_of_roles`.
    """

    who: Participant
    menu: str = ""
    higher: str = ""
    group_size: Size | None = None
    until: datetime | None = None
    reason: Reason | None = None
    count_of_roles: int = 0


class RoleGroup(NamedTuple):
    role: Role
    rows: Sequence[RosterRow]


@require_safe
def window(request: Request, item_id: int) -> HttpResponse:
    item, access = fetch(request.user, item_id, SEE_PEOPLE)
    schema, asked = schema_of(item.app), request.GET
    text = asked.get("q", "")
    ceiling = Ceiling(request.user, schema, [item.pk], access={item.pk: access})
    assignable = ceiling.within(item.pk, schema.roles_on(item.template_id))
    holders = roster_pages.holders(item, schema, text, asked.get("holders"))
    inheriting = roster_pages.visible_to(item, text, asked.get("inheriting"))
    below = roster_pages.further_down(item, text, asked.get("below")) if access.can_manage_roles else None
    here, above = holders.object_list, inheriting.object_list
    further_down = below.object_list if below else ()
    users = [*above, *(held.user for held in here if held.user)]
    reasons, of_groups = roster.reasons_of_users_and_groups(
        schema,
        [*breadcrumb(request.user, item), item],
        {request.user.pk, *(user.pk for user in users)},
        {held.who.id for held in here if held.who.is_group and held.who.id},
    )
    shown = {*(held.who for held in here), *(who for who, _ in further_down)}
    menus = {who: " ".join(menu.entries(who)) for who, menu in menus_for(ceiling, item, shown).items()}
    sizes = group_sizes(shown)

    def holder_row(held: Holder) -> RosterRow:
        who, level = held.who, schema.roles[held.role_id].level
        if who.is_group and who.id:
            higher = roster.higher_access(None, level, item, of_groups[who.id])
            return RosterRow(who, menus[who], higher, sizes[who], held.until)
        higher = roster.higher_access(held.user, level, item, reasons[held.user.pk]) if held.user else ""
        return RosterRow(who, menus[who], higher, until=held.until)

    def inheriting_row(user: UserRow) -> RosterRow:
        strongest = next(iter(reasons[user.pk]), None)
        higher = roster.higher_access(user, (strongest and strongest.level) or 0, item, reasons[user.pk])
        return RosterRow(Participant.of_user(user), higher=higher, reason=strongest)

    groups = [
        RoleGroup(schema.roles[role_id], list(map(holder_row, rows)))
        for role_id, rows in groupby(here, attrgetter("role_id"))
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
        "visible_to": list(map(inheriting_row, above)),
        "below": below,
        "ended": None,
        "further_down": [
            RosterRow(who, menus[who], group_size=sizes.get(who), count_of_roles=count)
            for who, count in further_down
        ],
        "is_long": text or sum(p.paginator.count for p in (holders, inheriting, below) if p) > OTHERS_A_PAGE,
    }
    if assignable:
        context |= window_ends.for_manager(
            request, Scope(request.user, item, schema), assignable, reasons[request.user.pk]
        )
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


@cache
def _allows(right: Right) -> str:
    return f"Can {listed(Access(right).abilities)}"
