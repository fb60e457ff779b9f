from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from workitems import limits
from workitems.models.apps import Role
from workitems.models.conditions import Conditional
from workitems.models.naming import Ordered
from workitems.models.templates import Attribute, Template


class Trigger(models.TextChoices):
    CREATED = "created", "An item is created"
    ATTRIBUTE_CHANGED = "attribute_changed", "An attribute changes"
    ROLE_CHANGED = "role_changed", "A role assignment changes"


class BusinessRule(Ordered, Conditional):
    template = models.ForeignKey(Template, models.CASCADE, related_name="rules")
    name = models.CharField(max_length=100)
    enabled = models.BooleanField("switched on", default=True)
    trigger = models.CharField("runs when", max_length=20, choices=Trigger, default=Trigger.CREATED)
    attribute = models.ForeignKey(
        Attribute,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="attribute to watch",
        help_text="Empty watches them all.",
    )
    role = models.ForeignKey(
        Role,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="role to watch",
        help_text="Empty watches them all.",
    )

    def __str__(self) -> str:
        return self.name


class ActionKind(models.TextChoices):
    CREATE_WORK_ITEM = "create_work_item", "Create Work Item"
    ASSIGN_ROLE = "assign_role", "Assign Role"
    SET_VALUE = "set_value", "Set Value"


class RuleAction(Ordered):
    rule = models.ForeignKey(BusinessRule, models.CASCADE, related_name="actions")
    kind = models.CharField("action", max_length=20, choices=ActionKind)
    on_created = models.BooleanField(
        "on the item just created",
        default=False,
        help_text="Act on what the last Create Work Item action made, not on the triggering item.",
    )

    template = models.ForeignKey(
        Template, models.RESTRICT, null=True, blank=True, related_name="+", verbose_name="type of new item"
    )
    name = models.CharField(
        "name of new item", max_length=200, blank=True, help_text="{name} stands for the triggering item's."
    )

    role = models.ForeignKey(Role, models.RESTRICT, null=True, blank=True, related_name="+")
    to = models.TextField(blank=True, help_text="Addresses and [open resources], separated by semicolons.")
    to_actor = models.BooleanField("to the acting user", default=False)
    to_holders_of = models.ForeignKey(
        Role,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="to the holders of",
        help_text="Whoever holds this role on the triggering item or above it.",
    )
    replace = models.BooleanField("replace the present holders", default=False)
    days = models.PositiveSmallIntegerField(
        "last day, in days from now",
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(limits.RULE_DAYS)],
        help_text="Counted from when the rule runs. Empty gives no end. A role is never shortened.",
    )

    attribute = models.ForeignKey(Attribute, models.RESTRICT, null=True, blank=True, related_name="+")
    value = models.CharField(max_length=500, blank=True, help_text="Empty clears it. A date may be “today”.")

    class Meta(Ordered.Meta):
        verbose_name = "action"

    def __str__(self) -> str:
        return self.get_kind_display()
