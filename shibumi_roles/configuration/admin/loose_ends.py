"""The Loose ends page: leavers to hand over, items that need an admin, and groups that were made anew."""

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe

from participants import loose_ends, standing
from participants.groups import carrying, rights
from participants.views.replies import Request
from shibumi_roles.configuration.admin.site import site

LINES_A_PAGE = 25


def page(request: Request) -> HttpResponse:
    standing.require_enterprise_admin(request.user)
    asked = request.GET.get
    context = {
        "title": "Loose ends",
        "leavers": Paginator(loose_ends.leavers(), LINES_A_PAGE).get_page(asked("people")),
        "items": Paginator(loose_ends.items_without_admin(), LINES_A_PAGE).get_page(asked("items")),
        "groups": Paginator(carrying.waiting(request.user), LINES_A_PAGE).get_page(asked("groups")),
        "days": rights.KEPT_FOR.days,
    }
    return render(request, "admin/loose_ends/page.html", site.each_context(request) | context)


urlpatterns = [path("", require_safe(site.admin_view(page)), name="loose_ends")]
