import uuid
from typing import Any, ClassVar

from django.contrib.auth.models import Group as DjangoGroup
from django.db import models
from django.utils import timezone

from participants.models.users import User
from workitems.sorting import SortNameField
from workitems.sql import BytewiseTextField
from workitems.text import fold


class LiveGroups(models.Manager["Group"]):
    def get_queryset(self) -> models.QuerySet["Group"]:
        return super().get_queryset().filter(deleted_at=None)


class Group(models.Model):
    """A named set of users that holds roles as one. Once deleted it holds none, but history still names it.

    It shares its id with one of Django's own groups, which guardian's rows and the members refer to.
    """

    id = models.BigIntegerField(primary_key=True, editable=False)
    name = models.CharField(max_length=150)
    key = BytewiseTextField(editable=False)
    folded_name = BytewiseTextField(editable=False)
    sort_name = SortNameField(editable=False, db_default="")
    is_synced = models.BooleanField("from a directory", default=False, editable=False)
    # Rises with each change of members, so a preview can tell that it is stale without reading them.
    revision = models.PositiveBigIntegerField(default=0, editable=False)
    managers = models.ManyToManyField(User, related_name="managed_groups", blank=True)
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    deleted_at = models.DateTimeField(null=True, editable=False)

    objects: ClassVar[models.Manager["Group"]] = models.Manager()
    live: ClassVar[LiveGroups] = LiveGroups()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["key"], condition=models.Q(deleted_at=None), name="group_name_unique"
            )
        ]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.key, self.folded_name = self.name.casefold(), fold(self.name)
        if self.pk is None:
            # Django's names are unique for good, whereas a deleted group's name is free again.
            self.pk = DjangoGroup.objects.create(name=f"participants:{uuid.uuid4()}").pk
            kwargs["force_insert"] = True
        if "name" in (fields := kwargs.get("update_fields") or ()):
            kwargs["update_fields"] = {*fields, "key", "folded_name", "sort_name"}
        super().save(*args, **kwargs)


class Membership(models.Model):
    """One user in one group. These are the rows behind Django's `user.groups`, joined to our `Group`."""

    user = models.ForeignKey(User, models.DO_NOTHING, related_name="memberships")
    group = models.ForeignKey(Group, models.DO_NOTHING, related_name="memberships")

    class Meta:
        managed = False
        db_table = "participants_user_groups"
