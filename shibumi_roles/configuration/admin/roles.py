"""An app's roles: their levels, and the removal of all who hold one."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern

from participants.models import Assignment
from participants.plans import fingerprint_of
from shibumi_roles.configuration import roles
from shibumi_roles.configuration.admin import asking
from shibumi_roles.configuration.admin.forms import RowForm
from shibumi_roles.configuration.admin.navigation import Link, frame, url_of, url_of_list
from shibumi_roles.configuration.admin.pages import ABSENT, Line, Pages, actor_of, fetch, found, refused
from shibumi_roles.configuration.admin.site import site
from shibumi_roles.configuration.snapshot import Snapshot
from workitems.errors import Forbidden, NotFound, Refusal
from workitems.models import AccessLevel, EnabledRole, Role, Template
from workitems.text import counted

LEVELS = [
    (AccessLevel.VIEW.value, "View: reads the item and all that is under it"),
    (AccessLevel.EDIT.value, "Edit: also edits, creates and copies"),
    (AccessLevel.ADMIN.value, "Admin: also manages every role, moves and deletes"),
]


def holder_counts(config: Snapshot, template: Template | None = None) -> dict[int, int]:
    held = Assignment.objects.filter(role__in=list(config.roles))
    held = held.filter(item__template=template.pk) if template else held
    return dict(held.order_by().values_list("role").annotate(Count("pk")))


def _came_from(request: HttpRequest, config: Snapshot) -> Template | None:
    """The template from whose Roles tab the page was opened."""
    if "template" not in request.GET:
        return None
    for template in config.templates.values():
        if str(template.pk) == request.GET["template"]:
            return template
    raise NotFound(ABSENT)


def _fetch_custom(request: HttpRequest, pk: int) -> tuple[Snapshot, Role]:
    config, role = fetch(request, Role, pk)
    if role.built_in:
        raise Forbidden(f"{role.name} is built in. It keeps its name and level, and is on every template.")
    return config, role


def _enabled_on(config: Snapshot, role: Role) -> list[int]:
    return [pk for pk in config.templates if (pk, role.pk) in config.enabled]


class RoleForm(RowForm):
    level = forms.TypedChoiceField(
        label="Access level", label_suffix="", choices=LEVELS, coerce=int, widget=forms.RadioSelect
    )
    enable_on = forms.ModelMultipleChoiceField(
        Template.objects.none(),
        required=False,
        label_suffix="",
        widget=forms.CheckboxSelectMultiple,
        help_text="The types of item on which it can be given. It reaches all that is below them.",
    )

    def narrow(self) -> None:
        self.offer("enable_on", self.config.templates.values())
        self.initial.setdefault("enable_on", _enabled_on(self.config, self.instance))
        if self.instance.pk and (count := roles.holders(self.instance).count()):
            self.fields["level"].help_text = f"A change applies at once to its {counted(count, 'holder')}."
            self.fields["enable_on"].help_text = (
                "The types of item on which it can be given. Before you untick one on which it is held, "
                "remove its holders on that template's Roles tab."
            )

    def enable(self, now: Snapshot) -> None:
        """Where it stays enabled, it keeps its place and whether it may manage roles."""
        role = self.instance
        wanted = [found(now, Template, template.pk) for template in self.cleaned_data["enable_on"]]
        role.enabled_on.exclude(template__in=wanted).delete()
        for template in wanted:
            if (template.pk, role.pk) not in now.enabled:
                last = max(enabled.position for enabled in now.of(template, EnabledRole))
                EnabledRole.objects.create(template=template, role=role, position=last + 1)


@admin.register(Role, site=site)
class RolePages(Pages):
    form = RoleForm
    fieldsets = [(None, {"fields": ["name", "level", "restricted", "enable_on", "api_name"]})]
    headings = ("Role", "Access level", "Restricted", "Holders", "Enabled on")
    about = "The five built-in roles are fixed. A custom role can be given where it is enabled."

    def get_urls(self) -> list[URLPattern]:
        return [*super().get_urls(), self.route("<int:pk>/holders/", self.holders_page, "remove_holders")]

    def lines(self, config: Snapshot, owner: Any) -> list[Line]:
        counts, lines = holder_counts(config), []
        for role in config.roles.values():
            on = ", ".join(t.name for t in config.templates.values() if (t.pk, role.pk) in config.enabled)
            cells = [
                role.name,
                role.access_level.label,
                "Restricted" if role.restricted else "No",
                f"{counts.get(role.pk, 0):,}",
                "Every template (built in)" if role.built_in else on or "No template yet",
            ]
            lines.append(Line(role, cells, "" if role.built_in else url_of(role), not role.built_in))
        return lines

    def siblings(self, config: Snapshot, row: Any) -> list[Any]:
        return [role for role in config.roles.values() if not role.built_in]

    def change_page(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self.form_page(request, *_fetch_custom(request, pk))

    def delete_page(self, request: HttpRequest, pk: int) -> HttpResponse:
        _fetch_custom(request, pk)
        return super().delete_page(request, pk)

    def add_row(self, request: HttpRequest, config: Snapshot, form: Any) -> None:
        form.save()
        form.enable(config)

    def change_row(self, request: HttpRequest, stored: Any, form: Any) -> None:
        asking.ask_about_levels(request, [(stored, form.instance.level)])
        form.save()
        form.enable(Snapshot(stored.app_id))

    def initial(self, request: HttpRequest, config: Snapshot, row: Any) -> dict[str, Any]:
        template = _came_from(request, config)
        return {"enable_on": [template.pk]} if template and row.pk is None else {}

    def state(self, config: Snapshot, row: Any) -> str:
        return fingerprint_of([super().state(config, row), _enabled_on(config, row)])

    def back(self, request: HttpRequest, config: Snapshot, row: Any) -> str:
        template = _came_from(request, config)
        return url_of(template, "roles") if template else url_of_list(row)

    def way_out(self, row: Any) -> Link | None:
        return (
            Link("Remove its holders…", url_of(row, "remove_holders"))
            if roles.holders(row).exists()
            else None
        )

    def holders_page(self, request: HttpRequest, pk: int) -> HttpResponse:
        config, role = _fetch_custom(request, pk)
        template = _came_from(request, config)
        back = self.back(request, config, role)
        count = roles.holders(role, template).count()
        where = f"all {template.plural}" if template else f"every item in {config.app.name}"
        question = asking.Unconfirmed(
            f"This takes the role {role.name} from its {counted(count, 'holder')} on {where}, counting the "
            "trash. They lose the access that it gives them.",
            "Remove them all",
        )
        context = frame(role, "") | {"back": back, "count": count, "where": where, "question": question}
        if question.key in request.POST.getlist("confirmed"):
            try:
                removed = roles.remove_holders(role, template, actor=actor_of(request))
            except Refusal as refusal:
                context |= refused(request, refusal)
            else:
                messages.success(request, f"Removed {counted(removed, 'holder')} of {role.name}.")
                return redirect(back)
        return self.show(request, "remove_holders", context)
