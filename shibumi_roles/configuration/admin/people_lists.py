"""Finding users: the search and the filters of their list."""

import re
from typing import Any

from django.contrib import admin
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.http import HttpRequest
from django.utils import timezone

from participants import duplicates
from participants.models import INVITATION_LIFE, Invitation, Message, MessageState, SearchWord, User
from participants.suggestions import LAST_CHARACTER
from workitems.models import App, AppGrant
from workitems.text import fold, one_line


def with_details(users: QuerySet[User]) -> QuerySet[User]:
    """With the apps that each administers, and the error of the last mail to them."""
    # A message that is merged into another, or still to be tried, says nothing about delivery.
    tried = Message.objects.exclude(state=MessageState.MERGED).exclude(attempts=0, error="")
    latest = tried.filter(user=OuterRef("pk")).order_by("-pk").values("error")[:1]
    return users.annotate(last_error=Subquery(latest)).prefetch_related("appgrant_set__content_object")


def matching(users: QuerySet[User], text: str) -> QuerySet[User]:
    """Those in whose name or address each typed word starts a word, found through an index."""
    for word in re.findall(r"[^\s,<>]+", fold(one_line(text)))[:5]:
        hits = SearchWord.objects.filter(word__gte=word, word__lt=word + LAST_CHARACTER)
        users = users.filter(pk__in=hits.values("user_id"))
    return users


class Filter(admin.SimpleListFilter):
    def options(self) -> dict[str, tuple[str, Q]]:
        """For each value in the address, its label and whom it keeps."""
        raise NotImplementedError

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(value, label) for value, (label, _) in self.options().items()]

    def queryset(self, request: HttpRequest, queryset: QuerySet[User]) -> QuerySet[User]:
        if not (value := self.value()):
            return queryset
        option = self.options().get(value)
        return queryset.filter(option[1]) if option else queryset.none()


class ByStanding(Filter):
    title = parameter_name = "standing"

    def options(self) -> dict[str, tuple[str, Q]]:
        return {
            "active": ("Active", Q(is_active=True)),
            "deactivated": ("Deactivated", Q(is_active=False)),
            "guest": ("Guest", Q(is_guest=True)),
            "enterprise_admin": ("Enterprise admin", Q(is_superuser=True)),
            "duplicate": ("Shares an address", duplicates.is_one_of_several()),
        }


class ByApp(Filter):
    title = "app administered"
    parameter_name = "administers"

    def options(self) -> dict[str, tuple[str, Q]]:
        admins = AppGrant.objects.values("user_id")
        return {"any": ("Any app", Q(pk__in=admins))} | {
            str(app.pk): (app.name, Q(pk__in=admins.filter(content_object=app))) for app in App.objects.all()
        }


class ByInvitation(Filter):
    title = parameter_name = "invitation"

    def options(self) -> dict[str, tuple[str, Q]]:
        waiting, oldest = Q(accepted_at=None, undelivered=False), timezone.now() - INVITATION_LIFE
        states = {
            Invitation.INVITED: waiting & Q(invited_at__gte=oldest),
            Invitation.EXPIRED: waiting & Q(invited_at__lt=oldest),
            Invitation.NOT_DELIVERED: Q(accepted_at=None, undelivered=True),
            Invitation.NOT_SENT: waiting & Q(invited_at=None),
        }
        return {"open": ("Not signed up", Q(accepted_at=None))} | {
            state.value: (state.label, kept) for state, kept in states.items()
        }


FILTERS = (ByStanding, ByApp, ByInvitation)
