from django.db import models
from django.db.models.functions import Lower

from workitems import limits
from workitems.models.apps import App, Role
from workitems.models.naming import Named, Ordered


class TemplateKind(models.TextChoices):
    ITEM = "item", "Work item"
    DASHBOARD = "dashboard"
    PRESENTATION = "presentation"


class Template(Named, Ordered):
    suffix = "__t"

    app = models.ForeignKey(App, models.CASCADE, related_name="templates")
    kind = models.CharField(
        max_length=20,
        choices=TemplateKind,
        default=TemplateKind.ITEM,
        help_text="Dashboards and presentations show figures about their parent and all that is under it.",
    )
    top_level = models.BooleanField("allowed at top level", default=False)
    sidebar_create = models.BooleanField("offered by Create in the sidebar", default=True)
    children = models.ManyToManyField(
        "self", symmetrical=False, blank=True, related_name="parents", verbose_name="allowed children"
    )

    class Meta(Ordered.Meta):
        constraints = [models.UniqueConstraint("app", Lower("api_name"), name="template_api_name_unique")]

    @property
    def plural(self) -> str:
        if self.name.endswith("y") and self.name[-2:-1] not in "aeiou":
            return self.name[:-1] + "ies"
        return self.name + ("es" if self.name.endswith(("s", "x", "ch", "sh")) else "s")


class EnabledRole(Ordered):
    """A role that can be assigned on one template's items."""

    template = models.ForeignKey(Template, models.CASCADE, related_name="enabled_roles")
    role = models.ForeignKey(Role, models.CASCADE, related_name="enabled_on")
    manages_roles = models.BooleanField(
        "may manage roles",
        default=False,
        help_text="For edit-level roles. Admin level always may, and view level never.",
    )

    class Meta(Ordered.Meta):
        verbose_name = "role"
        constraints = [models.UniqueConstraint(fields=["template", "role"], name="role_enabled_once")]

    def __str__(self) -> str:
        return self.role.name


class AttributeType(models.TextChoices):
    TEXT = "text"
    NUMBER = "number"
    DATE = "date"
    CHOICE = "choice"
    BOOLEAN = "boolean", "Yes or no"


class Colour(models.TextChoices):
    """What a choice can be shown in."""

    GREEN = "green"
    AMBER = "amber"
    RED = "red"
    BLUE = "blue"
    PURPLE = "purple"
    TEAL = "teal"
    GREY = "grey"


class Attribute(Named, Ordered):
    suffix = "__c"

    template = models.ForeignKey(Template, models.CASCADE, related_name="attributes")
    type = models.CharField(max_length=20, choices=AttributeType, default=AttributeType.TEXT)
    choices = models.JSONField(default=list, blank=True)
    # A Colour for each choice that has one.
    colours = models.JSONField(default=dict, blank=True)
    unit = models.CharField("unit or currency", max_length=20, blank=True)
    long = models.BooleanField("long text", default=False)
    required = models.BooleanField(default=False)
    # A value in its canonical form, or "today" for a date.
    default = models.CharField(max_length=500, blank=True)
    help = models.CharField("help text", max_length=300, blank=True)

    class Meta(Ordered.Meta):
        constraints = [
            models.UniqueConstraint("template", Lower("api_name"), name="attribute_api_name_unique")
        ]

    @property
    def key(self) -> str:
        """Where an item keeps its value. It outlives a change of name."""
        return f"a{self.pk}"


class TemplateContent(Ordered):
    """A child that comes with each new instance of a template."""

    template = models.ForeignKey(Template, models.CASCADE, related_name="contents")
    name = models.CharField(max_length=limits.ITEM_NAME)
    child = models.ForeignKey(Template, models.RESTRICT, related_name="content_of", verbose_name="type")
    under = models.ForeignKey(
        "self",
        models.CASCADE,
        null=True,
        blank=True,
        related_name="contents",
        help_text="Another entry of this list. Empty puts it directly under the new item.",
    )

    class Meta(Ordered.Meta):
        verbose_name = "content"

    def __str__(self) -> str:
        return self.name
