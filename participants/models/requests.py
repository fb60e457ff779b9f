from datetime import datetime, timedelta
from typing import ClassVar

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from participants.models.history import LOOSE, Change
from participants.models.users import User
from workitems.models import AccessLevel, Role, WorkItem

REQUEST_LIFE = timedelta(days=14)


class RequestState(models.TextChoices):
    OPEN = "open", ""
    APPROVED = "approved", "approved"
    DECLINED = "declined", "declined"
    WITHDRAWN = "withdrawn", "withdrawn"
    REPLACED = "replaced", "replaced by a newer request"
    MET = "met", "closed, since the access came another way"
    LAPSED = "lapsed", f"closed after {REQUEST_LIFE.days} days without a decision"
    DEACTIVATED = "deactivated", "closed, since the asker was deactivated"
    ITEM_DELETED = "item_deleted", "closed, since the item was deleted"
    NO_ITEM = "no_item", "never passed on, since there was no such item"


def lapse_line() -> datetime:
    """Whatever was asked until then has lapsed."""
    return timezone.now() - REQUEST_LIFE


class Requests(models.Manager["AccessRequest"]):
    def awaited(self, asked_after: datetime | None = None) -> models.QuerySet["AccessRequest"]:
        """Those that look open to their askers. A query that is built once passes in `lapse_line()`."""
        return self.filter(is_awaited=True, asked_at__gt=lapse_line() if asked_after is None else asked_after)

    def open(self, asked_after: datetime | None = None) -> models.QuerySet["AccessRequest"]:
        """Those that wait for a decision."""
        return self.awaited(asked_after).filter(state=RequestState.OPEN)


class AccessRequest(models.Model):
    """Someone asks for access to an item, for a higher level there, or for more time in a role.

    The asker must not learn from it whether the item exists. So `state`, which approvers see, is apart from
    `is_awaited`, which the asker sees: a request that was declined, or names no item, can still be awaited.
    """

    user = models.ForeignKey(User, models.PROTECT, related_name="access_requests")
    item = models.ForeignKey(WorkItem, models.DO_NOTHING, **LOOSE)
    # The level that is asked for. In a request for more time, the level that the asker had.
    level = models.PositiveSmallIntegerField(choices=AccessLevel)
    # In a request for more time, the role and the end that it had.
    role = models.ForeignKey(Role, models.DO_NOTHING, null=True, **LOOSE)
    ends_at = models.DateTimeField(null=True)
    message = models.TextField(blank=True)
    asked_at = models.DateTimeField(default=timezone.now)
    asked_in = models.ForeignKey(Change, models.PROTECT, null=True, related_name="+", db_index=False)
    state = models.CharField(max_length=20, choices=RequestState, default=RequestState.OPEN)
    closed_in = models.ForeignKey(Change, models.PROTECT, null=True, related_name="+", db_index=False)
    is_awaited = models.BooleanField(default=True)

    objects: ClassVar[Requests] = Requests()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["user", "item"], condition=Q(is_awaited=True), name="one_request_is_awaited"
            ),
            models.CheckConstraint(
                condition=Q(is_awaited=True) | ~Q(state=RequestState.OPEN), name="open_request_is_awaited"
            ),
        ]
        indexes = [models.Index(fields=["asked_at"], condition=Q(is_awaited=True), name="request_awaited")]

    def get_absolute_url(self) -> str:
        return reverse("access_request", args=[self.pk])

    @property
    def lapses_at(self) -> datetime:
        return self.asked_at + REQUEST_LIFE

    @property
    def is_open(self) -> bool:
        return self.state == RequestState.OPEN and self.lapses_at > timezone.now()

    @property
    def closed_at(self) -> datetime | None:
        if self.closed_in:
            return self.closed_in.at
        return None if self.is_open else self.lapses_at

    @property
    def is_for_time(self) -> bool:
        return self.ends_at is not None

    @property
    def what(self) -> str:
        """In words that follow "asks for"."""
        if self.is_for_time:
            return "more time"
        return "access" if self.level == AccessLevel.VIEW else f"{AccessLevel(self.level).label} access"

    @property
    def outcome(self) -> str:
        """In words that follow "It was". Empty while it is open."""
        state = RequestState(self.state)
        if state == RequestState.OPEN and not self.is_open:
            state = RequestState.LAPSED
        if self.closed_in is None or state not in (RequestState.APPROVED, RequestState.DECLINED):
            return state.label
        undone = ", which was undone later" if hasattr(self.closed_in, "undone_by") else ""
        return f"{state.label} by {self.closed_in.author}{undone}"
