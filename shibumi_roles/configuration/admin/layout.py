"""Tabs, and their sections with columns, fields and saved filters."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Model
from django.http import HttpRequest
from django.urls import URLPattern

from shibumi_roles.configuration.admin.forms import (
    CONDITION,
    FittingSelect,
    InlineForm,
    RowForm,
    attributes_of,
    roles_on,
    templates_with,
    with_template,
)
from shibumi_roles.configuration.admin.inlines import Inline, OrderedRows
from shibumi_roles.configuration.admin.navigation import url_of
from shibumi_roles.configuration.admin.pages import Pages
from shibumi_roles.configuration.admin.site import site
from shibumi_roles.configuration.admin.templates import children_of
from shibumi_roles.configuration.invariants import SECTION_SETTINGS, within_reach
from shibumi_roles.configuration.snapshot import Snapshot
from workitems.models import (
    Attribute,
    AttributeType,
    Column,
    Conditional,
    Role,
    SavedFilter,
    Section,
    SectionKind,
    Tab,
    Template,
)

SHOWS = {
    SectionKind.FORM: "the item's own fields",
    SectionKind.CREATE_FORM: "makes a child",
    SectionKind.LIST: "children of one type",
    SectionKind.VIEW: "items of one type at any depth",
    SectionKind.TABLE: "all that is below, as an outline",
    SectionKind.IMPORT_EXPORT: "spreadsheets in and out",
    SectionKind.COUNT: "one figure",
    SectionKind.CHART: "a bar for each value",
}


def condition_in_words(row: Conditional) -> str:
    if row.condition_attribute is None:
        return "Always"
    return f"{row.condition_attribute} {row.get_condition_operator_display()} {row.condition_value}".strip()


class TabForm(RowForm):
    class Meta:
        widgets = {"visible_to": forms.CheckboxSelectMultiple}

    def narrow(self) -> None:
        self.offer("visible_to", self.config.roles.values())
        self.offer("condition_attribute", attributes_of(self.config, [self.home.template]), empty="Always")
        self.show_condition()


@admin.register(Tab, site=site)
class TabPages(Pages):
    form = TabForm
    fieldsets = [(None, {"fields": ["name", "visible_to", "held_here_only", *CONDITION]})]
    headings = ("Tab", "Visible to", "Shown when", "Sections")
    about = "An attribute that stands only on tabs that someone cannot see is hidden from them everywhere."
    when_empty = "With no tabs, an item shows its attributes and lists its children. Add a tab to choose."

    def get_urls(self) -> list[URLPattern]:
        return [*super().get_urls(), self.list_route(Section)]

    def cells(self, config: Snapshot, row: Tab) -> list[str]:
        roles = ", ".join(role.name for pk, role in config.roles.items() if pk in config.visible_to[row.pk])
        sections = ", ".join(map(str, config.of(row, Section)))
        return [row.name, roles or "Everyone", condition_in_words(row), sections or "None yet"]

    def after_saving(self, request: HttpRequest, config: Snapshot, row: Model, added: bool) -> str:
        return url_of(row, "sections") if added else self.back(request, config, row)


def _in_reach(config: Snapshot, section: Section) -> list[Template]:
    """The templates that a section of any kind could show here."""
    return within_reach(config, section.tab.template, SectionKind.TABLE)


class SectionForm(RowForm):
    class Meta:
        labels = {"condition_attribute": "Only items where"}
        help_texts = {"title": "Leave it empty to have one chosen for you."}

    def narrow(self) -> None:
        config, home, kind = self.config, self.home.tab.template, self.fields["kind"]
        kind.widget.choices = [(key.value, f"{key.label}: {words}") for key, words in SHOWS.items()]
        kind.widget.attrs["data-home"] = home.pk
        fitting = {key: within_reach(config, home, key) for key in SectionKind}
        fitting |= dict.fromkeys((SectionKind.LIST, SectionKind.CREATE_FORM), children_of(config, home))
        reach = _in_reach(config, self.home)
        self.offer(
            "template",
            reach,
            marks=lambda template: {"data-kinds": " ".join(k for k in fitting if template in fitting[k])},
        )
        attributes = attributes_of(config, reach)
        groups = [a for a in attributes if a.type in (AttributeType.CHOICE, AttributeType.BOOLEAN)]
        numbers = [a for a in attributes if a.type == AttributeType.NUMBER]
        self.offer_fitting("group_by", groups, label=with_template)
        self.offer_fitting("total", numbers, label=with_template, empty="Nothing: count the items")
        self.offer_fitting("condition_attribute", attributes, label=with_template, empty="All items")
        self.show_by_kind(SECTION_SETTINGS)
        self.show_condition()


class ColumnForm(InlineForm):
    shows = forms.ChoiceField()

    def narrow(self) -> None:
        reach = _in_reach(self.config, self.home)
        fields: list[Attribute | Role] = [*attributes_of(self.config, reach), *roles_on(self.config, reach)]
        self.offered = {_key(field): field for field in fields}
        self.fields["shows"] = forms.ChoiceField(
            choices=[("", "Choose…"), *((key, with_template(field)) for key, field in self.offered.items())],
            widget=FittingSelect({key: templates_with(self.config, f) for key, f in self.offered.items()}),
        )
        if shown := self.instance.attribute or self.instance.role:
            self.initial["shows"] = _key(shown)

    def clean(self) -> dict[str, Any]:
        if shown := self.offered.get(self.cleaned_data.get("shows", "")):
            self.instance.attribute = shown if isinstance(shown, Attribute) else None
            self.instance.role = shown if isinstance(shown, Role) else None
        return super().clean()


def _key(field: Attribute | Role) -> str:
    return f"{field._meta.model_name}-{field.pk}"


class FilterForm(InlineForm):
    def narrow(self) -> None:
        attributes = attributes_of(self.config, _in_reach(self.config, self.home))
        self.offer_fitting("condition_attribute", attributes, label=with_template)
        self.show_condition()


def _for_kinds_with(setting: str) -> list[str]:
    return ["by-kind", *(f"kind-{kind}" for kind, (taken, _) in SECTION_SETTINGS.items() if setting in taken)]


class Columns(Inline, admin.TabularInline):  # type: ignore[type-arg]
    model = Column
    form = ColumnForm
    fields = ("shows", "order")
    classes = _for_kinds_with("columns")


class Filters(Inline, admin.TabularInline):  # type: ignore[type-arg]
    model = SavedFilter
    form = FilterForm
    fields = ("name", *CONDITION, "order")
    classes = _for_kinds_with("filters")


@admin.register(Section, site=site)
class SectionPages(Pages):
    form = SectionForm
    fieldsets = [(None, {"fields": ["kind", "title", "template", "group_by", "total", *CONDITION]})]
    inlines = [Columns, Filters]
    headings = ("Section", "Kind", "Items of type", "Columns and fields")
    about = "What the tab shows, from top to bottom."
    when_empty = "This tab is empty. Add a form for the item's attributes, or a list of its children."

    def cells(self, config: Snapshot, row: Section) -> list[str]:
        columns = ", ".join(map(str, config.of(row, Column)))
        return [str(row), row.get_kind_display(), str(row.template or ""), columns]

    def save_parts(self, row: Section, formsets: list[OrderedRows]) -> None:
        taken, _ = SECTION_SETTINGS[row.kind]
        for setting, formset in zip(("columns", "filters"), formsets, strict=True):
            if setting in taken:
                formset.save_in_order()
            else:
                getattr(row, setting).all().delete()
