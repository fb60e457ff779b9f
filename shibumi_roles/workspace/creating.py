"""The forms that make one item: Add Item, a create form, and Create in the sidebar."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpResponse, QueryDict
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants.models import User
from participants.views.replies import Request, actor_of, again, done, form_view, go, number
from shibumi_roles.lifecycle.batch import Batch
from shibumi_roles.lifecycle.drafting import require_fits
from shibumi_roles.workspace import forms, places
from shibumi_roles.workspace.controls import Entry
from shibumi_roles.workspace.forms import Blank
from shibumi_roles.workspace.visits import Visit
from workitems.access import configurable_apps, granted_ids, require_app_admin
from workitems.errors import Forbidden, NotFound, Refusal
from workitems.models import App, SectionKind, Template, WorkItem
from workitems.rights import CREATE
from workitems.schema import Schema, SectionLayout, schema_of

DIALOG = "workspace/item_form.html"


@dataclass(frozen=True, slots=True)
class _Created:
    item: WorkItem
    change_id: int | None

    @property
    def message(self) -> str:
        return f"Created {self.item.name}."

    def opened(self, request: Request) -> HttpResponse:
        return go(request, self.item.get_absolute_url(), self.message, undo=self.change_id)


def create_form(visit: Visit, layout: SectionLayout, query: QueryDict) -> Entry | None:
    """What a create form section shows."""
    return _blank(visit, layout).entry(f"{layout.key}-") if visit.access.can_create else None


@form_view
def add_item(request: Request, item_id: int, key: str) -> HttpResponse:
    visit = Visit.of(request.user, item_id, CREATE)
    layout = visit.section(key, SectionKind.LIST, SectionKind.CREATE_FORM)
    assert layout.template
    in_section = layout.kind == SectionKind.CREATE_FORM
    entry = _blank(visit, layout).entry(f"{key}-" if in_section else "")
    template = "workspace/sections/new_item.html" if in_section and request.htmx else DIALOG
    context = {
        "title": f"New {layout.template}",
        "verb": "Create",
        "item": visit.item,
        "entry": entry,
        "key": key,
    }
    made = _create(request, visit.schema, layout.template, template, context)
    if not isinstance(made, _Created):
        return made
    if in_section:
        return made.opened(request)
    return done(request, visit.item, made.message, undo=made.change_id)


@require_safe
def choose(request: Request) -> HttpResponse:
    """The first step of Create in the sidebar: what, and where."""
    offered = creatable(request.user)
    near = number(request.GET.get("near"))
    wanted = number(request.GET.get("type")) or places.likely_type(request.user, near, offered)
    template = next((one for one in offered if one.pk == wanted), next(iter(offered), None))
    if template is None and request.user.is_staff:
        raise Forbidden("No app has a type of item that you can create yet. Set one up in Configuration.")
    if template is None:
        raise Forbidden("There is nowhere that you can create an item. That takes a role with edit access.")
    found = places.offer(request.user, schema_of(template.app), template, request.GET.get("q", ""), near)
    context = {"title": "Create", "offered": offered, "template": template, "places": found, "near": near}
    return render(request, "workspace/create.html", context | {"apps": len({one.app_id for one in offered})})


@form_view
def create(request: Request) -> HttpResponse:
    """The second step. It borrows the parent's create form for that type, if the user sees one."""
    parent_id = places.chosen(request.GET)
    template = Template.objects.filter(pk=number(request.GET.get("type"))).select_related("app").first()
    visit = Visit.of(request.user, parent_id, CREATE) if parent_id else None
    if template is None or (visit and visit.item.app_id != template.app_id):
        raise NotFound("There is no such type.")
    schema = schema_of(template.app)
    if visit is None:
        require_app_admin(request.user, template.app, "create an item at top level")
    require_fits(schema, visit.item.template_id if visit else None, template)
    if not template.sidebar_create:
        raise Forbidden(f"{template.plural} are not made from the sidebar.")
    sections = (section for tab in (visit.tabs if visit else ()) for section in tab.sections)
    fields = next(
        (s.fields for s in sections if (s.kind, s.template) == (SectionKind.CREATE_FORM, template)), None
    )
    entry = Blank.of(request.user, schema, template, parent_id, fields).entry()
    context = {"title": f"New {template}", "verb": "Create", "item": visit and visit.item, "entry": entry}
    made = _create(request, schema, template, DIALOG, context)
    return made.opened(request) if isinstance(made, _Created) else made


def creatable(user: User) -> list[Template]:
    """The types that Create offers: those that can stand somewhere below an item that the user can edit."""
    held = WorkItem.objects.filter(pk__in=granted_ids(user, CREATE.right))
    editable = set(held.values_list("app_id", "template_id").distinct())
    configured = set(configurable_apps(user).values_list("pk", flat=True))
    offered = []
    for app in App.objects.filter(pk__in=configured | {app_id for app_id, _ in editable}):
        schema = schema_of(app)
        waiting: list[int | None] = [template_id for app_id, template_id in editable if app_id == app.pk]
        fitting = {one for one in schema.allowed_under(None) if app.pk in configured}
        waiting += [one.pk for one in fitting if user.is_superuser]
        while waiting:
            new = set(schema.allowed_under(waiting.pop())) - fitting
            fitting |= new
            waiting += [one.pk for one in new]
        for template in schema.templates.values():
            if template in fitting and template.sidebar_create:
                offered.append(template)
    return offered


def _blank(visit: Visit, layout: SectionLayout) -> Blank:
    assert layout.template
    # Add Item never has an Owner field, whatever the list's columns.
    fields = [one for one in layout.fields if layout.kind != SectionKind.LIST or one != visit.schema.owner]
    return Blank.of(visit.user, visit.schema, layout.template, visit.item.pk, fields)


def _create(
    request: Request, schema: Schema, template: Template, page: str, context: dict[str, Any]
) -> _Created | HttpResponse:
    """The new item, or else the form."""
    if request.method != "POST":
        return render(request, page, context)
    entry, parent = context["entry"], context["item"]
    entry.read(request.POST, request.user, template.app_id)
    draft = entry.as_draft(template.pk, parent.pk if parent else None)
    batch = Batch(template.app_id, [draft], creator_owns=True)
    saved = forms.save(batch, [entry], schema, actor_of(request))
    if isinstance(saved, Refusal):
        return again(request, page, context, saved.status)
    return _Created(WorkItem.objects.get(pk=draft.id or 0), saved)
