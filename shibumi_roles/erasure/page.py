"""The page where an enterprise admin sees what erasing a person would remove, and confirms it."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import re_path, reverse

from participants import standing
from participants.actors import Actor
from participants.models import User, Via
from participants.views.replies import Request, form_view
from shibumi_roles.configuration.admin.site import site
from shibumi_roles.erasure import erasing
from shibumi_roles.sheets.models import ImportJob
from workitems.errors import Conflict, Invalid, Refusal


def page(request: Request, user_id: str) -> HttpResponse:
    standing.require_enterprise_admin(request.user)
    if done := _if_erased(request, int(user_id)):
        return done
    actor = Actor(request.user, Via.ADMIN)
    traces = erasing.preview(int(user_id), actor=actor)
    person, ticked = traces.accounts[0], traces.certain_names
    refusal: Refusal | None = None
    if request.method == "POST":
        ticked = request.POST.getlist("names")
        try:
            if "confirmed" not in request.POST:
                raise Invalid("Nothing was erased. Tick the last box to go ahead.")
            former = erasing.erase(person.pk, actor=actor, names=ticked, expect=request.POST.get("seen"))
            messages.success(request, f"They were erased. Their records now stand under “{former}”.")
            return redirect("admin:participants_user_change", former.pk)
        except (Conflict, Invalid) as refused:
            if done := _if_erased(request, person.pk):
                return done
            refusal = refused
    back = reverse("admin:participants_user_change", args=[person.pk])
    context = {
        "title": f"Erase {person}",
        "crumbs": [{"url": reverse("admin:participants_user_changelist"), "label": "Users"}],
        "person": person,
        "former_name": erasing.former_name(person),
        "traces": traces,
        "ticked": ticked,
        "seen": traces.fingerprint,
        "imports": ImportJob.objects.count(),
        "refusal": refusal,
        "back": back,
    }
    status = refusal.status if refusal else 200
    return render(
        request, "admin/participants/user/erase.html", site.each_context(request) | context, status=status
    )


def _if_erased(request: Request, user_id: int) -> HttpResponse | None:
    """A second click, or Back, leads to the former user and not to a refusal."""
    user = User.objects.filter(pk=user_id).first()
    if not (user and user.is_erased):
        return None
    messages.info(request, f"They have been erased. Their records stand under “{user}”.")
    return redirect("admin:participants_user_change", user.pk)


urlpatterns = [re_path(r"^(?P<user_id>[0-9]{1,18})/$", form_view(site.admin_view(page)), name="erase_user")]
