"""Writes an app's definition file. Keys that have their default value are left out."""

import hashlib
import json
import re
from typing import Any

import tomli_w

from shibumi_roles.configuration import attribute_options
from shibumi_roles.configuration.defined import columns_key
from shibumi_roles.configuration.roles import manages_at_first
from shibumi_roles.configuration.snapshot import Snapshot
from workitems.locks import lock_apps, writing
from workitems.models import (
    BUILT_IN_ROLES,
    AccessLevel,
    App,
    Attribute,
    BusinessRule,
    Column,
    Conditional,
    EnabledRole,
    Operator,
    RuleAction,
    SavedFilter,
    Section,
    SectionKind,
    Tab,
    Template,
    TemplateContent,
    TemplateKind,
)
from workitems.models.naming import Named

Entry = dict[str, Any]

# A comment, so that it means nothing to a load. It depends only on the content, so two dumps stay alike.
FIRST_LINE = "# Made from configuration {}. Keep this line, so that an upload can notice newer edits.\n"
FINGERPRINT = re.compile(r"^\ufeff?# Made from configuration ([0-9a-f]{16})", re.MULTILINE)


def dump_app(app: App, *, marked: bool = False) -> str:
    """The app's definition file, as TOML.

    A `marked` file starts with a line that says which configuration it was made from.
    """
    # Reading takes several queries, and no configuration change may commit between two of them.
    with writing():
        lock_apps([app.pk])
        definition = definition_of(Snapshot(app.pk))
    first_line = FIRST_LINE.format(fingerprint(definition)) if marked else ""
    return first_line + tomli_w.dumps(definition, indent=2)


def fingerprint(definition: Entry) -> str:
    return hashlib.sha256(json.dumps(definition, sort_keys=True).encode()).hexdigest()[:16]


def fingerprint_in(text: str) -> str:
    """That of the configuration which a file was dumped from. Empty if the file does not say."""
    return found[1] if (found := FINGERPRINT.search(text)) else ""


def definition_of(config: Snapshot) -> Entry:
    """The content of the app's file."""
    roles = [
        _named(role, level=role.access_level.name.lower(), restricted=role.restricted)
        for role in config.roles.values()
        if not role.built_in
    ]
    templates = [_template(config, template) for template in config.templates.values()]
    return _named(config.app, roles=roles, templates=templates)


def _given(**keys: Any) -> Entry:
    return {
        key: value.api_name if isinstance(value, Named) else value for key, value in keys.items() if value
    }


def _named(row: Named, **keys: Any) -> Entry:
    return _given(name=row.name, api_name=row.api_name, **keys)


def _template(config: Snapshot, template: Template) -> Entry:
    entry = _named(
        template, kind=template.kind != TemplateKind.ITEM and template.kind, top_level=template.top_level
    )
    if not template.sidebar_create:
        entry["sidebar_create"] = False
    return entry | _given(
        children=[
            child.api_name for pk, child in config.templates.items() if pk in config.children[template.pk]
        ],
        roles=_enabled_roles(config.of(template, EnabledRole)),
        attributes=[_named(a, **attribute_options.written(a)) for a in config.of(template, Attribute)],
        contents=_contents(config.of(template, TemplateContent), None),
        tabs=[_tab(config, tab) for tab in config.of(template, Tab)],
        rules=[_rule(config, rule) for rule in config.of(template, BusinessRule)],
    )


def _enabled_roles(rows: list[EnabledRole]) -> list[Entry]:
    usual_order = [row.role.api_name for row in rows[: len(BUILT_IN_ROLES)]] == list(BUILT_IN_ROLES)
    entries = []
    for row in rows:
        if row.role.level == AccessLevel.EDIT and row.manages_roles != manages_at_first(row.role):
            entries.append({"role": row.role.api_name, "manages_roles": row.manages_roles})
        elif not (usual_order and row.role.built_in):
            entries.append({"role": row.role.api_name})
    return entries


def _contents(rows: list[TemplateContent], under_id: int | None) -> list[Entry]:
    return [
        _given(name=row.name, template=row.child, contents=_contents(rows, row.pk))
        for row in rows
        if row.under_id == under_id
    ]


def _tab(config: Snapshot, tab: Tab) -> Entry:
    sections = [_section(config, section) for section in config.of(tab, Section)]
    plain_form = sections and sections[0].keys() == {"kind", "fields"}
    return _given(
        name=tab.name,
        visible_to=[role.api_name for pk, role in config.roles.items() if pk in config.visible_to[tab.pk]],
        held_here_only=tab.held_here_only,
        when=_when(tab, tab.template),
        attributes=plain_form and sections.pop(0)["fields"],
        sections=sections,
    )


def _section(config: Snapshot, section: Section) -> Entry:
    shown = section.tab.template if section.kind == SectionKind.FORM else section.template
    columns = [
        column.role.api_name if column.role else _reference(column.attribute, shown)
        for column in config.of(section, Column)
    ]
    return _given(
        kind=section.kind,
        title=section.title,
        template=section.template,
        **{columns_key(section.kind): columns},
        group_by=section.group_by,
        total=section.total,
        when=_when(section, shown),
        filters=[_given(name=f.name, when=_when(f, shown)) for f in config.of(section, SavedFilter)],
    )


def _rule(config: Snapshot, rule: BusinessRule) -> Entry:
    keys = "kind on_created template name role to to_actor to_holders_of replace days attribute value"
    entry: Entry = {"name": rule.name} if rule.enabled else {"name": rule.name, "enabled": False}
    return entry | _given(
        trigger=rule.trigger,
        attribute=rule.attribute,
        role=rule.role,
        when=_when(rule, rule.template),
        actions=[
            _given(**{key: getattr(a, key) for key in keys.split()}) for a in config.of(rule, RuleAction)
        ],
    )


def _when(row: Conditional, template: Template | None) -> Entry:
    return _given(
        attribute=_reference(row.condition_attribute, template),
        test=row.condition_operator != Operator.IS and row.condition_operator,
        value=row.condition_value,
    )


def _reference(attribute: Attribute | None, template: Template | None) -> str:
    if attribute is None:
        return ""
    return attribute.api_name if template else f"{attribute.template.api_name}.{attribute.api_name}"
