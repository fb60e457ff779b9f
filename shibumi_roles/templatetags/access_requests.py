"""The requests that wait for the user's decision, as Home and the Participant window list them."""

from dataclasses import dataclass
from typing import Any

from django import template
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet

from participants.ends import limits
from participants.models import AccessRequest, RequestState
from participants.people import Participant
from participants.picking import domains
from participants.requests import approvers, deciding, terms
from participants.views.replies import Request
from workitems.built_once import built_once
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


@built_once
def _undecided(item_id: int | None) -> QuerySet[AccessRequest]:
    """Most often nobody is asking, which is far cheaper to find out than who may decide."""
    return _on(item_id, AccessRequest.objects.filter(is_awaited=True, state=RequestState.OPEN))


def _on(item_id: int | None, requests: QuerySet[AccessRequest]) -> QuerySet[AccessRequest]:
    return requests if item_id is None else requests.filter(item=item_id)


def _page(request: Request, item_id: int | None = None) -> Page[AccessRequest] | None:
    if not _undecided.exists(item_id):
        return None
    requests = _on(item_id, deciding.decidable(request.user))
    return Paginator(requests, REQUESTS_A_PAGE).get_page(request.GET.get("waiting"))


def _listed(request: Request, page: Page[AccessRequest], rows: list[WaitingRow]) -> WaitingList:
    addresses = [asked.user.email for asked in page]
    return WaitingList(page, rows, domains.outside_among(addresses, member=request.user.email))
