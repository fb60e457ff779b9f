"""The people and groups that business rules name, and what becomes of a rule when one leaves or is renamed.

A rule names a group in text, and a deleted group's name is free at once. So deleting one rewrites the rule
to a name that marks it as deleted, or the next group of that name would be given its roles by accident.
An address that someone gives up is free at once too, so the rule is rewritten to their new one.
"""

import re
import uuid
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, replace

from django.db.models import QuerySet

from participants import mentions, people
from participants.changes import OpenChange
from participants.mentions import Form, Mention
from participants.models import EventKind, Group, User
from participants.people import Participant
from workitems.built_once import built_once
from workitems.locks import lock_apps
from workitems.models import App, BusinessRule, RuleAction
from workitems.schema import schema_of
from workitems.text import quoted

DELETED_GROUP = re.compile(r".* \(deleted group ([0-9]+)\)")

# Entered while rules are rewritten, so that the apps' configurations can be kept from above. Each is given
# the apps' ids, and the id of a group or user that has just lost a name or an address, by that text.
around_rewriting: list[Callable[[OpenChange, set[int], Mapping[str, int]], AbstractContextManager[None]]] = []


@dataclass(frozen=True, slots=True)
class NamedLeaver:
    """A rule that gives a role to someone who can be given none."""

    rule: BusinessRule
    who: Participant


def rules_naming_leavers(app: App) -> list[NamedLeaver]:
    """Each of the app's rules that is on and passes someone over, once for each such person."""
    actions = _actions().filter(rule__template__app=app, rule__enabled=True)
    named = [(action.rule, mentions.parse(action.to)) for action in actions]
    leavers = leavers_among(app.pk, {mention for _, some in named for mention in some})
    found = (NamedLeaver(rule, leavers[one]) for rule, some in named for one in some if one in leavers)
    return list(dict.fromkeys(found))


def leavers_among(app_id: int, named: Collection[Mention]) -> dict[Mention, Participant]:
    """Who can be given no role: deactivated, deleted, or not signed up and outside the allowed domains."""
    found = people.resolve_each(app_id, [one for one in named if one.form in (Form.ADDRESS, Form.GROUP)])
    meant = {m: who if isinstance(who, Participant) else _absent_group(m) for m, who in found.items()}
    return {mention: who for mention, who in meant.items() if not people.is_assignable(who)}


def require_groups_exist(app_id: int, named: Collection[Mention]) -> None:
    """For a rule that is being saved. It may go on naming a deleted group, which could be restored."""
    groups = [one for one in named if one.form is Form.GROUP and not DELETED_GROUP.fullmatch(one.text)]
    if groups:
        people.resolve(app_id, groups)


def rules_naming(user: User) -> list[BusinessRule]:
    """In every app."""
    return list(dict.fromkeys(action.rule for action in _actions_naming(Mention(Form.ADDRESS, user.email))))


def put_successor_in_rules(change: OpenChange, leaver: User, successor: Participant) -> None:
    """Name the successor wherever a rule names the leaver. The caller holds the apps' exclusive locks."""
    _rewrite(change, Mention(Form.ADDRESS, leaver.email), lambda _: successor.written)


def apps_naming_anyone() -> set[int]:
    """The ids of the apps with a rule that names a user or a group."""
    return set(_actions().values_list("rule__template__app_id", flat=True))


def rules_naming_group(group: Group) -> list[BusinessRule]:
    return list(dict.fromkeys(action.rule for action in _actions_naming(mention_of(group))))


def put_namesake_in_rules(change: OpenChange, deleted: Group, namesake: Group) -> None:
    """Name the new group wherever a rule names the old one. The caller holds the apps' exclusive locks."""
    _rewrite(change, mention_of(deleted), lambda _: written(mention_of(namesake)))


def named_among(groups: Collection[Group]) -> set[Group]:
    """Those that some rule names, deleted or not."""
    named = [one for action in _actions() for one in mentions.parse(action.to)] if groups else []
    return {group for group in groups if any(_is_same(mention_of(group), one) for one in named)}


def names_any(group_ids: Collection[int]) -> bool:
    """Whether some rule names one of these groups, deleted or not."""
    return bool(named_among(list(Group.objects.filter(id__among=group_ids))))


@contextmanager
def following(change: OpenChange, group: Group) -> Iterator[None]:
    """Rename, delete or restore the group in the body. The rules that named it go on meaning it."""
    old = mention_of(group)
    yield
    new = mention_of(group)
    if new != old and (app_ids := _lock_apps_naming(old)):
        _rewrite(change, old, lambda _: written(new), group)
        if group.deleted_at:
            change.apps_naming_leavers |= app_ids


def follow_address(change: OpenChange, user: User, old_address: str) -> None:
    """The user's address has just changed. The rules that named them go on meaning them."""
    old = Mention(Form.ADDRESS, old_address)
    if _lock_apps_naming(old):
        _rewrite(change, old, lambda named: written(replace(named, text=user.email)), user)


def _lock_apps_naming(who: Mention) -> set[int]:
    """Waits for the rules that are running, which have read the old text and would look for that."""
    app_ids = {action.rule.template.app_id for action in _actions_naming(who)}
    lock_apps(app_ids, exclusive=True)
    return app_ids


def group_ids(names: Collection[str]) -> dict[str, int]:
    """The groups, deleted or not, that rules mean by these names. The keys are case-folded."""
    keys = {name.casefold() for name in names}
    deleted = {key: int(marked[1]) for key in keys if (marked := DELETED_GROUP.fullmatch(key))}
    return deleted | dict(Group.live.filter(key__in=keys).values_list("key", "pk"))


def mention_of(group: Group) -> Mention:
    """How a rule names the group."""
    mark = f" (deleted group {group.pk})" if group.deleted_at else ""
    return Mention(Form.GROUP, group.name[: mentions.LONGEST_NAME - len(mark)].rstrip() + mark)


def _absent_group(mention: Mention) -> Participant:
    return replace(
        Participant.of_group(Group(name=mention.text)),
        key=mentions.group_written(mention.text),
        is_active=False,
    )


def _rewrite(
    change: OpenChange, old: Mention, new: Callable[[Mention], str], renamed: Group | User | None = None
) -> None:
    """`new` is given each entry that names `old`, and answers with the text to put in its place."""
    actions = _actions_naming(old)
    app_ids = {action.rule.template.app_id for action in actions}
    with ExitStack() as stack:
        for hook in around_rewriting:
            stack.enter_context(hook(change, app_ids, {old.text: renamed.pk} if renamed else {}))
        _replace_in(actions, old, new)
    for rule in dict.fromkeys(action.rule for action in actions):
        what = f"Changed the rule {quoted(rule.name)} of the template {quoted(rule.template.name)}"
        change.record(EventKind.CONFIGURED, app=rule.template.app_id, what=what)
    for app_id in app_ids:
        App.objects.filter(pk=app_id).update(revision=uuid.uuid4())
        change.schemas[app_id] = schema_of(App.objects.get(pk=app_id))


def _replace_in(actions: list[RuleAction], old: Mention, new: Callable[[Mention], str]) -> None:
    for action in actions:
        texts = (new(one) if _is_same(old, one) else written(one) for one in mentions.parse(action.to))
        entries = {mentions.parse_one(entry): entry for entry in texts}
        RuleAction.objects.filter(pk=action.pk).update(to="; ".join(entries.values()))


def _actions() -> QuerySet[RuleAction]:
    naming = RuleAction.objects.filter(to__contains="@").select_related("rule__template__app")
    return naming.order_by("rule__template__app__name", "rule__template_id", "rule__position", "rule_id")


@built_once
def _texts() -> QuerySet[RuleAction, tuple[int, str]]:
    return _actions().order_by().values_list("pk", "to")


def _actions_naming(who: Mention) -> list[RuleAction]:
    ids = [pk for pk, to in _texts() if any(_is_same(who, named) for named in mentions.parse(to))]
    return list(_actions().filter(id__among=ids)) if ids else []


def _is_same(one: Mention, other: Mention) -> bool:
    return one.form is other.form and one.text.casefold() == other.text.casefold()


def written(mention: Mention) -> str:
    """The name beside an address is kept, since a newcomer's account is given it."""
    if mention.form is Form.GROUP:
        return mentions.group_written(mention.text)
    if mention.form is not Form.ADDRESS:
        return f"[{mention.text}]"
    name = mention.name.replace('"', "")
    return f'"{name}" <{mention.text}>' if name else mention.text
