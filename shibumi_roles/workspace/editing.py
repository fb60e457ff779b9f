"""Editing one item: a field in place, a form section as a whole, or its name."""

from collections.abc import Sequence
from typing import Any

from django.http import HttpResponse, QueryDict
from django.shortcuts import render

from participants.views.replies import Request, actor_of, again, done, form_view, go
from shibumi_roles.lifecycle.batch import Batch
from shibumi_roles.workspace import forms
from shibumi_roles.workspace.cells import Cell, Cells
from shibumi_roles.workspace.controls import HOLDERS_IN_A_FIELD, Control, Entry
from shibumi_roles.workspace.visits import Visit
from workitems.errors import NotFound, Refusal
from workitems.models import Role, SectionKind
from workitems.rights import EDIT
from workitems.schema import Field, SectionLayout


def facts(visit: Visit, layout: SectionLayout, query: QueryDict) -> list[Cell] | None:
    """What a form section shows."""
    cells = Cells.at(visit, layout.fields, holders=8)
    return [cell for source in layout.fields if (cell := cells.of(visit.item, source))] or None


@form_view
def edit_field(request: Request, item_id: int, key: str) -> HttpResponse:
    visit = Visit.of(request.user, item_id, EDIT)
    fields: list[Field] = [
        *visit.schema.attributes_of(visit.item.template_id),
        *visit.schema.roles_on(visit.item.template_id),
    ]
    source = next((source for source in fields if source.api_name == key), None)
    if isinstance(source, Role):
        Cells.at(visit, [], holders=0).ceiling.require(item_id, source)
    entry = _entry(visit, [source] if source else [], f"{item_id}-")
    if not entry.controls:
        raise NotFound("This item has no such field.")
    return _edit(request, visit, entry, "workspace/edit_in_place.html", {"title": entry.controls[0].label})


@form_view
def edit_section(request: Request, item_id: int, key: str) -> HttpResponse:
    visit = Visit.of(request.user, item_id, EDIT)
    layout = visit.section(key, SectionKind.FORM)
    entry = _entry(visit, layout.fields, f"{key}-")
    return _edit(
        request, visit, entry, "workspace/edit_in_place.html", {"title": layout.title, "whole": True}
    )


@form_view
def rename(request: Request, item_id: int) -> HttpResponse:
    visit = Visit.of(request.user, item_id, EDIT)
    entry = Entry([Control.of_name(visit.item)], visit.item)
    return _edit(request, visit, entry, "workspace/item_form.html", {"title": "Rename", "verb": "Save"})


def _entry(visit: Visit, fields: Sequence[Field], prefix: str) -> Entry:
    cells = Cells.at(visit, fields, HOLDERS_IN_A_FIELD)
    return forms.entry_for(visit.item, fields, cells, prefix)


def _edit(
    request: Request, visit: Visit, entry: Entry, template: str, context: dict[str, Any]
) -> HttpResponse:
    item = visit.item
    context |= {"item": item, "entry": entry}
    # A page by itself posts through HTMX too, and has no cell in which to show the refused form.
    if not request.htmx or "on_page" in request.POST:
        template = "workspace/item_form.html"
        context |= {"verb": "Save", "on_page": True}
    if request.method != "POST":
        return render(request, template, context)
    entry.read(request.POST, request.user, item.app_id)
    changed = entry.changed
    saved = forms.save(Batch(item.app_id, edits=[entry.as_edit()]), [entry], visit.schema, actor_of(request))
    if isinstance(saved, Refusal):
        return again(request, template, context, saved.status)
    if any(control.kind == "name" for control in changed):
        # The name stands in the sidebar and the window's title too.
        return go(request, item.get_absolute_url(), "Renamed.", undo=saved)
    return done(request, item, f"Saved {item.name}." if saved else "Nothing changed.", undo=saved)
