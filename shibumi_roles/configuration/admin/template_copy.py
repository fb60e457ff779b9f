"""The page that copies a template."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.admin.helpers import AdminForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from shibumi_roles.configuration.admin.forms import RowForm
from shibumi_roles.configuration.admin.navigation import frame, url_of, url_of_list
from shibumi_roles.configuration.admin.pages import Pages, configuring_on_page, fetch, found, refused
from shibumi_roles.configuration.copying import copy_template
from shibumi_roles.configuration.snapshot import Snapshot
from workitems.errors import Refusal
from workitems.models import Attribute, Section, SectionKind, Tab, Template, TemplateKind
from workitems.schema import find, schema_of
from workitems.text import listed, quoted

ABOUT = "The copy gets the same settings, roles, attributes, tabs, contents and rules. No item is copied."
LISTING_KINDS = (SectionKind.LIST, SectionKind.VIEW, SectionKind.TABLE)


class NewTemplateForm(RowForm):
    """What a template that is added and one that is copied both ask."""

    goes_under = forms.ModelMultipleChoiceField(
        Template.objects.none(),
        required=False,
        label_suffix="",
        widget=forms.CheckboxSelectMultiple,
        help_text="The types that it can be created under.",
    )

    class Meta:
        model = Template
        fields = ["name"]

    def narrow(self) -> None:
        self.offer("goes_under", self.config.templates.values())

    def put_under_parents(self, now: Snapshot, template: Template) -> None:
        template.parents.add(*(found(now, Template, parent.pk) for parent in self.cleaned_data["goes_under"]))

    def remark_on_parents(self, request: HttpRequest, template: Template) -> None:
        """Warn of each parent whose tabs list children by type, and so will not list the new type."""
        for parent in self.cleaned_data.get("goes_under", ()):
            sections = [s for tab in self.config.of(parent, Tab) for s in self.config.of(tab, Section)]
            listed_types = [section.template for section in sections if section.kind in LISTING_KINDS]
            if listed_types and all(listed_types) and template.kind == TemplateKind.ITEM:
                messages.warning(
                    request,
                    f"No tab of {parent.name} lists {template.plural} yet. Add a list of them to one.",
                )


class CopyForm(NewTemplateForm):
    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if other := find(self.config.templates.values(), name):
            raise forms.ValidationError(f"The template {quoted(other.name)} goes by this name already.")
        return name


def copy_page(pages: Pages, request: HttpRequest, pk: int) -> HttpResponse:
    config, source = fetch(request, Template, pk)
    parents = [other for other in config.templates if other != pk and pk in config.children[other]]
    form = CopyForm(
        request.POST if request.method == "POST" else None,
        initial={"name": f"{source.name} copy", "goes_under": parents},
        config=config,
        home=source,
    )
    context = frame(source, "") | {"title": f"Copy {source.name}", "tabs": [], "back": url_of_list(source)}
    if form.is_valid():
        try:
            copy = _save(request, config, source, form)
        except Refusal as refusal:
            context |= refused(request, refusal)
        else:
            messages.success(request, f"Copied the template {quoted(source.name)} as {quoted(copy.name)}.")
            _warn_of_open_values(request, config, source, copy)
            form.remark_on_parents(request, copy)
            return redirect(url_of(copy))
    fieldsets: Any = [(None, {"fields": ["name", "goes_under"], "description": ABOUT})]
    context |= {"adminform": AdminForm(form, fieldsets, {}), "errors": form.errors}
    return pages.show(request, "form", context)


def _save(request: HttpRequest, config: Snapshot, source: Template, form: CopyForm) -> Template:
    with configuring_on_page(request, config.app):
        now = Snapshot(config.app.pk)
        copy = copy_template(now, found(now, Template, source.pk), form.cleaned_data["name"])
        form.put_under_parents(now, copy)
    return copy


def _warn_of_open_values(request: HttpRequest, config: Snapshot, source: Template, copy: Template) -> None:
    """Warn of attributes that another template's tab hides on the source, but not on the copy."""
    schema = schema_of(config.app)
    hidden = {a.api_name for a in config.of(source, Attribute) if a.pk in schema.gates}
    names = [
        a.name for a in schema.attributes_of(copy.pk) if a.api_name in hidden and a.pk not in schema.gates
    ]
    if names:
        messages.warning(
            request,
            f"Everyone who can read the new {copy.plural} will see {listed(names)}, which another "
            f"template's tab hides on {source.plural}. To hide a value here too, put it on a limited tab.",
        )
