from typing import ClassVar, Self

from django.db import models

from participants.models.groups import Group
from participants.models.users import User
from workitems.lasting import InForce
from workitems.models import App, Role, WorkItem
from workitems.sorting import SortNameField
from workitems.sql import BytewiseTextField


class OpenResource(models.Model):
    """A named placeholder. It outlives its roles, so that history can still name it."""

    app = models.ForeignKey(App, models.CASCADE, related_name="open_resources", db_index=False)
    name = models.CharField(max_length=150)
    key = BytewiseTextField(editable=False)
    folded_name = BytewiseTextField(editable=False)
    sort_name = SortNameField(editable=False, db_default="")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["app", "key"], name="open_resource_name_unique")]

    def __str__(self) -> str:
        return self.name


class Assignment(models.Model):
    """One participant in one role on one item, for good or until an instant.

    Guardian's rows are derived from these. One that has ended is stored until the worker tidies it away.
    """

    item = models.ForeignKey(WorkItem, models.DO_NOTHING, related_name="assignments", db_index=False)
    # With an index, a query plan could start from "every Owner" instead of from the items in hand.
    role = models.ForeignKey(Role, models.PROTECT, related_name="assignments", db_index=False)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="assignments", db_index=False)
    open_resource = models.ForeignKey(
        OpenResource, models.PROTECT, null=True, related_name="assignments", db_index=False
    )
    group = models.ForeignKey(Group, models.PROTECT, null=True, related_name="assignments", db_index=False)
    until = models.DateTimeField(null=True)
    end_set_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    reminded_at = models.DateTimeField(null=True)

    objects: ClassVar[InForce[Self]] = InForce()
    with_ended: ClassVar[models.Manager["Assignment"]] = models.Manager()

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=models.Q(user__isnull=False, open_resource__isnull=True, group__isnull=True)
                | models.Q(user__isnull=True, open_resource__isnull=False, group__isnull=True)
                | models.Q(user__isnull=True, open_resource__isnull=True, group__isnull=False),
                name="assignment_has_one_participant",
            ),
            models.UniqueConstraint(fields=["item", "user", "role"], name="user_holds_role_once"),
            models.UniqueConstraint(
                fields=["open_resource", "item", "role"],
                condition=models.Q(open_resource__isnull=False),
                name="open_resource_holds_role_once",
            ),
            models.UniqueConstraint(
                fields=["group", "item", "role"],
                condition=models.Q(group__isnull=False),
                name="group_holds_role_once",
            ),
        ]
        indexes = [
            models.Index(fields=["user", "item"], name="assignment_by_user"),
            models.Index(fields=["until"], condition=models.Q(until__isnull=False), name="assignment_by_end"),
        ]
