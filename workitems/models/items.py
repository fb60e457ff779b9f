from typing import ClassVar

from django.db import models
from django.utils import timezone

from workitems import limits
from workitems.links import link
from workitems.models.apps import App
from workitems.models.templates import Template
from workitems.sorting import SortNameField
from workitems.sql import BytewiseTextField


class LiveItems(models.Manager["WorkItem"]):
    def get_queryset(self) -> models.QuerySet["WorkItem"]:
        return super().get_queryset().filter(deletion__isnull=True)


class WorkItem(models.Model):
    app = models.ForeignKey(App, models.PROTECT, related_name="items", db_index=False)
    # With an index, a query plan could start from "every Milestone" instead of from a subtree.
    template = models.ForeignKey(Template, models.PROTECT, related_name="items", db_index=False)
    parent = models.ForeignKey("self", models.DO_NOTHING, null=True, related_name="children", db_index=False)
    name = models.CharField(max_length=limits.ITEM_NAME)
    folded_name = BytewiseTextField(editable=False)
    sort_name = SortNameField(editable=False, db_default="")
    # Attribute keys to canonical text; see workitems.values. An empty attribute has no entry.
    values = models.JSONField(default=dict)
    deletion = models.ForeignKey(
        "Deletion", models.DO_NOTHING, null=True, related_name="items", db_index=False
    )

    objects: ClassVar[LiveItems] = LiveItems()
    with_trashed: ClassVar[models.Manager["WorkItem"]] = models.Manager()

    class Meta:
        permissions = [
            ("copy_workitem", "Can copy the work item"),
            ("move_workitem", "Can move the work item"),
            ("manage_roles", "Can manage edit- and view-level roles"),
            ("manage_admin_roles", "Can manage every role"),
        ]
        indexes = [
            models.Index(fields=["parent", "id"], name="item_children"),
            models.Index(
                fields=["parent", "template", "id"],
                condition=models.Q(deletion__isnull=True),
                name="item_children_by_template",
            ),
            models.Index(
                fields=["deletion"], condition=models.Q(deletion__isnull=False), name="item_trashed"
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return link("item", self.pk)


class Deletion(models.Model):
    """A subtree in the trash. Its items point here until it is restored or purged."""

    top = models.OneToOneField(WorkItem, models.DO_NOTHING, related_name="deleted_as")
    at = models.DateTimeField(default=timezone.now, db_index=True)


class LiveAncestry(models.Manager["Ancestry"]):
    def get_queryset(self) -> models.QuerySet["Ancestry"]:
        # A plain `False` compiles to `NOT trashed`, for which SQLite uses no index.
        return super().get_queryset().filter(trashed=models.Value(False))


class Ancestry(models.Model):
    """One row for each item and each of its ancestors, itself included. workitems.tree keeps it."""

    pk = models.CompositePrimaryKey("descendant", "ancestor")
    # Foreign key checks would double the cost of a large move; `check_access` verifies the rows instead.
    descendant = models.ForeignKey(
        WorkItem, models.DO_NOTHING, related_name="ancestor_links", db_index=False, db_constraint=False
    )
    ancestor = models.ForeignKey(
        WorkItem, models.DO_NOTHING, related_name="descendant_links", db_index=False, db_constraint=False
    )
    depth = models.PositiveSmallIntegerField()
    # Mirrors the descendant, so that access and counts are answered without visiting the items.
    trashed = models.BooleanField(default=False)

    objects: ClassVar[LiveAncestry] = LiveAncestry()
    with_trashed: ClassVar[models.Manager["Ancestry"]] = models.Manager()

    class Meta:
        indexes = [models.Index(fields=["ancestor", "trashed", "descendant"], name="ancestry_subtree")]
