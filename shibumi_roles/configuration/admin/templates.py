"""Templates and their contents."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.urls import URLPattern
from django.utils.html import format_html, format_html_join

from shibumi_roles.configuration.admin.enabling import roles_page
from shibumi_roles.configuration.admin.forms import RowForm
from shibumi_roles.configuration.admin.navigation import TABS, url_of
from shibumi_roles.configuration.admin.pages import Line, Pages
from shibumi_roles.configuration.admin.previewing import preview_page
from shibumi_roles.configuration.admin.site import site
from shibumi_roles.configuration.admin.template_copy import NewTemplateForm, copy_page
from shibumi_roles.configuration.admin.template_items import items_page
from shibumi_roles.configuration.snapshot import Snapshot
from workitems.models import Attribute, BusinessRule, Tab, Template, TemplateContent
from workitems.text import counted


def children_of(config: Snapshot, *templates: Template) -> list[Template]:
    return [c for c in config.templates.values() if any(c.pk in config.children[t.pk] for t in templates)]


def parents_of(config: Snapshot, child: Template) -> dict[str, str]:
    """Marks an option with the templates that it can be created under."""
    return {"data-templates": " ".join(str(pk) for pk in config.templates if child.pk in config.children[pk])}


class TemplateForm(NewTemplateForm):
    class Meta:
        widgets = {"children": forms.CheckboxSelectMultiple}
        help_texts = {
            "children": "The types that can be created under it. A new template appears here once saved.",
            "top_level": "App admins can then create one that has no parent, such as a program.",
        }

    def narrow(self) -> None:
        super().narrow()
        self.offer("children", self.config.templates.values())


@admin.register(Template, site=site)
class TemplatePages(Pages):
    form = TemplateForm
    headings = ("Template", "Kind", "At top level", "Allowed children", "Set up")
    about = "A template is a type of item, such as a program, a project or a dashboard."
    when_empty = "No templates yet. Start with the one at the top, and allow it at top level."

    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("<int:pk>/roles/", partial(roles_page, self), "roles"),
            self.route("<int:pk>/preview/", partial(preview_page, self), "preview"),
            self.route("<int:pk>/items/", partial(items_page, self), "items"),
            self.route("<int:pk>/copy/", partial(copy_page, self), "copy"),
            *map(self.list_route, (Attribute, Tab, TemplateContent, BusinessRule)),
        ]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        nesting = ["children"] if obj.pk else ["goes_under", "children"]
        return [(None, {"fields": ["name", "kind", "top_level", "sidebar_create", *nesting, "api_name"]})]

    def add_row(self, request: HttpRequest, config: Snapshot, form: Any) -> None:
        form.put_under_parents(config, form.save())

    def remark(self, request: HttpRequest, form: Any) -> None:
        form.remark_on_parents(request, form.instance)

    def cells(self, config: Snapshot, row: Template) -> list[str]:
        children = ", ".join(child.name for child in children_of(config, row))
        return [
            row.name,
            row.get_kind_display(),
            "Yes" if row.top_level else "No",
            children or "None",
            _shortcuts(row),
        ]


def _shortcuts(template: Template) -> str:
    """Links straight to its pages, and to the one that copies it."""
    pages = {page: TABS[Template][page] for page in ("attributes", "tabs", "contents", "rules")}
    links = format_html_join(
        " ",
        '<a href="{0}" aria-label="{1}: {2}">{2}</a>',
        (
            (url_of(template, page), template.name, label)
            for page, label in (pages | {"copy": "Copy…"}).items()
        ),
    )
    return format_html('<span class="row-links">{}</span>', links)


def _outline(
    config: Snapshot, template: Template, under: TemplateContent | None = None, path: str = ""
) -> Iterator[tuple[TemplateContent, str]]:
    """Each content below `under`, with the names that lead to it."""
    for content in config.of(template, TemplateContent):
        if content.under_id == (under.pk if under else None):
            yield content, path + content.name
            yield from _outline(config, template, content, f"{path}{content.name} › ")


class ContentForm(RowForm):
    class Meta:
        help_texts = {
            "child": "Only allowed children are offered. Allow more in the Settings of its parent.",
            "under": "",
        }

    def narrow(self) -> None:
        config, template = self.config, self.home.template
        paths = dict(_outline(config, template))
        own = [self.home, *dict(_outline(config, template, self.home))] if self.home.pk else []
        others = [content for content in paths if content not in own]
        self.offer(
            "under",
            others,
            empty=f"The new {template.name} itself",
            label=paths.__getitem__,
            marks=lambda content: {"data-type": str(content.child_id)},
        )
        children = children_of(config, template, *(content.child for content in others))
        self.offer("child", children, marks=partial(parents_of, config))
        self.fields["under"].widget.attrs["data-home"] = template.pk


@admin.register(TemplateContent, site=site)
class ContentPages(Pages):
    form = ContentForm
    fieldsets = [(None, {"fields": ["name", "under", "child"]})]
    headings = ("Content", "Type")
    about = (
        "Items, dashboards and presentations that come with each new item of this type. They get no Owner."
    )
    when_empty = "No contents yet. Allow a child in Settings, then add it here."

    def lines(self, config: Snapshot, owner: Any) -> list[Line]:
        return [Line(row, [path, row.child.name], url_of(row)) for row, path in _outline(config, owner)]

    def siblings(self, config: Snapshot, row: Any) -> list[Any]:
        return [other for other in super().siblings(config, row) if other.under_id == row.under_id]

    def deleted_with(self, config: Snapshot, row: Any) -> str:
        below = len(list(_outline(config, row.template, row)))
        verb = "is" if below == 1 else "are"
        return f"The {counted(below, 'content')} under it {verb} deleted too." if below else ""
