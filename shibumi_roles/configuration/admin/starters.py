"""The page that adds a starter app."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from participants import standing
from participants.actors import Actor
from participants.models import Via
from participants.views.replies import Request, form_view
from shibumi_roles.configuration.admin.site import site
from shibumi_roles.configuration.faults import Fault
from shibumi_roles.configuration.starters.adding import NameTaken, add_starter
from shibumi_roles.configuration.starters.catalogue import starter_called
from workitems.errors import Refusal
from workitems.text import one_line


def page(request: Request) -> HttpResponse:
    standing.require_enterprise_admin(request.user)
    context, status = site.each_context(request) | {"title": "Starter apps"}, 200
    if request.method == "POST":
        key, name = request.POST.get("starter", ""), one_line(request.POST.get("name", ""))
        try:
            app = add_starter(starter_called(key).app_file(name), actor=Actor(request.user, Via.ADMIN))
        except Refusal as refusal:
            context |= {"refusal": _in_words(refusal), "chosen": key, "typed": name}
            status = refusal.status
        else:
            # The browser shows the answer to the second of two clicks, so this must hold for both.
            messages.success(request, f"{app.name} is ready.")
            return redirect("first_steps", app.pk)
    return render(request, "starters/page.html", context, status=status)


def _in_words(refusal: Refusal) -> str:
    if isinstance(refusal, NameTaken):
        return f"{refusal} Give the new app another name."
    return refusal.reason if isinstance(refusal, Fault) else str(refusal)


urlpatterns = [path("", form_view(site.admin_view(page)), name="starters")]
