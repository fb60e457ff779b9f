"""What is left to do before an app is fit for use. An app admin reads it, so it names and counts no item."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

from django.db.models import Model, OuterRef

from participants import named_in_rules
from participants.held import with_users
from participants.models import Assignment
from participants.people import Participant, users_to_name
from shibumi_roles.configuration.snapshot import Snapshot
from workitems.models import App, BusinessRule, Role, RuleAction, Section, Tab, Template, WorkItem
from workitems.schema import Schema, schema_of
from workitems.sql import finds
from workitems.text import listed, quoted

MOST_ADMINS_NAMED = 3


class Gap(Enum):
    NO_TEMPLATE = auto()
    TEMPLATE_HAS_NO_PLACE = auto()
    NO_OPEN_TAB = auto()
    EMPTY_TAB = auto()
    ROLE_ENABLED_NOWHERE = auto()
    RESTRICTED_ROLE_NOT_HELD = auto()
    RULE_DOES_NOTHING = auto()
    RULE_NAMES_LEAVER = auto()


@dataclass(frozen=True, slots=True)
class Unfinished:
    """One thing to do. It is mended on the admin's `page` of `row`."""

    gap: Gap
    problem: str
    advice: str
    row: Model
    page: str = "change"


def unfinished(app: App) -> list[Unfinished]:
    config = Snapshot(app.pk)
    return [*_templates(config), *_tabs(config, schema_of(config.app)), *_roles(config), *_rules(config)]


def _templates(config: Snapshot) -> Iterator[Unfinished]:
    if not config.templates:
        advice = "Add the one at the top first, such as a program."
        yield Unfinished(Gap.NO_TEMPLATE, "There is no template yet.", advice, config.app, "templates")
    tops = {pk for pk, template in config.templates.items() if template.top_level}
    placed = tops.union(*map(config.below, tops))
    for pk, template in config.templates.items():
        if pk not in placed:
            yield Unfinished(
                Gap.TEMPLATE_HAS_NO_PLACE,
                f"Nothing can hold {template.plural}, so none can be created.",
                "Allow them at top level, or as children of a template that can be created.",
                template,
            )


def newly_without_open_tab(before: Schema, after: Schema) -> list[str]:
    """A warning for each template whose last open tab a change has limited or deleted."""
    lines = (
        _no_open_tab(template)
        for pk, template in after.templates.items()
        if pk in before.templates and _has_open_tab(before, pk) and not _has_open_tab(after, pk)
    )
    return [f"{line.problem} {line.advice}" for line in lines]


def _has_open_tab(schema: Schema, template_id: int) -> bool:
    return any(tab.gate.is_open for tab in schema.tabs_of(template_id))


def _no_open_tab(template: Template) -> Unfinished:
    return Unfinished(
        Gap.NO_OPEN_TAB,
        f"{template.plural} have no tab that is open to everyone.",
        "Some readers may get an empty page. Add a tab with no roles and no condition.",
        template,
        "tabs",
    )


def _tabs(config: Snapshot, schema: Schema) -> Iterator[Unfinished]:
    for template in config.templates.values():
        if not _has_open_tab(schema, template.pk):
            yield _no_open_tab(template)
        for tab in config.of(template, Tab):
            if not config.of(tab, Section):
                problem = f"The tab {quoted(tab.name)} of {template.plural} has no sections."
                yield Unfinished(Gap.EMPTY_TAB, problem, "Add a form or a list.", tab, "sections")


def _roles(config: Snapshot) -> Iterator[Unfinished]:
    unheld = _unheld({pk for pk, role in config.roles.items() if role.restricted})
    for role in config.roles.values():
        templates = [template for pk, template in config.templates.items() if (pk, role.pk) in config.enabled]
        if not templates and not role.built_in:
            yield Unfinished(
                Gap.ROLE_ENABLED_NOWHERE,
                f"The role {role.name} is enabled on no template.",
                "Nobody can be given it until it is.",
                role,
            )
        elif role.pk in unheld:
            yield Unfinished(
                Gap.RESTRICTED_ROLE_NOT_HELD,
                f"Nobody holds the restricted role {role.name}.",
                _who_can_give(config, role, templates),
                templates[0],
                "items",
            )


def _unheld(role_ids: set[int]) -> set[int]:
    """Those that no active person holds outside the trash. An open resource or an empty group is nobody.

    Assignments have no index by role. So each query stops at its first holder, and only the last reads them
    all. The item is asked for in a subquery, since with a join SQLite would start from every item.
    """
    live = Assignment.objects.filter(finds(WorkItem.objects.filter(pk=OuterRef("item_id"))))
    held = with_users(live, active=True).values_list("role_id", flat=True)
    while role_ids and (found := set(held.filter(role__in=role_ids)[:1])):
        role_ids = role_ids - found
    return role_ids


def _who_can_give(config: Snapshot, role: Role, templates: list[Template]) -> str:
    admins = users_to_name().filter(is_superuser=True, is_active=True).order_by("sort_name", "pk")
    names = [Participant.of_user(user).label for user in admins[:MOST_ADMINS_NAMED]]
    such_as = f", such as {listed(names, 'or')}," if names else ""
    advice = (
        f"Only an enterprise admin{such_as} can give it, "
        f"in the Participant window of {listed([template.plural for template in templates], 'or')}."
    )
    giving = (one.rule for one in config.all(RuleAction).values() if one.role == role and one.rule.enabled)
    rules = [quoted(rule.name) for rule in dict.fromkeys(giving)]
    return f"{advice} It can also come from the rule {listed(rules, 'or')}." if rules else advice


def _rules(config: Snapshot) -> Iterator[Unfinished]:
    for rule in config.all(BusinessRule).values():
        if not config.of(rule, RuleAction):
            problem = f"The rule {quoted(rule.name)} has no actions."
            yield Unfinished(Gap.RULE_DOES_NOTHING, problem, "Add one, or delete the rule.", rule)
    for named in named_in_rules.rules_naming_leavers(config.app):
        yield Unfinished(
            Gap.RULE_NAMES_LEAVER,
            f"The rule {quoted(named.rule.name)} names {_as_leaver(named.who)}.",
            "The rule skips them. Name someone else.",
            named.rule,
        )


def _as_leaver(who: Participant) -> str:
    if who.is_group:
        return f"the group {quoted(who.name)}, which no longer exists"
    return f"{who.email}, who {'cannot be invited' if who.is_active else 'is deactivated'}"
