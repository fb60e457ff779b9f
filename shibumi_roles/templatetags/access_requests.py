"""The requests that wait for the user's decision, as Home and the Participant window list them."""

from dataclasses import dataclass
from typing import Any

from django import template
from django.core.paginator import Page

from participants.ends import limits
from participants.models import AccessRequest
from participants.people import Participant
from participants.picking import domains
from participants.requests import approvers, deciding, terms
from participants.views.replies import Request
from workitems.models import Role, WorkItem
from workitems.schema import schema_of

register = template.Library()

REQUESTS_A_PAGE = 5


@dataclass(frozen=True, slots=True)
class WaitingRow:
    """`role` is the one to approve it with in one click. There is none where an end has to be chosen."""

    asked: AccessRequest
    role: Role | None = None

    @property
    def who(self) -> Participant:
        return Participant.of_user(self.asked.user)


@dataclass(frozen=True, slots=True)
class WaitingList:
    page: Page[AccessRequest]
    rows: list[WaitingRow]
    outside: set[str]


@register.simple_tag(takes_context=True)
def waiting_anywhere(context: Any) -> WaitingList | None:
    if not (page := _page(context["request"])):
        return None
    return _listed(context["request"], page, [WaitingRow(asked) for asked in page])


@register.simple_tag(takes_context=True)
def waiting_on(context: Any, item: WorkItem) -> WaitingList | None:
    request, schema = context["request"], schema_of(item.app)
    if not (page := _page(request, item.pk)):
        return None
    ending = terms.access_ends(item, [asked.user_id for asked in page])
    own_limits = limits.EndLimits(request.user, schema, [item.pk])

    def row(asked: AccessRequest) -> WaitingRow:
        role = approvers.role_asked_for(asked, schema)
        needs_end = asked.is_for_time or asked.user_id in ending or own_limits.latest_end(item.pk, role)
        return WaitingRow(asked, None if needs_end else role)

    return _listed(request, page, list(map(row, page)))


def _page(request: Request, item_id: int | None = None) -> Page[AccessRequest]:
    number = request.GET.get("waiting")
    return deciding.page_to_decide(request.user, item_id, number=number, size=REQUESTS_A_PAGE)


def _listed(request: Request, page: Page[AccessRequest], rows: list[WaitingRow]) -> WaitingList:
    addresses = [asked.user.email for asked in page]
    return WaitingList(page, rows, domains.outside_among(addresses, member=request.user.email))
