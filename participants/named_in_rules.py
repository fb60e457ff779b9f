"""The people whom business rules name by address, and what becomes of a rule when one of them leaves."""

import uuid
from collections.abc import Collection
from dataclasses import dataclass

from django.db.models import QuerySet

from participants import mentions, people
from participants.changes import OpenChange
from participants.mentions import Form, Mention
from participants.models import EventKind, User
from participants.people import Participant
from workitems.models import App, BusinessRule, RuleAction
from workitems.schema import schema_of
from workitems.text import quoted


@dataclass(frozen=True, slots=True)
class NamedLeaver:
    """A rule that gives a role to someone who can be given none."""

    rule: BusinessRule
    who: Participant


def rules_naming_leavers(app: App) -> list[NamedLeaver]:
    """Each of the app's rules that passes someone over, once for each such person."""
    named = [
        (action.rule, mentions.parse(action.to)) for action in _actions().filter(rule__template__app=app)
    ]
    leavers = leavers_among(app.pk, {mention for _, some in named for mention in some})
    found = (NamedLeaver(rule, leavers[one]) for rule, some in named for one in some if one in leavers)
    return list(dict.fromkeys(found))


def leavers_among(app_id: int, named: Collection[Mention]) -> dict[Mention, Participant]:
    """Those who can be given no role: deactivated, or not signed up and outside the allowed domains."""
    found = people.resolve_each(app_id, [mention for mention in named if mention.form is Form.ADDRESS])
    return {
        m: who for m, who in found.items() if isinstance(who, Participant) and not people.is_assignable(who)
    }


def rules_naming(user: User) -> list[BusinessRule]:
    """In every app."""
    return list(dict.fromkeys(action.rule for action in _actions_naming(user)))


def put_successor_in_rules(change: OpenChange, leaver: User, successor: Participant) -> None:
    """Name the successor wherever a rule names the leaver. The caller holds the apps' exclusive locks."""
    actions = _actions_naming(leaver)
    for action in actions:
        written = (
            successor.written if _is_address_of(leaver, mention) else _written(mention)
            for mention in mentions.parse(action.to)
        )
        entries = {mentions.parse_one(entry): entry for entry in written}
        RuleAction.objects.filter(pk=action.pk).update(to="; ".join(entries.values()))
    for rule in dict.fromkeys(action.rule for action in actions):
        what = f"Changed the rule {quoted(rule.name)} of the template {quoted(rule.template.name)}"
        change.record(EventKind.CONFIGURED, app=rule.template.app_id, what=what)
    for app_id in {action.rule.template.app_id for action in actions}:
        App.objects.filter(pk=app_id).update(revision=uuid.uuid4())
        change.schemas[app_id] = schema_of(App.objects.get(pk=app_id))


def _actions() -> QuerySet[RuleAction]:
    naming = RuleAction.objects.filter(to__contains="@").select_related("rule__template__app")
    return naming.order_by("rule__template__app__name", "rule__template_id", "rule__position", "rule_id")


def _actions_naming(user: User) -> list[RuleAction]:
    return [one for one in _actions() if any(_is_address_of(user, m) for m in mentions.parse(one.to))]


def _is_address_of(user: User, mention: Mention) -> bool:
    return mention.form is Form.ADDRESS and mention.text == user.email


def _written(mention: Mention) -> str:
    """The name beside an address is kept, since a newcomer's account is given it."""
    if mention.form is not Form.ADDRESS:
        return f"[{mention.text}]"
    name = mention.name.replace('"', "")
    return f'"{name}" <{mention.text}>' if name else mention.text
