"""What the forms for configuration rows share. The data attributes are read by configuration/forms.js."""

from collections.abc import Callable, Collection, Iterable, Mapping
from math import inf
from typing import Any, cast

from django import forms
from django.db.models import Model

from shibumi_roles.configuration.faults import Fault
from shibumi_roles.configuration.snapshot import Snapshot
from workitems.errors import Refusal
from workitems.models import Attribute, Operator, Role, Template

CONDITION = ("condition_attribute", "condition_operator", "condition_value")


class FittingSelect(forms.Select):
    """Each option says which templates or kinds it fits, so that the page can hide the others."""

    def __init__(self, marks: Mapping[str, dict[str, str]]) -> None:
        super().__init__()
        self.marks = marks

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        option["attrs"] |= self.marks.get(str(value), {})
        return option


def templates_with(config: Snapshot, field: Attribute | Role) -> dict[str, str]:
    if isinstance(field, Attribute):
        return {"data-templates": str(field.template_id)}
    return {"data-templates": " ".join(str(pk) for pk, role_id in config.enabled if role_id == field.pk)}


def attributes_of(config: Snapshot, templates: Iterable[Template]) -> list[Attribute]:
    return [attribute for template in templates for attribute in config.of(template, Attribute)]


def roles_on(config: Snapshot, templates: Collection[Template]) -> list[Role]:
    return [r for r in config.roles.values() if any((t.pk, r.pk) in config.enabled for t in templates)]


def with_template(field: Attribute | Role) -> str:
    return f"{field.name} ({field.template.name if isinstance(field, Attribute) else 'role'})"


class RowForm(forms.ModelForm):  # type: ignore[type-arg]
    """The base of every form for a configuration row.

    `home` is the row that the page is about: the form's own, or the owner of an inline's.
    """

    def __init__(self, *args: Any, config: Snapshot, home: Any, **kwargs: Any) -> None:
        kwargs["label_suffix"] = ""
        super().__init__(*args, **kwargs)
        self.config, self.home = config, home
        # Nothing is on offer until `narrow` says so, lest a forgotten field list other apps' rows.
        for field in self.fields.values():
            if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
                field.queryset = field.queryset.none()
        self.narrow()

    def narrow(self) -> None:
        """Offer the choices that fit."""

    def offer(
        self,
        name: str,
        rows: Iterable[Model],
        *,
        empty: str = "Choose…",
        label: Callable[[Any], str] = str,
        marks: Callable[[Any], dict[str, str]] | None = None,
    ) -> None:
        field, rows = cast(Any, self.fields[name]), list(rows)
        if marks:
            field.widget = FittingSelect({str(row.pk): marks(row) for row in rows})
        field.queryset = field.queryset.model.objects.filter(id__among=[row.pk for row in rows])
        blank = [] if isinstance(field, forms.ModelMultipleChoiceField) else [("", empty)]
        field.choices = [*blank, *((row.pk, label(row)) for row in rows)]

    def offer_fitting(self, name: str, rows: Iterable[Attribute | Role], **options: Any) -> None:
        self.offer(name, rows, marks=lambda row: templates_with(self.config, row), **options)

    def show_when(self, switch: str, values: Iterable[str], *names: str) -> None:
        """Show these fields only while the field `switch` has one of the values; "*" is any but none."""
        marks = {"data-switch": switch, "data-when": " ".join(values)}
        for name in names:
            self.fields[name].widget.attrs |= marks

    def show_by_kind(self, settings: Mapping[str, tuple[tuple[str, ...], tuple[str, ...]]]) -> None:
        for name in self.fields:
            if kinds := [kind for kind, (taken, _) in settings.items() if name in taken]:
                self.show_when("kind", kinds, name)

    def show_condition(self) -> None:
        self.show_when("condition_attribute", ["*"], "condition_operator")
        with_value = [test for test in Operator.values if test not in (Operator.EMPTY, Operator.FILLED)]
        self.show_when("condition_operator", with_value, "condition_value")

    def clean(self) -> dict[str, Any]:
        """Reset the fields that the page hides. They are still posted, with whatever they held before."""
        hidden: set[str] = set()
        for name, field in self.fields.items():
            if not (switch := field.widget.attrs.get("data-switch")):
                continue
            value, wanted = self.cleaned_data.get(switch), field.widget.attrs["data-when"].split()
            if switch in hidden or not (value in wanted or (value and wanted == ["*"])):
                hidden.add(name)
                self.errors.pop(name, None)
                self.cleaned_data[name] = self.instance._meta.get_field(name).get_default()
        return self.cleaned_data


class InlineForm(RowForm):
    order = forms.IntegerField(
        required=False, widget=forms.NumberInput({"class": "order", "placeholder": "last"})
    )


def rank(form: forms.BaseForm) -> tuple[float, int]:
    """Sorts by the order typed. A row that is given another's number takes its place, up or down."""
    order, was = form.cleaned_data.get("order"), form.initial.get("order", inf)
    return (inf, 0) if order is None else (order, (order > was) - (order < was))


def place(refusal: Refusal, main: forms.BaseForm, parts: Iterable[forms.BaseForm]) -> None:
    """Put the refusal at its field if it has one on this page, and else at the top."""
    if isinstance(refusal, Fault):
        for form in (main, *parts):
            if getattr(form, "instance", None) == refusal.row:
                form.add_error(refusal.field if refusal.field in form.fields else None, refusal.reason)
                return
    main.add_error(None, str(refusal))
