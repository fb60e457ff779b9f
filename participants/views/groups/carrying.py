from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from participants.actions import PlanChanged
from participants.groups import carrying, membership
from participants.previews import Excerpt
from participants.views.replies import Request, actor_of, again, form_view, go
from workitems.text import counted


@form_view
def carry_over(request: Request, group_id: int) -> HttpResponse:
    """`group_id` is the deleted group's."""
    stale = None
    if request.method == "POST":
        try:
            done = carrying.carry_over(
                group_id, actor=actor_of(request), expect=request.POST.get("expect", "")
            )
            said = f"Carried {counted(len(done.plan.shown.add), 'role')} over to {done.namesake.name}."
            return go(request, reverse("group_roles", args=[done.namesake.pk]), said)
        except PlanChanged as refusal:
            stale = refusal
    planned = carrying.plan_carry_over(request.user, group_id)
    namesake, shown = planned.namesake, planned.plan.shown
    context = {
        "title": "Carry over",
        "subject": namesake.name,
        "back": reverse("group", args=[namesake.pk]),
        "planned": planned,
        "size": membership.sizes([namesake.pk])[namesake.pk],
        "roles": Excerpt.of(shown.add, shown.ends),
        "trashed": len(planned.plan.add) - len(shown.add),
        "stale": stale,
    }
    if stale:
        return again(request, "groups/carry_over.html", context, stale.status)
    return render(request, "groups/carry_over.html", context)
