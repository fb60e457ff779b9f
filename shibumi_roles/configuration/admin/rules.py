"""Business rules and their actions."""

from functools import partial

from django import forms
from django.contrib import admin

from shibumi_roles.configuration.admin.forms import CONDITION, InlineForm, RowForm, attributes_of, roles_on
from shibumi_roles.configuration.admin.inlines import Inline
from shibumi_roles.configuration.admin.layout import condition_in_words
from shibumi_roles.configuration.admin.pages import Pages
from shibumi_roles.configuration.admin.site import site
from shibumi_roles.configuration.admin.templates import parents_of
from shibumi_roles.configuration.invariants import ACTION_SETTINGS
from shibumi_roles.configuration.snapshot import Snapshot
from workitems.models import BusinessRule, RuleAction, Trigger


class RuleForm(RowForm):
    class Meta:
        help_texts = {"attribute": "", "role": "", "name": "History names the rule beside all that it does."}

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
    fieldsets = [(None, {"fields": ["name", "trigger", "attribute", "role", *CONDITION]})]
    inlines = [Actions]
    headings = ("Rule", "Runs when", "Only when", "Actions")
    about = "Rules run in this order, with the app's authority. If one fails, nothing is saved."
    when_empty = "No rules yet. A rule can create an item, assign a role or set a value."

    def cells(self, config: Snapshot, row: BusinessRule) -> list[str]:
        watched = row.attribute or row.role
        trigger = f"{watched} changes" if watched else row.get_trigger_display()
        actions = ", then ".join(map(str, config.of(row, RuleAction)))
        return [row.name, trigger, condition_in_words(row), actions or "None yet"]
