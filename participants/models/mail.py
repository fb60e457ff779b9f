from django.db import models
from django.utils import timezone

from participants.models.history import Change
from participants.models.users import User


class MessageKind(models.TextChoices):
    ROLES = "roles", "New roles"  # Goes out as an invitation to someone who has not signed up by then.
    INVITATION = "invitation"
    RESET = "reset", "Password reset"
    RESTRICTED_MOVE = "restricted_move", "A move to new holders of a restricted role"
    RULE_LEAVERS = "rule_leavers", "Rules name someone who has left"
    ROLES_ENDING = "roles_ending", "Roles that are about to end"
    ADDRESS_CHANGED = "address_changed", "A change of address"
    REQUEST = "request", "A request for access"
    REQUEST_DECIDED = "request_decided", "The answer to a request"


class MessageState(models.TextChoices):
    QUEUED = "queued"
    SENT = "sent"
    MERGED = "merged", "Merged into another"
    DROPPED = "dropped", "Nothing left to say"
    FAILED = "failed", "Refused by the mail server"


class Message(models.Model):
    """A mail to send. Its text is composed when it goes out."""

    user = models.ForeignKey(User, models.CASCADE, related_name="messages")
    kind = models.CharField(max_length=20, choices=MessageKind)
    change = models.ForeignKey(Change, models.PROTECT, null=True, related_name="messages")
    # The message whose mail tells of this one's change too.
    merged_into = models.ForeignKey("self", models.CASCADE, null=True, related_name="merged")
    # Where it goes, if that is not wherever the user gets mail by then.
    address = models.EmailField(blank=True, default="", db_default="")
    # The path that its reader was on their way to when they asked for it.
    landing = models.TextField(blank=True, default="", db_default="")
    # For mail about new roles that is held for later, the time at which it falls due.
    queued_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=10, choices=MessageState, default=MessageState.QUEUED)
    attempts = models.PositiveIntegerField(default=0)
    # Also the lease: a worker pushes it ahead before sending, so an abandoned message falls due again.
    next_try = models.DateTimeField(default=timezone.now)
    error = models.TextField(blank=True)
    # When the server first refused its content. Some days later it is given up.
    refused_since = models.DateTimeField(null=True)
    # What the giver of the roles wrote to go with them.
    note = models.TextField(blank=True, default="", db_default="")

    class Meta:
        indexes = [models.Index(fields=["state", "next_try"], name="message_due")]
        constraints = [
            models.UniqueConstraint(
                fields=["user"],
                condition=models.Q(kind=MessageKind.RULE_LEAVERS, state=MessageState.QUEUED),
                name="one_leaver_notice_waits",
            )
        ]

    @property
    def recipient(self) -> str:
        return self.address or self.user.shared_address or self.user.email


class InvitationLink(models.Model):
    """The digest of a token that was mailed. The token itself is stored nowhere."""

    user = models.ForeignKey(User, models.CASCADE, related_name="links")
    digest = models.CharField(max_length=64, unique=True)
    sent_at = models.DateTimeField(default=timezone.now)
