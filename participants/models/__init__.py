from participants.models.assignments import Assignment, OpenResource
from participants.models.groups import Group, Membership
from participants.models.guest_stay import GuestStay
from participants.models.history import (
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
from participants.models.users import INVITATION_LIFE, Invitation, SearchWord, Summaries, User

__all__ = [
    "INVITATION_LIFE",
    "UNDOABLE_ACTIONS",
    "UNDOABLE_KINDS",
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
    "SearchWord",
    "Summaries",
    "User",
    "Via",
]
