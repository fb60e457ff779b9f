"""Choosing columns or fields by ticking them. They are saved in the order in which the page lists them."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe

from shibumi_roles.configuration.admin.forms import templates_with
from shibumi_roles.configuration.snapshot import Snapshot
from workitems.models import Attribute
from workitems.tabs import Field


def key_of(field: Field) -> str:
    return f"{field._meta.model_name}-{field.pk}"


class TickList(forms.CheckboxSelectMultiple):
    """Lists what is ticked first. configuration/ticks.js moves the lines."""

    def __init__(self, config: Snapshot, offered: Mapping[str, Field], label: str) -> None:
        super().__init__()
        self.config, self.offered, self.label = config, offered, label

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        ticked = [key for key in value or () if key in self.offered]
        lines = [
            self._line(key) | {"ticked": key in ticked} for key in dict.fromkeys([*ticked, *self.offered])
        ]
        context = {"name": name, "label": self.label, "lines": lines}
        return mark_safe(render_to_string("admin/workitems/ticks.html", context))

    def _line(self, key: str) -> dict[str, Any]:
        field = self.offered[key]
        return {
            "key": key,
            "name": field.name,
            "source": field.template.name if isinstance(field, Attribute) else "role",
            "templates": templates_with(self.config, field)["data-templates"],
        }


class Ticks(forms.MultipleChoiceField):
    """Cleans to the attributes and roles that are ticked, in their order."""

    def __init__(self, config: Snapshot, offered: Sequence[Field], *, label: str, help_text: str) -> None:
        self.offered = {key_of(field): field for field in offered}
        super().__init__(
            choices=[(key, field.name) for key, field in self.offered.items()],
            widget=TickList(config, self.offered, label),
            required=False,
            label=label,
            help_text=help_text,
        )

    def clean(self, value: Any) -> list[Field]:
        return [self.offered[key] for key in dict.fromkeys(super().clean(value))]
