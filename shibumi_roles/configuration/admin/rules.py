"""Business rules and their actions."""

from functools import partial

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import URLPattern
from django.utils.html import format_html
from django.views.decorators.http import require_POST

from shibumi_roles.configuration.admin.forms import CONDITION, InlineForm, RowForm, attributes_of, roles_on
from shibumi_roles.configuration.admin.inlines import Inline
from shibumi_roles.configuration.admin.navigation import url_of_list
from shibumi_roles.configuration.admin.pages import Pages, configuring_on_page, fetch, found
from shibumi_roles.configuration.admin.rule_words import rule_in_words
from shibumi_roles.configuration.admin.site import site
from shibumi_roles.configuration.admin.templates import parents_of
from shibumi_roles.configuration.invariants import ACTION_SETTINGS
from shibumi_roles.configuration.names import store
from shibumi_roles.configuration.snapshot import Snapshot, describe
from workitems.errors import Invalid
from workitems.models import BusinessRule, RuleAction, Trigger


class RuleForm(RowForm):
    class Meta:
        help_texts = {
            "attribute": "",
            "role": "",
            "name": "History names the rule beside all that it does.",
            "enabled": "A rule that is off does nothing, and does not catch up when it is switched on again.",
        }

    def narrow(self) -> None:
        config, home = self.config, self.home.template
        self.offer("attribute", attributes_of(config, [home]), empty="Any attribute")
        self.offer("role", roles_on(config, [home]), empty="Any role")
        self.offer("condition_attribute", attributes_of(config, [home]), empty="Always")
        self.fields["trigger"].widget.attrs["data-home"] = home.pk
        self.show_when("trigger", [Trigger.ATTRIBUTE_CHANGED], "attribute")
        self.show_when("trigger", [Trigger.ROLE_CHANGED], "role")
        self.show_condition()


class ActionForm(InlineForm):
    class Meta:
        widgets = {"to": forms.Textarea({"rows": 2})}
        labels = {"kind": "Kind"}
        help_texts = {"to": "Addresses, @groups and [open resources], separated by semicolons."}

    def narrow(self) -> None:
        config, home = self.config, self.home.template
        below = [template for pk, template in config.templates.items() if pk in config.below(home.pk)]
        above = [template for pk, template in config.templates.items() if home.pk in config.below(pk)]
        targets = list(dict.fromkeys([home, *below]))
        self.offer("template", below, marks=partial(parents_of, config))
        self.offer_fitting("role", roles_on(config, targets))
        self.offer_fitting("attribute", attributes_of(config, targets))
        self.offer("to_holders_of", roles_on(config, [home, *above]), empty="No role")
        self.show_by_kind(ACTION_SETTINGS)


class Actions(Inline, admin.StackedInline):  # type: ignore[type-arg]
    model = RuleAction
    form = ActionForm
    fields = (
        "kind",
        "on_created",
        *(name for taken, _ in ACTION_SETTINGS.values() for name in taken),
        "order",
    )


@admin.register(BusinessRule, site=site)
class RulePages(Pages):
    form = RuleForm
    fieldsets = [(None, {"fields": ["name", "enabled", "trigger", "attribute", "role", *CONDITION]})]
    inlines = [Actions]
    headings = ("Rule", "What it does", "On or off")
    about = "Rules run in this order, with the app's authority. If one fails, nothing is saved."
    when_empty = "No rules yet. A rule can create an item, assign a role or set a value."

    def get_urls(self) -> list[URLPattern]:
        return [*super().get_urls(), self.route("<int:pk>/switch/", require_POST(self.switch), "switch")]

    def cells(self, config: Snapshot, row: BusinessRule) -> list[str]:
        words = format_html('<span class="rule-words">{}</span>', rule_in_words(config, row))
        return [row.name, words, render_to_string("admin/workitems/rule_switch.html", {"rule": row})]

    def switch(self, request: HttpRequest, pk: int) -> HttpResponse:
        """Switch a rule on or off. The button says which, so an outdated page never does the opposite."""
        config, rule = fetch(request, BusinessRule, pk)
        if (to := request.POST.get("to")) not in ("on", "off"):
            raise Invalid("A rule is switched either on or off.")
        with configuring_on_page(request, config.app):
            store(found(Snapshot(config.app.pk), BusinessRule, pk), enabled=to == "on")
        messages.success(request, f"Switched {to} {describe(rule)}.")
        return redirect(f"{url_of_list(rule)}#row-{pk}")
