from django.db import models

from workitems.models.apps import Role
from workitems.models.conditions import Conditional
from workitems.models.naming import Ordered
from workitems.models.templates import Attribute, Template


class Tab(Ordered, Conditional):
    template = models.ForeignKey(Template, models.CASCADE, related_name="tabs")
    name = models.CharField(max_length=100)
    visible_to = models.ManyToManyField(
        Role,
        blank=True,
        related_name="tabs",
        help_text="With none ticked, everyone who can read the item sees the tab.",
    )
    held_here_only = models.BooleanField(
        "the role must be held on the item itself",
        default=False,
        help_text="Otherwise a role held on any item above counts too.",
    )

    def __str__(self) -> str:
        return self.name


class SectionKind(models.TextChoices):
    FORM = "form", "Form"
    CREATE_FORM = "create_form", "Create form"
    LIST = "list", "List"
    VIEW = "view", "View"
    TABLE = "table", "Table"
    IMPORT_EXPORT = "import_export", "Import/export"
    COUNT = "count", "Count"
    CHART = "chart", "Chart"


class Section(Ordered, Conditional):
    tab = models.ForeignKey(Tab, models.CASCADE, related_name="sections")
    kind = models.CharField(max_length=20, choices=SectionKind, default=SectionKind.FORM)
    title = models.CharField(max_length=100, blank=True)
    template = models.ForeignKey(
        Template,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="shown_in",
        verbose_name="items of type",
        help_text="What a create form makes, or what a list, view, count or chart shows.",
    )
    group_by = models.ForeignKey(
        Attribute,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        help_text="For a chart: one bar for each value of this choice or yes-or-no attribute.",
    )
    total = models.ForeignKey(
        Attribute,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="add up",
        help_text="For a count or a chart: add up this number instead of counting items.",
    )

    def __str__(self) -> str:
        return self.title or self.get_kind_display()


class Column(Ordered):
    """An attribute or a role, as a column of a list or a field of a form."""

    section = models.ForeignKey(Section, models.CASCADE, related_name="columns")
    attribute = models.ForeignKey(Attribute, models.CASCADE, null=True, blank=True, related_name="columns")
    role = models.ForeignKey(Role, models.CASCADE, null=True, blank=True, related_name="columns")

    class Meta(Ordered.Meta):
        verbose_name = "column or field"
        verbose_name_plural = "columns and fields"
        constraints = [
            models.CheckConstraint(
                condition=models.Q(attribute__isnull=True, role__isnull=False)
                | models.Q(attribute__isnull=False, role__isnull=True),
                name="column_shows_one_thing",
                violation_error_message="Choose an attribute or a role, and not both.",
            )
        ]

    def __str__(self) -> str:
        return str(self.attribute or self.role)


class SavedFilter(Ordered, Conditional):
    section = models.ForeignKey(Section, models.CASCADE, related_name="filters")
    name = models.CharField(max_length=100)

    def __str__(self) -> str:
        return self.name
