"""Whom the rules of a kept configuration meant.

A rule names people and groups in text, and an address or a group's name can pass to someone else. So each
kept action also has a list, `named`, with the text of each entry and the id of its user or group.
"""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from participants import mentions, named_in_rules
from participants.mentions import Form, Mention
from participants.models import Event, EventKind, Group, User
from shibumi_roles.configuration.dumping import Entry
from workitems.errors import Invalid


def actions_naming_anyone(definition: Entry) -> Iterator[Entry]:
    for template in definition.get("templates", ()):
        for rule in template.get("rules", ()):
            yield from (action for action in rule.get("actions", ()) if "@" in action.get("to", ""))


def mention_in(text: str) -> Mention | None:
    """Whom an entry of a rule names, or None if only an earlier release could read it."""
    try:
        return mentions.parse_one(text)
    except Invalid:
        return None


def note_ids(definition: Entry, former_names: Mapping[str, int]) -> None:
    """`former_names` has the ids of groups and users that lost a name or an address a moment ago, by it."""
    entries: list[dict[str, Any]] = []
    for action in actions_naming_anyone(definition):
        action["named"] = [{"text": text} for text in mentions.entries(action["to"])]
        entries += action["named"]
    named = [(entry, who) for entry in entries if (who := mention_in(entry["text"]))]
    addresses = [who.text for _, who in named if who.form is Form.ADDRESS]
    users = dict(User.objects.filter(email__in=addresses).values_list("email", "pk"))
    users |= former_names
    groups = named_in_rules.group_ids([who.text for _, who in named if who.form is Form.GROUP])
    groups |= {name.casefold(): pk for name, pk in former_names.items()}
    for entry, who in named:
        if who.form is Form.ADDRESS:
            entry["user"] = users.get(who.text)
        elif who.form is Form.GROUP:
            entry["group"] = groups.get(who.text.casefold())


def name_as_now(definition: Entry, kept_at: datetime) -> list[str]:
    """Rewrite each rule to name the same people and groups as they are known now. Says where that differs."""
    notes = []
    for action in actions_naming_anyone(definition):
        pairs = [(entry["text"], _as_now(entry, kept_at)) for entry in action.pop("named")]
        if changed := [(then, now) for then, now in pairs if then != now]:
            action["to"] = "; ".join(dict.fromkeys(now for _, now in pairs))
            notes += [f"A rule named {then}, who is {now} now. It was updated." for then, now in changed]
    return list(dict.fromkeys(notes))


def _as_now(entry: Entry, kept_at: datetime) -> str:
    text: str = entry["text"]
    then = mention_in(text)
    if then and then.form is Form.GROUP:
        unknown = Group(pk=0, name=then.text, deleted_at=kept_at)
        now = named_in_rules.mention_of(Group.objects.filter(pk=entry["group"]).first() or unknown)
    elif then and then.form is Form.ADDRESS:
        user_id = entry["user"] or _first_to_give_up(then.text, kept_at)
        now = Mention(Form.ADDRESS, User.objects.get(pk=user_id).email, then.name) if user_id else then
    else:
        return text
    return text if now == then else named_in_rules.written(now)


def _first_to_give_up(address: str, since: datetime) -> int | None:
    """For an address that had no account then: who got one under it, and has changed it since."""
    changes = Event.objects.filter(item=None, kind=EventKind.STANDING, data__field="email", data__old=address)
    return changes.filter(change__at__gte=since).order_by("pk").values_list("user", flat=True).first()
