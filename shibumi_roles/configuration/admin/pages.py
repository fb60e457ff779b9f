"""The pages that every kind of configuration row has: add, change, delete and move.

Django's own views save first and answer at once, while `configuring` can still refuse as it closes. These
views use the admin's forms and templates, and answer only after that.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, cast

from django.contrib import admin, messages
from django.contrib.admin.helpers import AdminErrorList, AdminForm
from django.db.models import Field, Model, QuerySet
from django.forms import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.views.decorators.http import require_POST

from participants.actors import Actor
from participants.changes import OpenChange
from participants.models import User, Via
from participants.plans import fingerprint_of
from shibumi_roles.configuration.admin import asking, navigation
from shibumi_roles.configuration.admin.forms import place
from shibumi_roles.configuration.admin.inlines import OrderedRows
from shibumi_roles.configuration.admin.navigation import owner_of, url_of, url_of_list, word_for
from shibumi_roles.configuration.configuring import configuring, require_deletable
from shibumi_roles.configuration.names import store
from shibumi_roles.configuration.snapshot import KINDS, Snapshot, describe, owner_field
from shibumi_roles.configuration.unfinished import newly_without_open_tab
from workitems.access import configurable_apps
from workitems.errors import Invalid, NotFound, Refusal
from workitems.models import App
from workitems.text import counted, listed, quoted

ABSENT = "This does not exist, or it belongs to an app that you are not an admin of."


@dataclass(frozen=True, slots=True)
class Line:
    """One row of a list."""

    row: Model
    cells: list[str]
    url: str
    movable: bool = True


def actor_of(request: HttpRequest) -> Actor:
    return Actor(cast(User, request.user), Via.ADMIN)


@contextmanager
def configuring_on_page(request: HttpRequest, app: App, *, drop_values: bool = False) -> Iterator[OpenChange]:
    """Every page changes an app through this, which asks before stored values are shown to more people."""
    ask = partial(asking.ask_about_exposure, request)
    with configuring(app, actor=actor_of(request), drop_values=drop_values, on_exposure=ask) as change:
        before = change.schemas[app.pk]
        yield change
    for warning in newly_without_open_tab(before, change.schemas[app.pk]):
        messages.warning(request, warning)


def rows_for(request: HttpRequest, model: type[Model]) -> QuerySet[Any]:
    to_app = "pk" if model is App else KINDS[model][1]
    return model._default_manager.filter(**{f"{to_app}__in": configurable_apps(cast(User, request.user))})


def fetch(request: HttpRequest, model: type[Model], pk: int) -> tuple[Snapshot, Any]:
    """The row, and its app's configuration. Another app's row is as absent as a deleted one."""
    to_app = "pk" if model is App else KINDS[model][1]
    app_id = rows_for(request, model).filter(pk=pk).values_list(to_app, flat=True).first()
    if app_id is None:
        raise NotFound(ABSENT)
    config = Snapshot(app_id)
    return config, found(config, model, pk)


def found(config: Snapshot, model: type[Model], pk: int) -> Any:
    if pk not in config.all(model):
        raise NotFound(ABSENT)
    return config.all(model)[pk]


def refused(request: HttpRequest, refusal: Refusal | None) -> dict[str, Any]:
    """What a page needs to show a refusal, or to ask a question while keeping earlier answers."""
    if isinstance(refusal, asking.Unconfirmed):
        return {"question": refusal, "confirmed": request.POST.getlist("confirmed")}
    return {"refusal": refusal}


class Pages(admin.ModelAdmin):  # type: ignore[type-arg]
    actions = None
    # For the list on the owner's tab.
    headings: ClassVar[tuple[str, ...]] = ()
    about: ClassVar[str] = ""
    when_empty: ClassVar[str] = ""

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("add/<int:owner_id>/", self.add_page, "add"),
            self.route("<int:pk>/change/", self.change_page, "change"),
            self.route("<int:pk>/delete/", self.delete_page, "delete"),
            self.route("<int:pk>/move/", require_POST(self.move), "move"),
        ]

    def route(self, pattern: str, view: Callable[..., Any], name: str) -> URLPattern:
        full_name = f"workitems_{self.opts.model_name}_{name}"
        return path(pattern, self.admin_site.admin_view(view), name=full_name)

    def list_route(self, model: type[Model]) -> URLPattern:
        def view(request: HttpRequest, pk: int) -> HttpResponse:
            pages = cast(Pages, self.admin_site.get_model_admin(model))
            return pages.list_page(request, *fetch(request, self.model, pk))

        return self.route(f"<int:pk>/{navigation.LISTED_ON[model]}/", view, navigation.LISTED_ON[model])

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return rows_for(request, self.model)

    def has_module_permission(self, request: HttpRequest) -> bool:
        """These rows are reached through their app, so the index leaves them out."""
        return False

    def has_view_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return obj is None or obj.pk is None or self.get_queryset(request).filter(pk=obj.pk).exists()

    has_change_permission = has_delete_permission = has_view_permission

    def formfield_for_dbfield(self, db_field: "Field[Any, Any]", request: HttpRequest, **kwargs: Any) -> Any:
        """Without the icons that open related rows in pop-ups."""
        return db_field.formfield(**kwargs)

    def show(self, request: HttpRequest, template: str, context: dict[str, Any]) -> HttpResponse:
        request.current_app = self.admin_site.name
        context = self.admin_site.each_context(request) | {"opts": self.opts} | context
        return TemplateResponse(request, f"admin/workitems/{template}.html", context)

    def cells(self, config: Snapshot, row: Any) -> list[str]:
        return [str(row)]

    def lines(self, config: Snapshot, owner: Any) -> list[Line]:
        return [Line(row, self.cells(config, row), url_of(row)) for row in config.of(owner, self.model)]

    def siblings(self, config: Snapshot, row: Any) -> list[Any]:
        """The rows that it can change places with, itself among them."""
        return config.of(owner_of(row), self.model)

    def list_page(self, request: HttpRequest, config: Snapshot, owner: Model) -> HttpResponse:
        lines = []
        for line in self.lines(config, owner):
            peers = self.siblings(config, line.row) if line.movable else [line.row]
            details = list(zip(self.headings[1:], line.cells[1:], strict=True))
            can_rise, can_sink = line.row != peers[0], line.row != peers[-1]
            lines.append((line, details, url_of(line.row, "move"), can_rise, can_sink))
        context = {
            "pages": self,
            "lines": lines,
            "word": word_for(self.model),
            "add_url": navigation.url_to_add(self.model, owner),
        }
        return self.show(request, "list", navigation.frame(owner, navigation.LISTED_ON[self.model]) | context)

    def move(self, request: HttpRequest, pk: int) -> HttpResponse:
        config, row = fetch(request, self.model, pk)
        with configuring_on_page(request, config.app):
            config = Snapshot(config.app.pk)
            row = found(config, self.model, pk)
            peers, rows = self.siblings(config, row), list(config.of(owner_of(row), self.model))
            if row not in peers or request.POST.get("direction") not in ("up", "down"):
                raise Invalid(f"{quoted(str(row))} cannot be moved that way.")
            to = peers.index(row) + (-1 if request.POST["direction"] == "up" else 1)
            if 0 <= to < len(peers):
                here, there = rows.index(row), rows.index(peers[to])
                rows[here], rows[there] = rows[there], rows[here]
            for position, each in enumerate(rows):
                store(each, position=position)
        return redirect(f"{url_of_list(row)}#row-{pk}")

    def add_page(self, request: HttpRequest, owner_id: int) -> HttpResponse:
        field = self.opts.get_field(owner_field(self.model))
        config, owner = fetch(request, cast(type[Model], field.related_model), owner_id)
        return self.form_page(request, config, self.model(**{field.name: owner}))

    def change_page(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self.form_page(request, *fetch(request, self.model, pk))

    def form_page(self, request: HttpRequest, config: Snapshot, row: Any) -> HttpResponse:
        adding, posted = row.pk is None, request.POST if request.method == "POST" else None
        context = navigation.frame(row, "change") | {
            "seen": request.POST.get("seen", "" if adding else self.state(config, row)),
            "back": self.back(request, config, row),
            "can_add_another": adding,
            "delete_url": not adding and self.has_delete_permission(request, row) and url_of(row, "delete"),
        }
        scope: dict[str, Any] = {"config": config, "home": row}
        initial = self.initial(request, config, row)
        form = self.get_form(request, row)(posted, instance=row, initial=initial, **scope)
        if adding and not posted and "name" in form.fields:
            form.fields["name"].widget.attrs["autofocus"] = True
        inlines = self.get_inline_instances(request, row)
        formsets: list[Any] = [
            inline.get_formset(request, row)(posted, instance=row, form_kwargs=scope) for inline in inlines
        ]
        if all(part.is_valid() for part in (form, *formsets)):
            try:
                asking.keeping_values(request, lambda drop: self.save(request, config, form, formsets, drop))
            except asking.Unconfirmed as question:
                context |= refused(request, question)
            except Refusal as refusal:
                place(refusal, form, [part for formset in formsets for part in formset.forms])
            else:
                messages.success(request, f"{'Added' if adding else 'Saved'} {describe(row)}.")
                self.remark(request, form)
                again = adding and "add_another" in request.POST
                return redirect(
                    request.get_full_path() if again else self.after_saving(request, config, row, adding)
                )
            if adding:
                row.pk = None
        elif any("id" in part.errors for formset in formsets for part in formset.forms):
            form.add_error(None, "Someone else removed a row that this page shows. Open the page again.")
        context |= {
            "adminform": AdminForm(form, cast(Any, self.get_fieldsets(request, row)), {}, model_admin=self),
            "inline_admin_formsets": self.get_inline_formsets(request, formsets, inlines, row),
            "errors": AdminErrorList(form, formsets),
            "media": sum((inline.media for inline in inlines), self.media),
        }
        return self.show(request, "form", context)

    def initial(self, request: HttpRequest, config: Snapshot, row: Any) -> dict[str, Any]:
        """What the form starts with, besides the row's own values."""
        return {}

    def save(
        self, request: HttpRequest, config: Snapshot, form: Any, formsets: list[OrderedRows], drop: bool
    ) -> None:
        row = form.instance
        with configuring_on_page(request, config.app, drop_values=drop):
            now = Snapshot(config.app.pk)
            if row.pk is None:
                owner = found(now, type(owner_of(row)), owner_of(row).pk)
                row.position = max((peer.position + 1 for peer in now.of(owner, self.model)), default=0)
                self.add_row(request, now, form)
            else:
                stored = found(now, self.model, row.pk)
                asking.ask_before_overwriting(request, self.state(now, stored))
                if not isinstance(row, App):
                    row.position = stored.position
                self.change_row(request, stored, form)
            self.save_parts(row, formsets)

    def add_row(self, request: HttpRequest, config: Snapshot, form: Any) -> None:
        form.save()

    def change_row(self, request: HttpRequest, stored: Any, form: Any) -> None:
        form.save()

    def save_parts(self, row: Any, formsets: list[OrderedRows]) -> None:
        for formset in formsets:
            formset.save_in_order()

    def remark(self, request: HttpRequest, form: Any) -> None:
        """Once the form is saved, say what else the admin should know."""

    def state(self, config: Snapshot, row: Model) -> str:
        """Differs whenever anything that the row's form edits does."""
        rows = [row, *(part for inline in self.inlines for part in config.of(row, inline.model))]
        return fingerprint_of([model_to_dict(each, exclude=["position"]) for each in rows])

    def back(self, request: HttpRequest, config: Snapshot, row: Model) -> str:
        return url_of_list(row)

    def after_saving(self, request: HttpRequest, config: Snapshot, row: Model, added: bool) -> str:
        """A row with tabs of its own stays open, since there is more to set up."""
        return url_of(row) if self.model in navigation.TABS else self.back(request, config, row)

    def delete_page(self, request: HttpRequest, pk: int) -> HttpResponse:
        config, row = fetch(request, self.model, pk)
        context = navigation.frame(row, "delete") | {"back": url_of(row), "tabs": []}

        def delete(drop_values: bool) -> None:
            with configuring_on_page(request, config.app, drop_values=drop_values):
                require_deletable(row)
                self.model.objects.filter(pk=pk).delete()

        try:
            require_deletable(row)
            context["deletable"] = True
            if request.method == "POST":
                asking.keeping_values(request, delete)
                messages.success(request, f"Deleted {describe(row)}.")
                return redirect(url_of_list(row))
        except Refusal as refusal:
            context |= refused(request, refusal) | {"way_out": self.way_out(row)}
        context |= {"what": describe(row), "deleted_too": self.deleted_with(config, row)}
        return self.show(request, "delete", context)

    def deleted_with(self, config: Snapshot, row: Any) -> str:
        """Unlike Django's list, this is drawn from the configuration alone, and names no item or person."""
        words = {model: word for model, (word, _) in KINDS.items() if model in navigation.LISTED_ON}
        counts = {model: count for model in words if (count := len(config.of(row, model)))}
        parts = listed([counted(count, words[model]) for model, count in counts.items()])
        return parts and f"Its {parts} {'is' if sum(counts.values()) == 1 else 'are'} deleted too."

    def way_out(self, row: Any) -> navigation.Link | None:
        """Where to go when the row cannot be deleted."""
        return None
