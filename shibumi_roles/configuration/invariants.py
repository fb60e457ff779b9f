"""What every configuration must satisfy. Typed values are put into their canonical form on the way."""

from collections.abc import Collection
from graphlib import CycleError, TopologicalSorter

from django.db.models import Model

from participants import mentions, named_in_rules
from participants.ends import instants
from shibumi_roles.configuration import attribute_options
from shibumi_roles.configuration.faults import Fault, blaming
from shibumi_roles.configuration.names import check_names, store
from shibumi_roles.configuration.snapshot import KINDS, Snapshot, describe, owner_field
from workitems import limits, values
from workitems.models import (
    AccessLevel,
    ActionKind,
    Attribute,
    AttributeType,
    BusinessRule,
    Column,
    Conditional,
    EnabledRole,
    Operator,
    Role,
    RuleAction,
    SavedFilter,
    Section,
    SectionKind,
    Tab,
    Template,
    TemplateContent,
    TemplateKind,
    Trigger,
)
from workitems.text import listed, one_line, quoted

LONGEST_CHOICE = 200
LISTING = ("template", "columns", "filters", "condition_attribute")
# The settings that each kind takes, and those among them that it needs.
SECTION_SETTINGS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    SectionKind.FORM: (("columns",), ()),
    SectionKind.CREATE_FORM: (("template", "columns"), ("template",)),
    SectionKind.LIST: (LISTING, ("template",)),
    SectionKind.VIEW: (LISTING, ("template",)),
    SectionKind.TABLE: (LISTING, ()),
    SectionKind.IMPORT_EXPORT: ((), ()),
    SectionKind.COUNT: (("template", "total", "condition_attribute"), ("template",)),
    SectionKind.CHART: (("template", "group_by", "total", "condition_attribute"), ("template", "group_by")),
}
ACTION_SETTINGS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    ActionKind.CREATE_WORK_ITEM: (("template", "name"), ("template", "name")),
    ActionKind.ASSIGN_ROLE: (("role", "to", "to_actor", "to_holders_of", "replace", "days"), ("role",)),
    ActionKind.SET_VALUE: (("attribute", "value"), ("attribute",)),
}
TESTABLE: dict[str, tuple[str, ...]] = {
    Operator.CONTAINS: (AttributeType.TEXT,),
    Operator.ABOVE: (AttributeType.NUMBER, AttributeType.DATE),
    Operator.BELOW: (AttributeType.NUMBER, AttributeType.DATE),
}


def check(config: Snapshot) -> None:
    _check_fields(config)
    check_names(config)
    for enabled in config.enabled.values():
        if enabled.role.level != AccessLevel.EDIT:
            store(enabled, manages_roles=False)
    for attribute in config.attributes.values():
        _check_choices(attribute)
        attribute_options.check(attribute)
    _check_contents(config)
    for tab in config.all(Tab).values():
        _check_tab(config, tab)
    for section in config.all(Section).values():
        _check_section(config, section)
    for rule in config.all(BusinessRule).values():
        _check_rule(config, rule)


def check_lengths(row: Model) -> None:
    for field in row._meta.fields:
        value, limit = getattr(row, field.attname), field.max_length
        if isinstance(value, str) and limit and len(value) > limit:
            reason = f"Its {field.verbose_name} takes at most {limit} characters; this has {len(value):,}."
            raise Fault(row, field.name, reason)


def _check_fields(config: Snapshot) -> None:
    check_lengths(config.app)
    for model in KINDS:
        for row in config.all(model).values():
            for field in model._meta.fields:
                value = getattr(row, field.attname)
                if field.related_model in KINDS and value and value not in config.all(field.related_model):
                    # These two go by the name of what they point at, and that is another app's business.
                    nameless = model in (Column, EnabledRole)
                    blamed = getattr(row, owner_field(model)) if nameless else row
                    word = KINDS[field.related_model][0]
                    raise Fault(blamed, field.name, f"The chosen {word} belongs to another app.")
                if field.choices and value not in dict(field.flatchoices):
                    raise Fault(row, field.name, f"{quoted(str(value))} is not a known {field.name}.")
            check_lengths(row)
    for template in config.templates.values():
        if config.children[template.pk] - config.templates.keys():
            raise Fault(template, "children", "An allowed child belongs to another app.")
    for tab in config.all(Tab).values():
        if config.visible_to[tab.pk] - config.roles.keys():
            raise Fault(tab, "visible_to", "It is limited to a role of another app.")


def _check_choices(attribute: Attribute) -> None:
    if not isinstance(attribute.choices, list) or not all(isinstance(c, str) for c in attribute.choices):
        raise Fault(attribute, "choices", "Its choices must be a list of texts.")
    choices = [one_line(choice) for choice in attribute.choices]
    if bool(choices) != (attribute.type == AttributeType.CHOICE):
        reason = "Only the type choice has choices." if choices else "It needs at least one choice."
        raise Fault(attribute, "choices", reason)
    seen = set()
    for choice in choices:
        if not 0 < len(choice) <= LONGEST_CHOICE:
            raise Fault(attribute, "choices", f"A choice takes from 1 to {LONGEST_CHOICE} characters.")
        if choice.casefold() in seen:
            raise Fault(attribute, "choices", f"The choice {quoted(choice)} is there twice.")
        seen.add(choice.casefold())
    store(attribute, choices=choices)


def _check_contents(config: Snapshot) -> None:
    contents = config.all(TemplateContent)
    levels = {pk: _level_of(content, contents) for pk, content in contents.items()}
    brought = {t: config.of(t, TemplateContent) for t in config.templates.values()}
    try:
        order = list(TopologicalSorter({t: [c.child for c in brought[t]] for t in brought}).static_order())
    except CycleError as error:
        loop = error.args[1][::-1]
        chain = " → ".join(template.name for template in loop)
        raise Fault(loop[0], "contents", f"It would contain itself: {chain}.") from None
    for content in contents.values():
        parent = contents[content.under_id].child if content.under_id else content.template
        _require_child(config, content, "child", parent, content.child)
    depth: dict[Template, int] = {}
    size: dict[Template, int] = {}
    for template in order:
        depth[template] = max((levels[c.pk] + depth[c.child] for c in brought[template]), default=0)
        size[template] = sum(1 + size[c.child] for c in brought[template])
        if depth[template] >= limits.DEPTH:
            raise Fault(template, "contents", f"Its contents would go more than {limits.DEPTH} levels deep.")
        if size[template] > limits.RULE_ITEMS:
            raise Fault(template, "contents", f"It would bring more than {limits.RULE_ITEMS:,} items.")


def _level_of(content: TemplateContent, contents: dict[int, TemplateContent]) -> int:
    chain = [content]
    while under_id := chain[-1].under_id:
        if contents[under_id].template_id != content.template_id:
            raise Fault(content, "under", "It can only stand under another content of the same template.")
        if contents[under_id] in chain:
            raise Fault(content, "under", "It would stand under itself.")
        chain.append(contents[under_id])
    return len(chain)


def _check_tab(config: Snapshot, tab: Tab) -> None:
    _check_condition(tab, [tab.template])
    if tab.held_here_only and not config.visible_to[tab.pk]:
        raise Fault(tab, "held_here_only", "It asks for a role held on the item, but is limited to no role.")
    for role_id in sorted(config.visible_to[tab.pk]) if tab.held_here_only else ():
        _require_enabled(config, tab, "visible_to", config.roles[role_id], [tab.template])


def _check_section(config: Snapshot, section: Section) -> None:
    columns, filters = config.of(section, Column), config.of(section, SavedFilter)
    _check_settings(section, SECTION_SETTINGS, columns=columns, filters=filters)
    home = section.tab.template
    shown = [home] if section.kind == SectionKind.FORM else within_reach(config, home, section.kind)
    if section.template:
        if section.kind in (SectionKind.LIST, SectionKind.CREATE_FORM):
            _require_child(config, section, "template", home, section.template)
        elif section.template not in shown:
            raise Fault(section, "template", f"{section.template.plural} cannot occur below {home.plural}.")
        shown = [section.template]
    seen = set()
    for column in columns:
        _require_own(column, "attribute", column.attribute, shown)
        _require_enabled(config, column, "role", column.role, shown)
        if (column.attribute_id, column.role_id) in seen:
            raise Fault(column, "", "It is there twice.")
        seen.add((column.attribute_id, column.role_id))
    for saved in filters:
        if not saved.condition_attribute:
            raise Fault(saved, "condition_attribute", "It needs a condition.")
        _check_condition(saved, shown)
    _check_condition(section, shown)
    _require_own(section, "group_by", section.group_by, shown)
    _require_own(section, "total", section.total, shown)
    if section.group_by and section.group_by.type not in (AttributeType.CHOICE, AttributeType.BOOLEAN):
        raise Fault(section, "group_by", f"{section.group_by.name} is neither a choice nor a yes or no.")
    if section.total and section.total.type != AttributeType.NUMBER:
        raise Fault(section, "total", f"{section.total.name} is not a number, so it cannot be added up.")


def within_reach(config: Snapshot, home: Template, kind: str) -> list[Template]:
    """The templates whose items a section of this kind can show."""
    reach = config.below(home.pk) | (set() if kind == SectionKind.VIEW else {home.pk})
    if home.kind != TemplateKind.ITEM:
        # It looks at its parent's subtree. Until it is allowed somewhere, that could hold anything.
        for parent in [pk for pk in config.templates if home.pk in config.children[pk]] or config.templates:
            reach |= {parent} | config.below(parent)
    return [template for pk, template in config.templates.items() if pk in reach]


def _check_rule(config: Snapshot, rule: BusinessRule) -> None:
    for field, trigger in (("attribute", Trigger.ATTRIBUTE_CHANGED), ("role", Trigger.ROLE_CHANGED)):
        if getattr(rule, field) and rule.trigger != trigger:
            raise Fault(rule, field, f"Only a rule that runs when {trigger.label.lower()} watches one.")
    _require_own(rule, "attribute", rule.attribute, [rule.template])
    _require_enabled(config, rule, "role", rule.role, [rule.template])
    _check_condition(rule, [rule.template])
    created = None
    for action in config.of(rule, RuleAction):
        store(action, name=one_line(action.name))
        _check_settings(action, ACTION_SETTINGS)
        target = created if action.on_created else rule.template
        if target is None:
            raise Fault(action, "on_created", "No Create Work Item action comes before it.")
        if action.template:
            _require_child(config, action, "template", target, action.template)
            created = action.template
        elif action.role:
            _require_enabled(config, action, "role", action.role, [target])
            _check_recipients(config, action)
        elif action.attribute:
            _require_own(action, "attribute", action.attribute, [target])
            with blaming(action, "value"):
                store(action, value=values.clean_preset(action.attribute, action.value))
            if action.attribute.required and not action.value:
                raise Fault(action, "value", f"It would clear {action.attribute}, which is required.")


def _check_recipients(config: Snapshot, action: RuleAction) -> None:
    ends = (mentions.END_SUFFIX.search(entry) for entry in mentions.entries(action.to))
    if any(end and instants.DAY.match(end[1]) for end in ends):
        raise Fault(action, "to", "A rule takes no date. To end the role, give it a number of days.")
    with blaming(action, "to"):
        named = mentions.parse(action.to)
        named_in_rules.require_groups_exist(config.app.pk, named)
    if not (named or action.to_actor or action.to_holders_of):
        raise Fault(action, "to", "It needs someone to give the role to.")
    if action.to_holders_of:
        home = action.rule.template
        above = [t for t in config.templates.values() if t != home and home.pk in config.below(t.pk)]
        _require_enabled(config, action, "to_holders_of", action.to_holders_of, [home, *above])


def _check_settings(
    row: Section | RuleAction, settings: dict[str, tuple[tuple[str, ...], tuple[str, ...]]], **parts: object
) -> None:
    taken, needed = settings[row.kind]
    for field in dict.fromkeys(field for fields, _ in settings.values() for field in fields):
        given = parts[field] if field in parts else getattr(row, field)
        word = field.removesuffix("_attribute").replace("_", " ")
        if given and field not in taken:
            raise Fault(row, field, f"The kind {row.get_kind_display()} takes no {quoted(word)}.")
        if not given and field in needed:
            raise Fault(row, field, f"The kind {row.get_kind_display()} needs a {quoted(word)}.")


def _check_condition(row: Conditional, templates: Collection[Template]) -> None:
    attribute, test = row.condition_attribute, Operator(row.condition_operator)
    if attribute is None:
        if row.condition_value:
            raise Fault(row, "condition_attribute", "Its condition has a value but no attribute.")
        store(row, condition_operator=Operator.IS.value)
        return
    _require_own(row, "condition_attribute", attribute, templates)
    if attribute.type not in TESTABLE.get(test, AttributeType.values):
        kinds = listed(list(TESTABLE[test]), "or")
        raise Fault(row, "condition_operator", f"“{test.label}” tests a {kinds}; {attribute} is not one.")
    with blaming(row, "condition_value"):
        value = values.clean(attribute, row.condition_value)
    if bool(value) == (test in (Operator.EMPTY, Operator.FILLED)):
        wants = "takes no" if value else "needs a"
        raise Fault(row, "condition_value", f"The test “{test.label}” {wants} value.")
    store(row, condition_value=value)


def _require_child(config: Snapshot, row: Model, field: str, parent: Template, child: Template) -> None:
    if child.pk not in config.children[parent.pk]:
        raise Fault(row, field, f"{child.name} is not an allowed child of {parent.name}.")


def _require_own(row: Model, field: str, attribute: Attribute | None, among: Collection[Template]) -> None:
    if attribute and attribute.template not in among:
        names = listed([template.name for template in among], "or")
        raise Fault(row, field, f"It needs an attribute of {names}, not {describe(attribute)}.")


def _require_enabled(
    config: Snapshot, row: Model, field: str, role: Role | None, among: Collection[Template]
) -> None:
    if role and not any((template.pk, role.pk) in config.enabled for template in among):
        names = listed([template.name for template in among], "or")
        raise Fault(row, field, f"The role {role.name} is not enabled on {names}.")
