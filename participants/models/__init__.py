from participants.models.assignments import Assignment, OpenResource
from participants.models.history import Action, Change, Event, EventKind, Via
from participants.models.mail import InvitationLink, Message, MessageKind, MessageState
from participants.models.users import INVITATION_LIFE, Invitation, SearchWord, User

__all__ = [
    "INVITATION_LIFE",
    "Action",
    "Assignment",
    "Change",
    "Event",
    "EventKind",
    "Invitation",
    "InvitationLink",
    "Message",
    "MessageKind",
    "MessageState",
    "OpenResource",
    "SearchWord",
    "User",
    "Via",
]
