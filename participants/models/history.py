from typing import Any

from django.db import models
from django.utils import timezone

from participants.models.assignments import OpenResource
from participants.models.groups import Group
from participants.models.users import User
from workitems.models import Role, WorkItem


class Via(models.TextChoices):
    PAGE = "page", "in the browser"
    ADMIN = "admin", "in the configuration"
    IMPORT = "import", "by import"
    API = "api", "through the API"
    COMMAND = "command", "by command"
    DIRECTORY = "directory", "through SCIM"


class Action(models.TextChoices):
    ADD = "add"
    MANAGE = "manage"
    REMOVE_ALL = "remove_all", "Remove All"
    REMOVE_FROM_BRANCH = "remove_from_branch", "Remove from branch"
    LEAVE = "leave"
    RENAME_RESOURCE = "rename_resource", "Rename"
    REPLACE_ALL = "replace_all", "Replace All"
    ASSIGN_ALL = "assign_all", "Assign All"
    HANDOVER = "handover"
    END = "end"
    UNDO = "undo"
    CREATE = "create"
    EDIT = "edit"
    IMPORT = "import"
    COPY = "copy"
    MOVE = "move"
    DELETE = "delete"
    RESTORE = "restore"
    PURGE = "purge"
    CONFIGURE = "configure"
    STANDING = "standing"
    CREATE_GROUP = "create_group"
    RENAME_GROUP = "rename_group"
    DELETE_GROUP = "delete_group"
    RESTORE_GROUP = "restore_group"
    CARRY_OVER = "carry_over"
    CHANGE_MEMBERS = "change_members"
    CHANGE_MANAGERS = "change_managers"
    ASK = "ask", "Ask for access"
    WITHDRAW_REQUEST = "withdraw_request"
    APPROVE_REQUEST = "approve_request"
    DECLINE_REQUEST = "decline_request"


class EventKind(models.TextChoices):
    """The comment beside each names the keys of its `data`."""

    ASSIGNED = "assigned"
    UNASSIGNED = "unassigned"
    END_CHANGED = "end_changed"
    ENDED = "ended"
    CREATED = "created"  # parent
    RENAMED = "renamed"  # old, new
    RESPELLED = "respelled"  # old, new: an open resource's name, of which only the capitals changed
    VALUE_SET = "value_set"  # attribute, old, new
    MOVED = "moved"  # old, new: the parents; restricted: the restricted roles with new holders, if any
    LEFT = "left"  # child, restricted; recorded on the old parent
    DELETED = "deleted"  # child, count; recorded on the item and on its parent
    RESTORED = "restored"  # child, count; likewise
    PURGED = "purged"  # parent, name
    ROLE_DEFINED = "role_defined"  # name; old, new: {level, restricted}, or null where it does not exist
    ROLE_ENABLED = "role_enabled"  # name, template; old, new: the manage switch, or null where disabled
    CONFIGURED = "configured"  # app, what
    STANDING = "standing"  # field, old, new
    APP_ADMIN = "app_admin"  # app, new
    GROUP_CREATED = "group_created"  # name
    GROUP_RENAMED = "group_renamed"  # old, new
    GROUP_DELETED = "group_deleted"
    GROUP_RESTORED = "group_restored"
    CARRIED_OVER = "carried_over"  # It names the deleted group whose roles went to its namesake.
    GROUP_MANAGER = "group_manager"  # new; it names both the group and the user, as the next two do
    MEMBER_ADDED = "member_added"
    MEMBER_REMOVED = "member_removed"
    ASKED = "asked"  # request; this and the next three name the asker
    REQUEST_WITHDRAWN = "request_withdrawn"  # request
    REQUEST_APPROVED = "request_approved"  # request
    REQUEST_DECLINED = "request_declined"  # request


# These tell of a request for access. They change nothing themselves, so an undo passes over them.
REQUEST_KINDS = {
    EventKind.ASKED,
    EventKind.REQUEST_WITHDRAWN,
    EventKind.REQUEST_APPROVED,
    EventKind.REQUEST_DECLINED,
}
# A change can be undone if it is one of these actions and, business rules aside, has only these events.
UNDOABLE_ACTIONS = {
    Action.ADD,
    Action.APPROVE_REQUEST,
    Action.MANAGE,
    Action.REMOVE_ALL,
    Action.REMOVE_FROM_BRANCH,
    Action.LEAVE,
    Action.RENAME_RESOURCE,
    Action.REPLACE_ALL,
    Action.ASSIGN_ALL,
    Action.CREATE,
    Action.EDIT,
    Action.IMPORT,
    Action.COPY,
    Action.MOVE,
    Action.DELETE,
    Action.RESTORE,
    Action.UNDO,
}
UNDOABLE_KINDS = {
    EventKind.ASSIGNED,
    EventKind.UNASSIGNED,
    EventKind.END_CHANGED,
    EventKind.CREATED,
    EventKind.RENAMED,
    EventKind.VALUE_SET,
    EventKind.MOVED,
    EventKind.LEFT,
    EventKind.DELETED,
    EventKind.RESTORED,
}


class Record(models.Model):
    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("History is never edited.")
        super().save(*args, **kwargs)


# History outlives what it mentions, so most of its references are not enforced.
LOOSE: dict[str, Any] = {"db_constraint": False, "db_index": False, "related_name": "+"}


class Change(Record):
    """One action, however large. Without an actor, it was a command, the worker or the directory."""

    at = models.DateTimeField(default=timezone.now, db_index=True)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="changes")
    via = models.CharField(max_length=10, choices=Via)
    action = models.CharField(max_length=20, choices=Action)
    item = models.ForeignKey(WorkItem, models.DO_NOTHING, null=True, **LOOSE)
    undoes = models.OneToOneField("self", models.PROTECT, null=True, related_name="undone_by")
    submission = models.UUIDField(null=True, unique=True)

    @property
    def author(self) -> str:
        """Who did it, to stand within a sentence."""
        if self.actor:
            return str(self.actor)
        return "the directory" if self.via == Via.DIRECTORY else "the system"


class Event(Record):
    """One fact within a change."""

    change = models.ForeignKey(Change, models.PROTECT, related_name="events", db_index=False)
    kind = models.CharField(max_length=20, choices=EventKind)
    item = models.ForeignKey(WorkItem, models.DO_NOTHING, null=True, **LOOSE)
    role = models.ForeignKey(Role, models.DO_NOTHING, null=True, **LOOSE)
    user = models.ForeignKey(User, models.DO_NOTHING, null=True, **LOOSE)
    open_resource = models.ForeignKey(OpenResource, models.DO_NOTHING, null=True, **LOOSE)
    group = models.ForeignKey(Group, models.DO_NOTHING, null=True, **LOOSE)
    # The end of the role that it is about. Where that end was changed, it is the new one.
    until = models.DateTimeField(null=True)
    old_until = models.DateTimeField(null=True)
    rule = models.CharField(max_length=100, blank=True)
    data = models.JSONField(default=dict)

    class Meta:
        indexes = [
            models.Index(fields=["change", "user"], name="event_by_change"),
            models.Index(fields=["item", "change"], name="event_by_item"),
            models.Index(
                fields=["group", "change"], condition=models.Q(group__isnull=False), name="event_by_group"
            ),
        ]
