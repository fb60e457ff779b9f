from participants.models.assignments import Assignment, OpenResource
from participants.models.groups import Group, Membership
from participants.models.guest_stay import GuestStay
from participants.models.history import (
    REQUEST_KINDS,
    UNDOABLE_ACTIONS,
    UNDOABLE_KINDS,
    Action,
    Change,
    Event,
    EventKind,
    Via,
)
from participants.models.mail import InvitationLink, Message, MessageKind, MessageState
from participants.models.mail_server import MailServer
from participants.models.requests import REQUEST_LIFE, AccessRequest, RequestState
from participants.models.users import INVITATION_LIFE, Invitation, SearchWord, Summaries, User

__all__ = [
    "INVITATION_LIFE",
    "REQUEST_KINDS",
    "REQUEST_LIFE",
    "UNDOABLE_ACTIONS",
    "UNDOABLE_KINDS",
    "AccessRequest",
    "Action",
    "Assignment",
    "Change",
    "Event",
    "EventKind",
    "Group",
    "GuestStay",
    "Invitation",
    "InvitationLink",
    "MailServer",
    "Membership",
    "Message",
    "MessageKind",
    "MessageState",
    "OpenResource",
    "RequestState",
    "SearchWord",
    "Summaries",
    "User",
    "Via",
]
