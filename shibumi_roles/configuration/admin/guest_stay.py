"""The page where an enterprise admin sets the longest stay for guests."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from participants import standing
from participants.actors import Actor
from participants.ends import guest_stay, instants
from participants.models import Assignment, Via
from participants.views.replies import Request, form_view, number
from shibumi_roles.configuration.admin.site import site
from workitems.errors import Invalid


def page(request: Request) -> HttpResponse:
    standing.require_enterprise_admin(request.user)
    typed, refusal = str(guest_stay.longest_stay() or ""), None
    if request.method == "POST":
        typed = request.POST.get("days", "").strip()
        try:
            messages.success(request, _save(request, number(typed) if typed else None))
            return redirect("guest_stay")
        except Invalid as invalid:
            refusal = invalid
    lasting = Assignment.objects.filter(
        user__is_guest=True, user__is_active=True, item__deletion=None, until=None
    )
    context = {
        "title": "Longest stay for guests",
        "days": typed,
        "most_days": guest_stay.MOST_DAYS,
        "refusal": refusal,
        "with_no_end": lasting.count(),
    }
    status = refusal.status if refusal else 200
    return render(
        request, "admin/participants/guest_stay.html", site.each_context(request) | context, status=status
    )


def _save(request: Request, days: int | None) -> str:
    if not guest_stay.set_longest_stay(days, actor=Actor(request.user, Via.ADMIN)):
        return "Nothing changed."
    if days is None:
        return "Guests can now be given roles with no end."
    last = instants.shown(instants.in_days(days))
    return f"Saved. A role that a guest is given today lasts until {last} at the latest."


urlpatterns = [path("", form_view(site.admin_view(page)), name="guest_stay")]
