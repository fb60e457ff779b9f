import uuid

from django.db import models
from django.utils import timezone

from participants.models import Group, User

LONGEST_IDENTIFIER = 255


class ScimToken(models.Model):
    """Lets a directory use /scim/v2/, and nothing else. Only its digest is kept."""

    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    expires_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name


class Entry(models.Model):
    """What the directory knows a user or a group by.

    The id is random, so once an old backup is restored, one that the directory remembers means no one else.
    """

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    external_id = models.CharField(max_length=LONGEST_IDENTIFIER, blank=True, db_index=True)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    modified_at = models.DateTimeField(default=timezone.now)
    version = models.PositiveBigIntegerField(default=0)

    class Meta:
        abstract = True

    def save_new_version(self, *, only_members: bool = False) -> None:
        self.modified_at = timezone.now() if self.version else self.created_at
        self.version += 1
        self.save(update_fields=["modified_at", "version"] if only_members else None)


class DirectoryUser(Entry):
    """A user whom the directory keeps. `attributes` has their names and addresses as it sent them."""

    user = models.OneToOneField(User, models.PROTECT, null=True, related_name="directory_entry")
    attributes = models.JSONField(default=dict)
    # The userName, and all the addresses, in the form in which they are looked up.
    user_name_key = models.TextField(null=True, unique=True)  # noqa: DJ001
    email_keys = models.TextField(blank=True)

    @classmethod
    def forget(cls, user_id: int) -> None:
        """Only the bare id stays, so that a list of members that still has it is not refused."""
        cls.objects.filter(user=user_id).update(
            user=None, attributes={}, user_name_key=None, email_keys="", external_id=""
        )


class DirectoryGroup(Entry):
    group = models.OneToOneField(Group, models.PROTECT, related_name="directory_entry")
