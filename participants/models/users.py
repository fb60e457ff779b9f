from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, ClassVar

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.models import PermissionsMixin
from django.db import models
from django.utils import timezone
from django.utils.functional import lazy

from participants.addresses import stored_form
from participants.search_words import words_of
from workitems.access import Person, configurable_apps
from workitems.built_once import built_once
from workitems.models import App
from workitems.sorting import SortNameField
from workitems.sql import BytewiseTextField, insert_rows
from workitems.text import fold

INVITATION_LIFE = timedelta(days=14)


@built_once
def _configurable_app_ids(user: Person) -> models.QuerySet[App, int]:
    return configurable_apps(user).order_by().values_list("pk", flat=True)


def _without_invitation() -> str:
    """Where there is single sign-on, nobody needs an invitation: the directory's people never get one."""
    return "Not signed in yet" if settings.SSO_BUTTONS else "Not invited"


class Invitation(models.TextChoices):
    """Where things stand with someone who has not signed up."""

    NOT_SENT = "not_sent", lazy(_without_invitation, str)()
    INVITED = "invited", "Invited"
    EXPIRED = "expired", "Expired"
    NOT_DELIVERED = "not_delivered", "Not delivered"

    @classmethod
    def of(
        cls, accepted_at: datetime | None, undelivered: object, invited_at: datetime | None
    ) -> "Invitation | None":
        """From a user's fields of these names."""
        if accepted_at:
            return None
        if undelivered:
            return cls.NOT_DELIVERED
        if invited_at is None:
            return cls.NOT_SENT
        return cls.EXPIRED if invited_at + INVITATION_LIFE < timezone.now() else cls.INVITED


class Summaries(models.TextChoices):
    """How often someone who has signed up is mailed about their new roles."""

    PROMPTLY = "promptly", "As they are given"
    DAILY = "daily", "Once a day"
    NEVER = "never", "Never"


class Users(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=stored_form(username or ""))


class User(AbstractBaseUser, PermissionsMixin):
    email = models.EmailField("address", unique=True)
    name = models.CharField(max_length=150, blank=True)
    folded_name = BytewiseTextField(editable=False, db_index=True)
    sort_name = SortNameField(editable=False, db_default="", db_index=True)
    # The real address of an account whose `email` is a stand-in; see participants.duplicates.
    shared_address = models.EmailField(null=True, editable=False, db_index=True)  # noqa: DJ001
    added_by_admin = models.BooleanField(default=False, db_default=False, editable=False)
    deactivations = models.PositiveIntegerField(default=0, db_default=0, editable=False)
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
        self.email = stored_form(self.email)
        self.folded_name = fold(str(self))
        fields = kwargs.get("update_fields")
        renamed = fields is None or bool({"name", "email"} & set(fields))
        if fields and renamed:
            kwargs["update_fields"] = {*fields, "folded_name", "sort_name"}
        super().save(*args, **kwargs)
        if renamed:
            SearchWord.index([self])

    def get_session_auth_hash(self) -> str:
        return self.since_deactivation(super().get_session_auth_hash())

    def get_session_auth_fallback_hash(self) -> Iterator[str]:
        return map(self.since_deactivation, super().get_session_auth_fallback_hash())

    def since_deactivation(self, proof: str) -> str:
        """Ties what a session or a reset link is checked against to the time since the last deactivation."""
        return f"{proof}:{self.deactivations}" if self.deactivations else proof

    @cached_property
    def is_staff(self) -> bool:
        """Whether the Django admin lets them in."""
        return self.is_superuser or bool(self.configurable_app_ids)

    @cached_property
    def configurable_app_ids(self) -> frozenset[int]:
        """For choosing which links a page offers. A check of rights asks `configurable_apps` afresh."""
        return frozenset(_configurable_app_ids(self))

    @property
    def is_erased(self) -> bool:
        """Erasing leaves a stand-in address that has the user's own number."""
        return not self.is_active and self.email.endswith(f"@erased-{self.pk}.invalid")

    @property
    def invitation(self) -> Invitation | None:
        return Invitation.of(self.accepted_at, self.undelivered, self.invited_at)


class SearchWord(models.Model):
    """A word by which a user is found. A range over its index completes a prefix among any number."""

    word = BytewiseTextField()
    user = models.ForeignKey(User, models.CASCADE, related_name="words")

    class Meta:
        indexes = [models.Index(fields=["word", "user"], name="search_word")]

    @classmethod
    def index(cls, users: Sequence[User]) -> None:
        cls.objects.filter(user_id__among=[user.pk for user in users]).delete()
        rows = [(word, user.pk) for user in users for word in words_of(user.name, user.email)]
        insert_rows(cls, ["word", "user_id"], rows)
