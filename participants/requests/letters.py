"""What the mails about a request say. Like all mail, they tell only what their reader can see by then."""

from dataclasses import dataclass, field

from django.conf import settings

from participants.ends import instants
from participants.held import roles_of
from participants.mail import listing
from participants.mail.listing import Listing
from participants.mail.notes import Note
from participants.models import (
    REQUEST_LIFE,
    AccessRequest,
    Event,
    EventKind,
    Message,
    MessageKind,
    RequestState,
)
from participants.requests.deciding import decidable
from workitems.access import readable_among
from workitems.text import listed, one_line, quoted

KINDS = {MessageKind.REQUEST, MessageKind.REQUEST_DECIDED}
EVENT_KINDS = [EventKind.ASKED, EventKind.REQUEST_APPROVED, EventKind.REQUEST_DECLINED]


@dataclass(frozen=True, slots=True)
class RequestText:
    subject: str
    lead: str
    button: str
    url: str
    notes: list[Note] = field(default_factory=list)
    items: Listing | None = None


def text_of(message: Message) -> RequestText | None:
    """None if there is nothing left to say."""
    event = Event.objects.get(change=message.change_id, kind__in=EVENT_KINDS)
    if message.kind == MessageKind.REQUEST:
        request = decidable(message.user).filter(pk=event.data["request"]).first()
        return _to_approver(message, request) if request else None
    request = AccessRequest.objects.get(pk=event.data["request"])
    return _to_asker(message, request) if readable_among(message.user, [request.item_id]) else None


def _to_approver(message: Message, request: AccessRequest) -> RequestText:
    asker = request.user
    asks = f"asks for {request.what} {'on' if request.is_for_time else 'to'} {quoted(request.item.name)}"
    # Anyone can choose their name, so the address says who this is.
    lead = f"{asker.email}{', a guest,' if asker.is_guest else ''} {asks}."
    if request.role_id and request.ends_at:
        held = (
            roles_of(asker).filter(role=request.role_id, until=request.ends_at).select_related("role").first()
        )
        last_day = instants.shown(request.ends_at, instants.zone_of(message.user))
        lead += f" They are {held.role.name} until {last_day}." if held else ""
    lead += (
        f" Opening the request decides nothing. Without a decision it closes after {REQUEST_LIFE.days} days."
    )
    return RequestText(
        one_line(f"{asker} {asks}"),
        one_line(lead),
        "Open the request",
        settings.SITE_URL + request.get_absolute_url(),
        [Note(one_line(str(asker)), request.message)] if request.message else [],
    )


def _to_asker(message: Message, request: AccessRequest) -> RequestText | None:
    decider = None if message.user.is_guest or message.change is None else message.change.actor
    name, decided = one_line(str(decider or "")), RequestState(request.state).label
    about = f"request for {request.what} {'on' if request.is_for_time else 'to'} {quoted(request.item.name)}"
    subject = one_line(f"{name} {decided} your {about}" if name else f"Your {about} was {decided}")
    url = settings.SITE_URL + request.item.get_absolute_url()
    if request.state == RequestState.DECLINED:
        notes = [Note(name, message.note)] if message.note else []
        return RequestText(subject, "Your access stays as it is.", "Open the item", url, notes)
    if not (roles := _roles_given(message, request)):
        return None
    # Business rules may have given more in the same change.
    given = listing.roles_given(message.user, message.change_id or 0)
    lead = one_line(f"You are now {listed(roles)}.")
    return RequestText(subject, lead, "Open the item", url, items=given if given.total > 1 else None)


def _roles_given(message: Message, request: AccessRequest) -> list[str]:
    """Those that still stand, each with its end."""
    given = Event.objects.filter(
        change=message.change_id, change__undone_by=None, item=request.item_id, user=message.user
    )
    held = roles_of(message.user).filter(item=request.item_id, group=None, role__in=given.values("role"))
    zone = instants.zone_of(message.user)
    return [
        f"{name} until {instants.shown(until, zone)}" if until else name
        for name, until in held.order_by("role__position", "role_id").values_list("role__name", "until")
    ]
