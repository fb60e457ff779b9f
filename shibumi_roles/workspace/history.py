"""History's pages: an item's tab, a group's, an app's configuration, and the whole installation."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants.groups.rights import fetch_group
from participants.history import entries, scopes
from participants.history.scopes import Scope
from participants.person.known import ids_known_to
from participants.views.groups import page as group_page
from participants.views.moments import day_field
from participants.views.replies import Request, number
from shibumi_roles.workspace.items import heading
from shibumi_roles.workspace.visits import Visit


def _name_field(label: str) -> forms.CharField:
    widget = forms.SearchInput({"placeholder": "Name or address", "autocomplete": "off"})
    return forms.CharField(label=label, required=False, max_length=254, widget=widget)


class FilterForm(forms.Form):
    person = _name_field("Person affected")
    actor = _name_field("Changed by")
    since = day_field("From")
    until = day_field("To")

    def clean(self) -> None:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and until < since:
            self.add_error("until", "The last day is before the first.")


@require_safe
def of_item(request: Request, item_id: int) -> HttpResponse:
    scope = scopes.of_item(request.user, item_id, below=request.GET.get("below") == "on")
    context = heading(Visit.of(request.user, item_id), "history") | _listing(request, scope)
    return render(request, "history/item.html", context)


@require_safe
def of_group(request: Request, group_id: int) -> HttpResponse:
    context = group_page.heading(request.user, fetch_group(request.user, group_id), "history")
    scope = scopes.of_group(request.user, group_id)
    return render(request, "groups/history.html", context | _listing(request, scope))


@require_safe
def of_installation(request: Request) -> HttpResponse:
    context = {"title": "All history", "about": "Every change to work, configuration and accounts."}
    scope = scopes.of_installation(request.user)
    return render(request, "history/page.html", context | _listing(request, scope))


@require_safe
def of_app(request: Request, app_id: int) -> HttpResponse:
    scope = scopes.of_app(request.user, app_id)
    about = f"Changes to the roles, templates, rules and admins of {scope.schemas[0].app.name}."
    context = {"title": "Configuration history", "about": about}
    return render(request, "history/page.html", context | _listing(request, scope))


def _listing(request: Request, scope: Scope) -> dict[str, Any]:
    form, before = FilterForm(request.GET), number(request.GET.get("before"))
    page = entries.page(scope, entries.Filters(**form.cleaned_data), before) if form.is_valid() else None
    actor_ids = [entry.change.actor_id for entry in page.entries if entry.change.actor_id] if page else []
    known = ids_known_to(request.user, actor_ids)
    return {"form": form, "page": page, "known": known, "before": before, "below": scope.is_subtree}
