"""A template's attributes."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest
from django.urls import URLPattern
from django.utils.html import format_html

from shibumi_roles.configuration.admin import choices as choice_pages
from shibumi_roles.configuration.admin.forms import RowForm
from shibumi_roles.configuration.admin.pages import Pages
from shibumi_roles.configuration.admin.site import site
from shibumi_roles.configuration.audience import visible_to
from shibumi_roles.configuration.snapshot import Snapshot
from workitems.models import Attribute, AttributeType, Tab
from workitems.schema import schema_of


class Lines(forms.CharField):
    """A list of texts, typed one a line."""

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return [line.strip() for line in super().clean(value).splitlines() if line.strip()]


class AttributeForm(RowForm):
    choices = Lines(
        required=False,
        label_suffix="",
        widget=forms.Textarea({"rows": 6}),
        help_text="One a line, in the order in which they are offered.",
    )

    class Meta:
        help_texts = {
            "unit": "Shown with every value: a currency such as € or USD, or a unit such as days or %.",
            "long": "Gives room for several paragraphs.",
            "required": "A form that offers it asks for it, and a value cannot be cleared. "
            "Items that have none can still be edited.",
            "default": "What a new item starts with. A date may be “today”. Existing items stay as they are.",
            "help": "Shown beside the field wherever it is filled in.",
        }

    def narrow(self) -> None:
        self.show_when("type", [AttributeType.CHOICE], "choices")
        if self.home.pk and self.home.choices:
            self.fields["choices"].help_text = format_html(
                "{} A name changed here is a new choice. {} keeps items’ values.",
                self.fields["choices"].help_text,
                choice_pages.link_to(self.home),
            )
        self.show_when("type", [AttributeType.NUMBER], "unit")
        self.show_when("type", [AttributeType.TEXT], "long")


def _type_in_words(attribute: Attribute) -> str:
    """Such as “Number in €, required”."""
    kind = "Long text" if attribute.long else attribute.get_type_display()
    return (
        kind
        + (f" in {attribute.unit}" if attribute.unit else "")
        + (", required" if attribute.required else "")
    )


@admin.register(Attribute, site=site)
class AttributePages(Pages):
    form = AttributeForm
    fieldsets = [
        (
            None,
            {
                "fields": [
                    "name",
                    "type",
                    "choices",
                    "unit",
                    "long",
                    "required",
                    "default",
                    "help",
                    "api_name",
                ]
            },
        )
    ]
    headings = ("Attribute", "Type", "Choices", "Visible to", "API name")
    about = "What each item of this type records, besides its name and its roles."
    when_empty = "No attributes yet. Add one, such as a status, a budget or a due date."

    def get_urls(self) -> list[URLPattern]:
        page = partial(choice_pages.choices_page, self)
        return [*super().get_urls(), self.route("<int:pk>/choices/", page, "choices")]

    def remark(self, request: HttpRequest, form: Any) -> None:
        """Warn that a new attribute is on no tab yet. Only the default tab shows one by itself."""
        attribute = form.instance
        if attribute.pk not in form.config.attributes and form.config.of(attribute.template, Tab):
            messages.warning(request, f"{attribute} is on no tab yet. Tick it in a form, under Tabs.")

    def cells(self, config: Snapshot, row: Attribute) -> list[str]:
        audience = visible_to(schema_of(config.app), row)
        return [row.name, _type_in_words(row), choice_pages.summary(row), audience, row.api_name]
