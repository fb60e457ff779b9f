"""A template's Roles tab: which roles it has, in what order, and which of them may manage roles."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from participants.plans import fingerprint_of
from shibumi_roles.configuration.admin import asking
from shibumi_roles.configuration.admin.forms import rank
from shibumi_roles.configuration.admin.navigation import frame, url_of, url_to_add
from shibumi_roles.configuration.admin.pages import Pages, configuring_on_page, fetch, found, refused
from shibumi_roles.configuration.admin.roles import holder_counts
from shibumi_roles.configuration.faults import Fault
from shibumi_roles.configuration.snapshot import Snapshot
from workitems.errors import Refusal
from workitems.models import AccessLevel, EnabledRole, Role, Template


class EnablingForm(forms.Form):
    """One role's line."""

    enabled = forms.BooleanField(required=False)
    manages_roles = forms.BooleanField(required=False)
    order = forms.IntegerField(required=False, widget=forms.NumberInput({"class": "order"}))

    def __init__(self, data: Any, role: Role, initial: dict[str, Any], holders: int) -> None:
        super().__init__(data, prefix=f"role-{role.pk}", initial=initial)
        self.role, self.holders = role, holders
        self.has_switch = role.level == AccessLevel.EDIT
        self.fields["enabled"].disabled = role.built_in
        for name, label in (
            ("enabled", "enabled"),
            ("manages_roles", "may manage roles"),
            ("order", "order"),
        ):
            self.fields[name].widget.attrs["aria-label"] = f"{role.name}: {label}"


def roles_page(pages: Pages, request: HttpRequest, pk: int) -> HttpResponse:
    config, template = fetch(request, Template, pk)
    posted, counts = request.POST if request.method == "POST" else None, holder_counts(config, template)
    present = {
        row.role: {"enabled": True, "manages_roles": row.manages_roles, "order": order}
        for order, row in enumerate(config.of(template, EnabledRole), 1)
    }
    lines = [
        EnablingForm(posted, role, present.get(role, {}), counts.get(role.pk, 0))
        for role in dict.fromkeys([*present, *config.roles.values()])
    ]
    context = frame(template, "roles") | {
        "template": template,
        "lines": lines,
        "seen": request.POST.get("seen", _state(config, template)),
        "add_url": f"{url_to_add(Role, config.app)}?template={pk}",
    }
    if all(line.is_valid() for line in lines):
        try:
            _save(request, config, template, lines)
        except Refusal as refusal:
            context |= refused(request, refusal)
            context["blamed"] = refusal.row if isinstance(refusal, Fault) else None
        else:
            messages.success(request, f"Saved the roles of {template.name}.")
            return redirect(url_of(template, "roles"))
    return pages.show(request, "template_roles", context)


def _save(request: HttpRequest, config: Snapshot, template: Template, lines: list[EnablingForm]) -> None:
    with configuring_on_page(request, config.app):
        now = Snapshot(config.app.pk)
        asking.ask_before_overwriting(request, _state(now, found(now, Template, template.pk)))
        kept = [line for line in lines if line.cleaned_data["enabled"] and line.role.pk in now.roles]
        template.enabled_roles.exclude(role__in=[line.role for line in kept]).delete()
        for position, line in enumerate(sorted(kept, key=rank)):
            row = now.enabled.get((template.pk, line.role.pk), EnabledRole(template=template, role=line.role))
            row.position, row.manages_roles = position, line.cleaned_data["manages_roles"]
            row.save()


def _state(config: Snapshot, template: Template) -> str:
    return fingerprint_of([(row.role_id, row.manages_roles) for row in config.of(template, EnabledRole)])
