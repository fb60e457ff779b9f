"""The groups that a user may see, and the deleted ones that an enterprise admin can restore."""

from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants import standing
from participants.groups import membership, rights
from participants.groups.listing import matching, rows_of
from participants.views.replies import Request
from workitems.errors import Forbidden
from workitems.text import one_line

GROUPS_A_PAGE = 50


@require_safe
def groups(request: Request) -> HttpResponse:
    user, text = request.user, one_line(request.GET.get("q", ""))
    if user.is_guest:
        raise Forbidden("Guests do not see groups.")
    found = matching(membership.visible_groups(user), text)
    if only_mine := "mine" in request.GET:
        found = found.filter(Q(pk__in=membership.group_ids_of(user)) | Q(pk__in=user.managed_groups.all()))
    page = Paginator(found, GROUPS_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "text": text,
        "only_mine": only_mine,
        "page": page,
        "rows": rows_of(user, list(page)),
        "deleted": rights.restorable_groups(user).count(),
    }
    return render(request, "groups/list.html", context)


@require_safe
def deleted(request: Request) -> HttpResponse:
    standing.require_enterprise_admin(request.user)
    found = rights.restorable_groups(request.user).order_by("-deleted_at", "-pk")
    page = Paginator(found, GROUPS_A_PAGE).get_page(request.GET.get("page"))
    context = {"page": page, "rows": rows_of(request.user, list(page)), "days": rights.KEPT_FOR.days}
    return render(request, "groups/deleted.html", context)
