"""Events in plain words. Each sentence follows its actor's name, and is HTML with users' text escaped."""

from collections.abc import Collection, Mapping
from typing import Any

from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.text import Truncator

from participants.ends import wording
from participants.history.group_sentences import about_group
from participants.history.names import Names
from participants.keys import ParticipantKey, ParticipantKind
from participants.models import REQUEST_KINDS, Action, Change, Event, EventKind
from participants.people import Participant
from participants.requests.sentences import about_request
from workitems import values
from workitems.errors import Refusal
from workitems.models import AccessLevel, Attribute
from workitems.text import counted, listed, quoted

NOTHING = SafeString("")
LONGEST_NAME = 80

# What the actor did, and the word that leads on to the item where they began.
HEADLINES = {
    Action.ADD: ("added participants", "to"),
    Action.MANAGE: ("changed roles", "on"),
    Action.REMOVE_ALL: ("used Remove All", "on"),
    Action.REMOVE_FROM_BRANCH: ("used Remove from branch", "on"),
    Action.LEAVE: ("gave up their roles", "on"),
    Action.RENAME_RESOURCE: ("renamed an open resource", ""),
    Action.REPLACE_ALL: ("used Replace All", "on"),
    Action.ASSIGN_ALL: ("used Assign All", "on"),
    Action.HANDOVER: ("handed over someone’s roles", ""),
    Action.END: ("ended roles whose time was up", "on"),
    Action.UNDO: ("undid an earlier change", "to"),
    Action.CREATE: ("added work", ""),
    Action.EDIT: ("made changes", "to"),
    Action.IMPORT: ("imported a file", ""),
    Action.COPY: ("made a copy", ""),
    Action.MOVE: ("made a move", ""),
    Action.DELETE: ("deleted items", ""),
    Action.RESTORE: ("restored from the trash", ""),
    Action.PURGE: ("cleared out the trash", ""),
    Action.CONFIGURE: ("changed the configuration", ""),
    Action.STANDING: ("changed an account", ""),
    Action.CREATE_GROUP: ("made a group", ""),
    Action.RENAME_GROUP: ("renamed a group", ""),
    Action.DELETE_GROUP: ("deleted a group", ""),
    Action.RESTORE_GROUP: ("restored a group", ""),
    Action.CARRY_OVER: ("carried over a deleted group’s roles", ""),
    Action.CHANGE_MEMBERS: ("changed a group’s members", ""),
    Action.CHANGE_MANAGERS: ("changed a group’s managers", ""),
    Action.ASK: ("asked for access", "to"),
    Action.WITHDRAW_REQUEST: ("withdrew a request", "on"),
    Action.APPROVE_REQUEST: ("approved a request", "on"),
    Action.DECLINE_REQUEST: ("declined a request", "on"),
}
TOTALS = {
    EventKind.CREATED: ("item", "created"),
    EventKind.ASSIGNED: ("role", "given"),
    EventKind.UNASSIGNED: ("role", "taken away"),
    EventKind.END_CHANGED: ("role", "given another end"),
    EventKind.ENDED: ("role", "ended"),
    EventKind.VALUE_SET: ("value", "set"),
    EventKind.RENAMED: ("item", "renamed"),
    EventKind.RESPELLED: ("open resource", "renamed"),
    EventKind.MOVED: ("item", "moved"),
    EventKind.LEFT: ("item", "moved out"),
    EventKind.DELETED: ("item", "deleted"),
    EventKind.RESTORED: ("item", "restored"),
    EventKind.PURGED: ("item", "purged"),
    EventKind.CONFIGURED: ("part", "configured"),
    EventKind.ROLE_DEFINED: ("role", "defined"),
    EventKind.ROLE_ENABLED: ("role setting", "changed"),
    EventKind.STANDING: ("account setting", "changed"),
    EventKind.APP_ADMIN: ("app admin", "changed"),
    EventKind.GROUP_CREATED: ("group", "made"),
    EventKind.GROUP_RENAMED: ("group", "renamed"),
    EventKind.GROUP_DELETED: ("group", "deleted"),
    EventKind.GROUP_RESTORED: ("group", "restored"),
    EventKind.CARRIED_OVER: ("group", "carried over"),
    EventKind.MEMBER_ADDED: ("member", "added"),
    EventKind.MEMBER_REMOVED: ("member", "removed"),
    EventKind.GROUP_MANAGER: ("group manager", "changed"),
    EventKind.ASKED: ("request", "made"),
    EventKind.REQUEST_WITHDRAWN: ("request", "withdrawn"),
    EventKind.REQUEST_APPROVED: ("request", "approved"),
    EventKind.REQUEST_DECLINED: ("request", "declined"),
}
ROLE_EVENTS: dict[str, str] = {
    EventKind.ASSIGNED: "gave {who} the role {role}{on}{until}",
    EventKind.UNASSIGNED: "took the role {role}{on} from {who}{had_it}",
    EventKind.END_CHANGED: "let {who} have the role {role}{on} {changed}",
    EventKind.ENDED: "ended the role {role}{on} for {who}{had_it}",
}
STANDINGS = {
    ("is_active", True): "reactivated {}",
    ("is_active", False): "deactivated {}",
    ("is_guest", True): "made {} a guest",
    ("is_guest", False): "made {} a full user, no longer a guest",
    ("is_superuser", True): "made {} an enterprise admin",
    ("is_superuser", False): "removed {} as an enterprise admin",
    ("signed_up", True): "set up the account of {}",
    ("second_factor", True): "turned on two-step sign-in for {}",
    ("second_factor", False): "turned off two-step sign-in for {}",
    ("single_sign_on", True): "tied the account of {} to single sign-on",
    ("single_sign_on", False): "untied the account of {} from single sign-on",
    ("erased", True): "erased {}",
    ("password_set", True): "set the password of {}",
}


def headline(change: Change, names: Names) -> SafeString:
    did, word = HEADLINES[Action(change.action)]
    return format_html("{}{}", did, _place(word, change.item_id, names) if word else "")


def totals(counts: Mapping[str, int]) -> str:
    return listed(
        [f"{counted(counts[kind], noun)} {verb}" for kind, (noun, verb) in TOTALS.items() if kind in counts]
    )


def sentence(event: Event, names: Names) -> SafeString:
    if event.kind in REQUEST_KINDS:
        request = names.requests[event.data["request"]]
        return about_request(event, request, _who(event, names), _item(event.item_id, names))
    if event.item_id is None and event.group_id:
        group = names.people[ParticipantKey(ParticipantKind.GROUP, event.group_id)]
        user = _name(names.people.user(event.user_id)) if event.user_id else NOTHING
        return about_group(event, _name(group), user)
    if event.item_id is None:
        return _about_account(event, names) if event.user_id else _about_configuration(event, names)
    if event.kind in ROLE_EVENTS:
        return _about_role(event, names)
    data, item = event.data, _item(event.item_id, names) or "an item"
    match event.kind:
        case EventKind.CREATED:
            return format_html("created {}{}", item, _place("under", data["parent"], names))
        case EventKind.RENAMED:
            return format_html("renamed {} from {} to {}", item, quoted(data["old"]), quoted(data["new"]))
        case EventKind.RESPELLED:
            return format_html("renamed the open resource {} to {}", quoted(data["old"]), quoted(data["new"]))
        case EventKind.VALUE_SET:
            return _value_set(event, names)
        case EventKind.MOVED:
            old = _place("from", data["old"], names) if data["old"] else " from the top level"
            new = _place("to", data["new"], names) if data["new"] else " to the top level"
            return format_html("moved {}{}{}{}", item, old, new, _new_holders(event, names))
        case EventKind.LEFT:
            child = _item(data["child"], names) or "an item"
            return format_html("moved {} out of {}{}", child, item, _new_holders(event, names))
        case EventKind.PURGED:
            return format_html("purged {} for good", item)
    return _trash(event, names)


def _about_role(event: Event, names: Names) -> SafeString:
    role = names.roles.get(event.role_id) if event.role_id else None
    return format_html(
        ROLE_EVENTS[event.kind],
        who=_who(event, names),
        role=_bold(role or "that was since deleted"),
        on=_place("on", event.item_id, names),
        until=wording.with_end("", event.until),
        had_it=wording.with_end(", who had it", event.until) if event.until else "",
        changed=wording.changed(event.old_until, event.until),
    )


def _new_holders(event: Event, names: Names) -> SafeString:
    if not (role_ids := event.data.get("restricted")):
        return NOTHING
    return format_html(", which brought it under new holders of {}", restricted_roles(role_ids, names.roles))


def restricted_roles(role_ids: Collection[int], role_names: Mapping[int, str]) -> str:
    """Such as "the restricted role Finance": plain text, for history and for the mail about a move."""
    known = [role_names[pk] for pk in role_ids if pk in role_names]
    named = [f"the restricted role{'s' if len(known) > 1 else ''} {listed(known)}"] if known else []
    return listed(named + ["a restricted role that was since deleted"] * (len(known) < len(role_ids)))


def _trash(event: Event, names: Names) -> SafeString:
    child, below = event.data["child"], event.data["count"] - 1
    place = _place("under", event.item_id, names) if child != event.item_id else ""
    if event.kind == EventKind.RESTORED:
        return format_html("restored {}{}", _item(child, names) or "an item", place)
    if child not in names.restorable:
        return format_html("deleted {}{}", _item(child, names) or "an item", place)
    others = f", with {counted(below, 'item')} below it" if below else ""
    return format_html("deleted {}{}{}", _bold(names.restorable[child].name), place, others)


def _value_set(event: Event, names: Names) -> SafeString:
    attribute = names.attributes[event.data["attribute"]]
    old, new = (_value(attribute, event.data[key]) + _renamed(event, key, names) for key in ("old", "new"))
    words = "changed {name}{on} from {old} to {new}" if old else "set {name}{on} to {new}"
    return format_html(
        words if new else "cleared {name}{on}, which was {old}",
        name=_bold(attribute.name),
        on=_place("on", event.item_id, names),
        old=old,
        new=new,
    )


def _renamed(event: Event, key: str, names: Names) -> str:
    today = names.choices.today(event.change_id, event.data["attribute"], event.data[key])
    return "" if today == event.data[key] else f" (now {quoted(today)})"


def _value(attribute: Attribute, value: str) -> str:
    try:
        # The attribute may have had another type then.
        shown = values.display(attribute, value) if values.clean(attribute, value) == value else value
    except Refusal:
        shown = value
    return shown and quoted(shown)


def _about_account(event: Event, names: Names) -> SafeString:
    who, data = _who(event, names), event.data
    if event.kind == EventKind.APP_ADMIN:
        words = "made {} an admin of {}" if data["new"] else "removed {} as an admin of {}"
        return format_html(words, who, _bold(names.apps.get(data["app"], "an app")))
    if known := STANDINGS.get((data["field"], data["new"])):
        return format_html(known, who)
    what = "address" if data["field"] == "email" else data["field"]
    if not data["old"]:
        return format_html("gave {} the {} {}", who, what, quoted(data["new"]))
    old, new = quoted(data["old"]), quoted(data["new"])
    return format_html("changed the {} of {} from {} to {}", what, who, old, new)


def _about_configuration(event: Event, names: Names) -> SafeString:
    data = event.data
    if event.kind == EventKind.CONFIGURED:
        app = names.apps.get(data["app"]) if len(names.apps) > 1 else None
        where = format_html(" in {}", _bold(app)) if app else ""
        return format_html("{}{}{}", data["what"][:1].lower(), data["what"][1:], where)
    role, old, new = _bold(data["name"]), data["old"], data["new"]
    if event.kind == EventKind.ROLE_DEFINED:
        if old and new:
            return format_html("changed the role {} from {} to {}", role, _meaning(old), _meaning(new))
        words = "defined the role {} as {}" if new else "withdrew the role {}, which was {}"
        return format_html(words, role, _meaning(new or old))
    template = names.templates.get(data["template"])
    if old is None or new is None:
        words = "enabled the role {} on {}" if old is None else "disabled the role {} on {}"
    else:
        words = "let {} manage roles on {}" if new else "stopped {} from managing roles on {}"
    return format_html(words, role, template.plural if template else "a template that was since deleted")


def _meaning(role: Mapping[str, Any]) -> str:
    return f"{AccessLevel(role['level']).label} level{' (restricted)' if role['restricted'] else ''}"


def _who(event: Event, names: Names) -> SafeString:
    return _name(names.people[ParticipantKey.of(event)])


def _name(who: Participant) -> SafeString:
    if who.is_open_resource:
        return format_html('<b class="open-resource" title="Open resource">{}</b>', who.name)
    return format_html('<b title="{}">{}</b>', who.email or "Group", who.label)


def _item(item_id: int | None, names: Names) -> SafeString:
    """The item's name, linked if it can be opened. Empty if the item is hidden."""
    if names.here and item_id == names.here.pk:
        return SafeString("this item")
    if item_id and (item := names.readable.get(item_id)):
        name = Truncator(item.name).chars(LONGEST_NAME)
        link = format_html('<a href="{}">{}</a>', item.get_absolute_url(), name)
        if parent := names.told_apart_by.get(item.pk):
            return format_html(
                '{} <span class="muted">({})</span>', link, Truncator(parent).chars(LONGEST_NAME)
            )
        return link
    return _bold(names.purged[item_id]) if item_id in names.purged else NOTHING


def _place(word: str, item_id: int | None, names: Names) -> SafeString:
    """Such as " on Apollo". Empty if the item is hidden, and where "on this item" goes without saying."""
    if word == "on" and names.here and item_id == names.here.pk:
        return NOTHING
    return format_html(" {} {}", word, item) if (item := _item(item_id, names)) else NOTHING


def _bold(text: str) -> SafeString:
    return format_html("<b>{}</b>", Truncator(text).chars(LONGEST_NAME))
