import re
from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property
from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.models import PermissionsMixin
from django.db import models
from django.utils import timezone

from workitems.access import configurable_apps
from workitems.sql import BytewiseTextField, insert_rows
from workitems.text import fold

INVITATION_LIFE = timedelta(days=14)


class Invitation(models.TextChoices):
    """Where things stand with someone who has not signed up."""

    NOT_SENT = "not_sent", "Not invited"
    INVITED = "invited", "Invited"
    EXPIRED = "expired", "Expired"
    NOT_DELIVERED = "not_delivered", "Not delivered"


class Summaries(models.TextChoices):
    """How often someone who has signed up is mailed about their new roles."""

    PROMPTLY = "promptly", "As they are given"
    DAILY = "daily", "Once a day"
    NEVER = "never", "Never"


class Users(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=(username or "").strip().lower())


class User(AbstractBaseUser, PermissionsMixin):
    email = models.EmailField("address", unique=True)
    name = models.CharField(max_length=150, blank=True)
    folded_name = BytewiseTextField(editable=False, db_index=True)
    is_active = models.BooleanField("active", default=True)
    is_guest = models.BooleanField(
        "guest", default=False, help_text="Works on items as their roles allow, but sees no other people."
    )
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    accepted_at = models.DateTimeField("signed up", null=True, editable=False)
    invited_at = models.DateTimeField("last invited", null=True, editable=False)
    invited_by = models.ForeignKey("self", models.SET_NULL, null=True, editable=False, related_name="+")
    undelivered = models.BooleanField(default=False, editable=False)
    time_zone = models.CharField(max_length=64, default="UTC", db_default="UTC", editable=False)
    summaries = models.CharField(
        max_length=10,
        choices=Summaries,
        default=Summaries.PROMPTLY,
        db_default=Summaries.PROMPTLY,
        editable=False,
    )

    objects: ClassVar[Users] = Users()

    USERNAME_FIELD = EMAIL_FIELD = "email"

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=~models.Q(is_guest=True, is_superuser=True),
                name="no_guest_is_enterprise_admin",
                violation_error_message="A guest cannot be an enterprise admin.",
            )
        ]

    def __str__(self) -> str:
        return self.name or self.email

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.email = self.email.strip().lower()
        self.folded_name = fold(str(self))
        fields = kwargs.get("update_fields")
        renamed = fields is None or bool({"name", "email"} & set(fields))
        if fields and renamed:
            kwargs["update_fields"] = {*fields, "folded_name"}
        super().save(*args, **kwargs)
        if renamed:
            SearchWord.index([self])

    @cached_property
    def is_staff(self) -> bool:
        """Whether the Django admin lets them in."""
        return self.is_superuser or configurable_apps(self).exists()

    @property
    def invitation(self) -> Invitation | None:
        if self.accepted_at:
            return None
        if self.undelivered:
            return Invitation.NOT_DELIVERED
        if self.invited_at is None:
            return Invitation.NOT_SENT
        return (
            Invitation.EXPIRED if self.invited_at + INVITATION_LIFE < timezone.now() else Invitation.INVITED
        )


class SearchWord(models.Model):
    """A word by which a user is found. A range over its index completes a prefix among any number."""

    word = BytewiseTextField()
    user = models.ForeignKey(User, models.CASCADE, related_name="words")

    class Meta:
        indexes = [models.Index(fields=["word", "user"], name="search_word")]

    @classmethod
    def index(cls, users: Sequence[User]) -> None:
        cls.objects.filter(user_id__among=[user.pk for user in users]).delete()
        insert_rows(cls, ["word", "user_id"], [(word, user.pk) for user in users for word in _words(user)])


def _words(user: User) -> set[str]:
    name, address = fold(user.name), fold(user.email)
    return {address, address.partition("@")[2], *name.split(), *re.findall(r"[^\W_]+", f"{name} {address}")}
