"""A group's page: its members, and what it holds."""

from typing import Any

from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants.addresses import stored_form
from participants.groups import carrying, membership, rights
from participants.models import Group, User
from participants.people import Participant, shares_name, users_to_name
from participants.person.page import roles_context
from participants.picking import domains
from participants.views.replies import Request
from workitems.text import fold, one_line

MEMBERS_A_PAGE = 50


@require_safe
def members(request: Request, group_id: int) -> HttpResponse:
    group, text = rights.fetch_group(request.user, group_id), one_line(request.GET.get("q", ""))
    users = users_to_name().filter(_named(text), memberships__group=group).order_by("sort_name", "pk")
    page = Paginator(users, MEMBERS_A_PAGE).get_page(request.GET.get("page"))
    obstacle = rights.obstacle(request.user, group)
    context = {
        "text": text,
        "page": page,
        "members": [Participant.of_user(user) for user in page],
        "outside": domains.outside_among([user.email for user in page], member=request.user.email),
        "can_change": not obstacle,
        "obstacle": obstacle if rights.manages(request.user, group) else "",
    }
    return render(request, "groups/members.html", heading(request.user, group, "members") | context)


@require_safe
def roles(request: Request, group_id: int) -> HttpResponse:
    group = rights.fetch_group(request.user, group_id)
    context = heading(request.user, group, "roles") | roles_context(request, group)
    return render(request, "groups/roles.html", context)


def heading(viewer: User, group: Group, tab: str) -> dict[str, Any]:
    """What stands above each of a group's tabs."""
    return {
        "group": group,
        "who": Participant.of_group(group),
        "size": membership.sizes([group.pk])[group.pk],
        "managers": managers_of(group),
        "can_administer": viewer.is_superuser and not group.is_synced,
        "replaced": carrying.waiting(viewer, group) if group.is_synced else [],
        "tab": tab,
    }


def managers_of(group: Group) -> list[Participant]:
    users = group.managers.annotate(has_namesake=shares_name()).order_by("sort_name", "pk")
    return [Participant.of_user(user) for user in users]


def _named(text: str) -> Q:
    """Each word is a part of the name, or the text is a part of the address."""
    if not (words := fold(text).split()[:5]):
        return Q()
    return Q(*(("folded_name__contains", word) for word in words)) | Q(email__contains=stored_form(text))
