"""Home's list of roles that are about to end: the user's own, and those whose end they set."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import Q, QuerySet
from django.utils import timezone

from participants.ceiling import above_ceiling
from participants.ends.wording import SOON
from participants.held import group_ids_of, held_by
from participants.keys import RELATIONS
from participants.models import Assignment, User
from participants.people import Participant, shares_name
from participants.roster import participant_of
from workitems.built_once import built_once
from workitems.models import Role, WorkItem

ROLES_A_PAGE = 8


@dataclass(frozen=True, slots=True)
class EndingRole:
    """`who` is None where it is the user themselves, and for a guest, who is told of no group."""

    item: WorkItem
    role: Role
    until: datetime | None
    who: Participant | None
    is_own: bool


def about_to_end(user: User, page_number: str | None) -> tuple[Page[Any] | None, list[EndingRole]]:
    """The soonest come first. Someone else's role is listed only while the user can still manage it."""
    soon = timezone.now() + SOON
    # Most often there is none, which is far cheaper to find out than what the user can manage.
    if not _concerning.exists(user, soon):
        return None, []
    page = Paginator(_listed_ids(user, soon), ROLES_A_PAGE).get_page(page_number)
    group_ids = {row["group_id"] for row in _group_ids(user)}

    def described(row: Assignment) -> EndingRole:
        who = None if user.is_guest or row.user_id == user.pk else participant_of(row)
        return EndingRole(row.item, row.role, row.until, who, who is None or row.group_id in group_ids)

    return page, [described(row) for row in _rows(list(page))]


@built_once
def _concerning(user: User, soon: datetime) -> QuerySet[Assignment]:
    return Assignment.objects.filter(held_by(user) | Q(end_set_by=user.pk), until__lte=soon)


@built_once
def _listed_ids(user: User, soon: datetime) -> QuerySet[Assignment, int]:
    listed = held_by(user) if user.is_guest else held_by(user) | Q(end_set_by=user.pk) & ~above_ceiling(user)
    ending = Assignment.objects.filter(listed, until__lte=soon, item__deletion__isnull=True)
    return ending.order_by("until", "pk").values_list("pk", flat=True)


@built_once
def _rows(ids: Collection[int]) -> QuerySet[Assignment]:
    rows = Assignment.objects.filter(id__among=ids).select_related("item", "role", *RELATIONS)
    return rows.annotate(has_namesake=shares_name("user__")).order_by("until", "pk")


_group_ids = built_once(group_ids_of)
