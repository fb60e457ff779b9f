"""Home's list of roles that are about to end: the user's own, and those whose end they set."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import Q
from django.utils import timezone

from participants.ceiling import above_ceiling
from participants.ends.wording import SOON
from participants.held import group_ids_of
from participants.keys import RELATIONS
from participants.models import Assignment, User
from participants.people import Participant, shares_name
from participants.roster import participant_of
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


def about_to_end(user: User, page_number: str | None) -> tuple[Page[Any], list[EndingRole]]:
    """The soonest come first. Someone else's role is listed only while the user can still manage it."""
    group_ids = {row["group_id"] for row in group_ids_of(user)}
    theirs = Q(user=user) | Q(group_id__among=group_ids)
    if not user.is_guest:
        theirs |= Q(end_set_by=user) & ~above_ceiling(user)
    ending = Assignment.objects.filter(theirs, until__lte=timezone.now() + SOON, item__deletion__isnull=True)
    rows = ending.select_related("item", "role", *RELATIONS).annotate(has_namesake=shares_name("user__"))
    page = Paginator(rows.order_by("until", "pk"), ROLES_A_PAGE).get_page(page_number)

    def described(row: Assignment) -> EndingRole:
        who = None if user.is_guest or row.user_id == user.pk else participant_of(row)
        return EndingRole(row.item, row.role, row.until, who, who is None or row.group_id in group_ids)

    return page, [described(row) for row in page]
