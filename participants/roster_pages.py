"""The Participant window's three lists, a page at a time. `number` is the page's, as it was asked for."""

from datetime import datetime
from typing import Any, NamedTuple

from django.core.paginator import Page
from django.db.models import QuerySet

from participants import roster
from participants.models import Assignment, User
from participants.participant_rows import PARTICIPANT_COLUMNS, participant_in, user_in
from participants.people import Participant
from participants.user_rows import UserRow
from workitems.models import WorkItem
from workitems.paging import paged
from workitems.schema import Schema

HOLDERS_A_PAGE = 30
OTHERS_A_PAGE = 12


class Holder(NamedTuple):
    """A participant in a role on the item. `user` is None for a group or an open resource."""

    who: Participant
    user: UserRow | None
    role_id: int
    until: datetime | None


def holders(item: WorkItem, schema: Schema, text: str, number: str | None) -> Page[Holder]:
    role_ids = tuple(role.pk for role in schema.roles_on(item.template_id))
    where = roster.named(text)
    page = _holders.page(item.pk, role_ids=role_ids, number=number, size=HOLDERS_A_PAGE, where=where)
    page.object_list = [
        Holder(participant_in(item.app_id, columns), user_in(columns), role_id, until)
        for role_id, until, *columns in page.object_list
    ]
    return page


def visible_to(item: WorkItem, text: str, number: str | None) -> Page[UserRow]:
    page = _visible_to.page(item.pk, number=number, size=OTHERS_A_PAGE, where=roster.user_named(text))
    page.object_list = [UserRow(*row) for row in page.object_list]
    return page


def further_down(item: WorkItem, text: str, number: str | None) -> Page[tuple[Participant, int]]:
    """Each participant with the number of their roles."""
    page = _further_down.page(item.pk, number=number, size=OTHERS_A_PAGE, where=roster.named(text))
    page.object_list = roster.with_participants(list(page.object_list))
    return page


@paged
def _holders(item_id: int, *, role_ids: tuple[int, ...]) -> QuerySet[Assignment, Any]:
    return roster.in_order_of_roles(item_id, role_ids).values_list("role", "until", *PARTICIPANT_COLUMNS)


@paged
def _visible_to(item_id: int) -> QuerySet[User, Any]:
    return roster.inheriting(item_id).values_list(*UserRow._fields)


_further_down: paged[Any] = paged(roster.counted_below)
