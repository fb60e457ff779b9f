"""Tabs, and their sections with columns, fields and saved filters."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest
from django.urls import URLPattern

from participants.plans import fingerprint_of
from shibumi_roles.configuration import default_tab
from shibumi_roles.configuration.admin import limited_tabs
from shibumi_roles.configuration.admin.forms import (
    CONDITION,
    InlineForm,
    RowForm,
    attributes_of,
    roles_on,
    with_template,
)
from shibumi_roles.configuration.admin.inlines import Inline, OrderedRows
from shibumi_roles.configuration.admin.navigation import url_of, url_to_add
from shibumi_roles.configuration.admin.pages import Pages
from shibumi_roles.configuration.admin.rule_words import condition_in_words
from shibumi_roles.configuration.admin.site import site
from shibumi_roles.configuration.admin.templates import children_of
from shibumi_roles.configuration.admin.ticking import Ticks, key_of
from shibumi_roles.configuration.columns import set_columns, shown_in
from shibumi_roles.configuration.invariants import SECTION_SETTINGS, within_reach
from shibumi_roles.configuration.snapshot import Snapshot
from workitems.models import (
    AttributeType,
    Column,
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


class TabForm(RowForm):
    # `narrow` replaces it with the ticks, which need the app.
    shows = forms.Field(required=False)
    # Set when saving made the template's default tab a real one.
    kept: default_tab.KeptTab | None = None

    class Meta:
        widgets = {"visible_to": forms.CheckboxSelectMultiple}

    def narrow(self) -> None:
        self.offer("visible_to", self.config.roles.values())
        self.offer("condition_attribute", attributes_of(self.config, [self.home.template]), empty="Always")
        self.show_condition()
        self.fields["shows"] = Ticks(
            self.config,
            [] if self.instance.pk else attributes_of(self.config, [self.home.template]),
            label="Fields",
            help_text="They make the tab's first section, a form. You can add more sections next.",
        )


@admin.register(Tab, site=site)
class TabPages(Pages):
    form = TabForm
    headings = ("Tab", "Visible to", "Shown when", "Sections")
    about = "An attribute that stands only on tabs that someone cannot see is hidden from them everywhere."
    when_empty = "With no tabs, an item shows its attributes and lists its children. Add a tab to choose."

    def get_urls(self) -> list[URLPattern]:
        return [*super().get_urls(), self.list_route(Section)]

    def cells(self, config: Snapshot, row: Tab) -> list[str]:
        roles = ", ".join(role.name for pk, role in config.roles.items() if pk in config.visible_to[row.pk])
        sections = ", ".join(map(str, config.of(row, Section)))
        return [row.name, roles or "Everyone", condition_in_words(row), sections or "None yet"]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        fields = ["name", "visible_to", "held_here_only", *CONDITION]
        if obj.pk:
            return [(None, {"fields": fields})]
        fields += ["shows"] if obj.template.attributes.exists() else []
        note = "" if obj.template.tabs.exists() else limited_tabs.FIRST_TAB
        return [(None, {"fields": fields, "description": note})]

    def add_row(self, request: HttpRequest, config: Snapshot, form: Any) -> None:
        tab, fields = form.instance, form.cleaned_data["shows"]
        is_limited = form.cleaned_data["visible_to"] or tab.condition_attribute
        if is_limited and not config.of(tab.template, Tab):
            form.kept = default_tab.make_real(config, tab, fields)
        form.save()
        if fields:
            set_columns(Section.objects.create(tab=tab, kind=SectionKind.FORM), fields)

    def remark(self, request: HttpRequest, form: Any) -> None:
        if form.kept:
            messages.warning(request, limited_tabs.of_kept_tab(form.kept))
        for warning in limited_tabs.still_open(form.instance, form.cleaned_data["shows"]):
            messages.warning(request, warning)

    def after_saving(self, request: HttpRequest, config: Snapshot, row: Any, added: bool) -> str:
        """A new tab that is empty leads straight to its first section."""
        if not added:
            return self.back(request, config, row)
        return url_of(row, "sections") if row.sections.exists() else url_to_add(Section, row)


def _in_reach(config: Snapshot, section: Section) -> list[Template]:
    """The templates that a section of any kind could show here."""
    return within_reach(config, section.tab.template, SectionKind.TABLE)


class SectionForm(RowForm):
    # `narrow` replaces it with the ticks, which need the app.
    shows = forms.Field(required=False)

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
        self.fields["shows"] = Ticks(
            config,
            [*attributes, *roles_on(config, reach)],
            label="Columns and fields",
            help_text="Those that you tick are shown in this order. The arrows change it.",
        )
        self.initial["shows"] = list(map(key_of, shown_in(config, self.home))) if self.home.pk else []

    def clean(self) -> dict[str, Any]:
        taken, _ = SECTION_SETTINGS.get(self.cleaned_data.get("kind", ""), ((), ()))
        if "columns" not in taken:
            self.cleaned_data["shows"] = []
        return super().clean()


class FilterForm(InlineForm):
    def narrow(self) -> None:
        attributes = attributes_of(self.config, _in_reach(self.config, self.home))
        self.offer_fitting("condition_attribute", attributes, label=with_template)
        self.show_condition()


def _for_kinds_with(setting: str) -> list[str]:
    return ["by-kind", *(f"kind-{kind}" for kind, (taken, _) in SECTION_SETTINGS.items() if setting in taken)]


class Filters(Inline, admin.TabularInline):  # type: ignore[type-arg]
    model = SavedFilter
    form = FilterForm
    fields = ("name", *CONDITION, "order")
    classes = _for_kinds_with("filters")


@admin.register(Section, site=site)
class SectionPages(Pages):
    form = SectionForm
    fieldsets = [
        (None, {"fields": ["kind", "title", "template", "group_by", "total", *CONDITION]}),
        (None, {"fields": ["shows"], "classes": _for_kinds_with("columns")}),
    ]
    inlines = [Filters]
    headings = ("Section", "Kind", "Items of type", "Columns and fields")
    about = "What the tab shows, from top to bottom."
    when_empty = "This tab is empty. Add a form for the item's attributes, or a list of its children."

    def cells(self, config: Snapshot, row: Section) -> list[str]:
        columns = ", ".join(map(str, config.of(row, Column)))
        return [str(row), row.get_kind_display(), str(row.template or ""), columns]

    def add_row(self, request: HttpRequest, config: Snapshot, form: Any) -> None:
        set_columns(form.save(), form.cleaned_data["shows"])

    def change_row(self, request: HttpRequest, stored: Any, form: Any) -> None:
        set_columns(form.save(), form.cleaned_data["shows"])

    def save_parts(self, row: Section, formsets: list[OrderedRows]) -> None:
        taken, _ = SECTION_SETTINGS[row.kind]
        if "filters" in taken:
            super().save_parts(row, formsets)
        else:
            row.filters.all().delete()

    def remark(self, request: HttpRequest, form: Any) -> None:
        added = [field for field in form.cleaned_data["shows"] if key_of(field) not in form.initial["shows"]]
        for warning in limited_tabs.still_open(form.instance.tab, added):
            messages.warning(request, warning)

    def state(self, config: Snapshot, row: Any) -> str:
        return fingerprint_of([super().state(config, row), list(map(key_of, shown_in(config, row)))])
