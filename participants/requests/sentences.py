"""A request in history. The asking links to the decision, and the decision to the asking."""

from collections.abc import Iterable

from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from participants.models import REQUEST_KINDS, AccessRequest, Event, EventKind, RequestState

WORDS = {
    EventKind.ASKED: "asked for {what}{place} (request {number}, {outcome})",
    EventKind.REQUEST_WITHDRAWN: "withdrew their {request} for {what}{place}",
    EventKind.REQUEST_APPROVED: "approved {request}, from {asker}, for {what}{place}",
    EventKind.REQUEST_DECLINED: "declined {request}, from {asker}, for {what}{place}",
}
# A change that closed a request in another way may lie in the history of a hidden item.
CLOSED_ON_THE_ITEM = {RequestState.APPROVED, RequestState.DECLINED, RequestState.WITHDRAWN}


def requests_in(events: Iterable[Event]) -> dict[int, AccessRequest]:
    ids = {event.data["request"] for event in events if event.kind in REQUEST_KINDS}
    requests = AccessRequest.objects.select_related("closed_in__actor", "closed_in__undone_by")
    return requests.filter(id__among=ids).in_bulk() if ids else {}


def about_request(event: Event, request: AccessRequest, asker: SafeString, item: SafeString) -> SafeString:
    """`asker` and `item` are their names, as HTML. `item` is empty where there is none to name."""
    asked_in = request.asked_in_id if item else None
    closed_in = request.closed_in_id if item and request.state in CLOSED_ON_THE_ITEM else None
    return format_html(
        WORDS[EventKind(event.kind)],
        what=request.what,
        place=format_html(" {} {}", "on" if request.is_for_time else "to", item or "an item"),
        number=request.pk,
        outcome=_leading_to(closed_in, request, request.outcome or "waiting"),
        request=_leading_to(asked_in, request, f"request {request.pk}"),
        asker=asker,
    )


def _leading_to(change_id: int | None, request: AccessRequest, text: str) -> str:
    if change_id is None:
        return text
    page = reverse("history", args=[request.item_id], query={"before": change_id + 1})
    return format_html('<a href="{}">{}</a>', page, text)
