"""What happened to a group, in plain words. Its roles are told like anyone's."""

from django.utils.html import format_html
from django.utils.safestring import SafeString

from participants.models import Event, EventKind
from workitems.text import quoted

WORDS = {
    EventKind.GROUP_CREATED: "made {group}",
    EventKind.GROUP_DELETED: "deleted {group}",
    EventKind.GROUP_RESTORED: "restored {group}",
    EventKind.CARRIED_OVER: "carried the roles of {group} over to the new group of that name",
    EventKind.MEMBER_ADDED: "added {user} to {group}",
    EventKind.MEMBER_REMOVED: "removed {user} from {group}",
}
MANAGER_WORDS = {True: "made {user} a manager of {group}", False: "removed {user} as a manager of {group}"}


def about_group(event: Event, group: SafeString, user: SafeString) -> SafeString:
    """The sentence for an event about a group. `group` and `user` are their names, as HTML."""
    data = event.data
    if event.kind == EventKind.GROUP_RENAMED:
        return format_html("renamed the group {} to {}", quoted(data["old"]), quoted(data["new"]))
    words = (
        MANAGER_WORDS[data["new"]] if event.kind == EventKind.GROUP_MANAGER else WORDS[EventKind(event.kind)]
    )
    return format_html(words, group=format_html("the group {}", group), user=user)
