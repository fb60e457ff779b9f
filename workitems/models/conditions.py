from django.db import models

from workitems.models.templates import Attribute


class Operator(models.TextChoices):
    IS = "is", "is"
    IS_NOT = "is_not", "is not"
    CONTAINS = "contains", "contains"
    ABOVE = "above", "is above or after"
    BELOW = "below", "is below or before"
    EMPTY = "empty", "is empty"
    FILLED = "filled", "is not empty"


class Conditional(models.Model):
    """An optional test on one attribute. Tabs, saved filters, charts and business rules share it."""

    condition_attribute = models.ForeignKey(
        Attribute, models.RESTRICT, null=True, blank=True, related_name="+", verbose_name="only when"
    )
    condition_operator = models.CharField("test", max_length=20, choices=Operator, default=Operator.IS)
    condition_value = models.CharField("value", max_length=500, blank=True)

    class Meta:
        abstract = True
