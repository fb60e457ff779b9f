"""Creates or updates an app from its definition file."""

from collections.abc import Callable
from typing import Any

from django.db.models import Model

from participants.actors import Actor
from shibumi_roles.configuration import attribute_options, choices_in_files, invariants, roles, tables
from shibumi_roles.configuration.configuring import configuring, creating
from shibumi_roles.configuration.defined import Defined, columns_key
from shibumi_roles.configuration.exposure import Exposure, log_exposure
from shibumi_roles.configuration.faults import Fault
from shibumi_roles.configuration.overwriting import KEYS, Rows, naming_of
from shibumi_roles.configuration.snapshot import Snapshot
from shibumi_roles.configuration.tables import Table
from workitems import limits
from workitems.models import (
    BUILT_IN_ROLES,
    AccessLevel,
    ActionKind,
    App,
    Attribute,
    BusinessRule,
    Column,
    EnabledRole,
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
from workitems.schema import find
from workitems.text import name_key, quoted


def load_app(
    text: str,
    *,
    actor: Actor,
    drop_values: bool = False,
    onto: App | None = None,
    on_exposure: Callable[[Exposure], None] = log_exposure,
    choices_as_of: int | None = None,
    first: Callable[[], None] | None = None,
) -> App:
    """With `onto`, a file that describes any other app is refused. For `on_exposure`, see `configuring`.

    `choices_as_of` is the change after which the file was written. Choices renamed since are renamed back.
    `first` may write rows of an existing app, within the same change, before the file is written over them.
    """
    top = tables.parse(text)
    top.allow("name", "api_name", "roles", "templates")
    wanted = App(**naming_of(top, App))
    app = _app_with(wanted.api_name)
    if onto and app != onto:
        raise top.fault(
            "api_name",
            f"The file describes {quoted(wanted.api_name)}, and this app is {quoted(onto.api_name)}. "
            "To load it here, make the two API names the same.",
        )
    sources: dict[Model, Table] = {}
    try:
        if app is None:
            with creating(wanted.name, wanted.api_name, actor=actor) as app:
                _Loader(app, sources).load(top)
        else:
            with configuring(
                app, actor=actor, drop_values=drop_values, restates_tabs=True, on_exposure=on_exposure
            ) as change:
                if first:
                    first()
                loader = _Loader(app, sources, choices_as_of)
                loader.load(top)
                change.renamed_choices = loader.renamed_choices
    except Fault as fault:
        source = top if isinstance(fault.row, App) else sources.get(fault.row)
        if source is not None:
            key = "" if isinstance(fault.row, Column) else KEYS.get(fault.field, fault.field)
            fault.args = (f"{source.path_of(key)}: {fault.reason}",) if key else (f"{source.path}: {fault}",)
        raise
    return app


def app_described_in(text: str) -> App | None:
    """The app that loading the file would update, if any."""
    return _app_with(naming_of(tables.parse(text), App)["api_name"])


def _app_with(api_name: str) -> App | None:
    return next((app for app in App.objects.all() if name_key(app.api_name) == name_key(api_name)), None)


class _Loader:
    """Writes the file over the app's rows, part by part."""

    def __init__(self, app: App, sources: dict[Model, Table], choices_as_of: int | None = None) -> None:
        self.old = Snapshot(app.pk)
        self.rows = Rows(self.old, sources)
        self.defined = Defined([role for role in self.old.roles.values() if role.built_in])
        self.contents_written = 0
        self.choices_as_of = choices_as_of
        self.renamed_choices: dict[int, dict[str, str]] = {}

    def load(self, top: Table) -> None:
        self.rows.write(self.old.app, top, **naming_of(top, App))
        self._roles(top.tables("roles"))
        entries = top.tables("templates")
        # Templates and attributes first, since anything else may refer to any of them.
        for template, table, naming in self.rows.by_api_name(self.old.app, Template, entries):
            self._template(template, table, naming)
        for template, table in zip(self.defined.templates, entries, strict=True):
            template.children.set(
                [self.defined.template_named(table, *entry) for entry in table.texts("children")]
            )
            self._enabled_roles(template, table)
            self._contents(template, None, table.tables("contents"), depth=1)
            for tab, entry in self.rows.by_name(template, Tab, table.tables("tabs")):
                self._tab(tab, entry)
            for rule, entry in self.rows.by_name(template, BusinessRule, table.tables("rules")):
                self._rule(rule, entry)
        self.rows.delete_the_rest(self.defined.roles)

    def _roles(self, entries: list[Table]) -> None:
        for table in entries:
            table.allow("name", "api_name", "level", "restricted")
            if built_in := find(self.defined.roles, naming_of(table, Role)["api_name"]):
                raise table.fault("name", f"{built_in.name} is a built-in role, and cannot be defined again.")
        for role, table, naming in self.rows.by_api_name(self.old.app, Role, entries):
            table.require("level")
            level = AccessLevel[table.word("level", [name.lower() for name in AccessLevel.names]).upper()]
            role.position = len(self.defined.roles)
            self.rows.write(role, table, **naming, level=level.value, restricted=table.switch("restricted"))
            self.defined.roles.append(role)

    def _template(self, template: Template, table: Table, naming: dict[str, Any]) -> None:
        parts = ("children", "roles", "attributes", "contents", "tabs", "rules")
        table.allow("name", "api_name", "kind", "top_level", "sidebar_create", *parts)
        self.rows.write(
            template,
            table,
            **naming,
            kind=table.word("kind", TemplateKind.values),
            top_level=table.switch("top_level"),
            sidebar_create=table.switch("sidebar_create", default=True),
        )
        self.defined.templates.append(template)
        self.defined.attributes[template] = []
        for attribute, entry, naming in self.rows.by_api_name(
            template, Attribute, table.tables("attributes")
        ):
            entry.allow("name", "api_name", *attribute_options.KEYS, choices_in_files.KEY)
            if renames := choices_in_files.renames(entry, attribute, self.choices_as_of):
                self.renamed_choices[attribute.pk] = renames
            self.rows.write(attribute, entry, **naming, **attribute_options.read(entry))
            self.defined.attributes[template].append(attribute)

    def _enabled_roles(self, template: Template, table: Table) -> None:
        listed: dict[Role, Table] = {}
        for entry in table.tables("roles"):
            entry.allow("role", "manages_roles")
            entry.require("role")
            role = self.defined.role_named(entry, "role", entry.text("role"))
            if listed.setdefault(role, entry) is not entry:
                raise entry.fault("role", f"{role.name} is listed twice.")
        built_in = self.defined.roles[: len(BUILT_IN_ROLES)]
        order = listed if all(role in listed for role in built_in) else dict.fromkeys([*built_in, *listed])
        for position, role in enumerate(order):
            entry = listed.get(role, Table({}, table.path_of("roles")))
            always = role.level == AccessLevel.ADMIN
            manages = entry.switch("manages_roles", always or roles.manages_at_first(role))
            if role.level != AccessLevel.EDIT and manages != always:
                raise entry.fault(
                    "manages_roles", "Admin level always may manage roles, and view level never."
                )
            row = self.old.enabled.get((template.pk, role.pk)) or EnabledRole(template=template, role=role)
            self.rows.write(row, entry, position=position, manages_roles=manages and not always)

    def _contents(
        self, template: Template, under: TemplateContent | None, entries: list[Table], depth: int
    ) -> None:
        siblings = [c for c in self.old.of(template, TemplateContent) if c.under_id == (under and under.pk)]
        for content, table in self.rows.by_name(template, TemplateContent, entries, siblings):
            table.allow("name", "template", "contents")
            table.require("template")
            if depth >= limits.DEPTH:
                raise table.fault("", f"Contents go at most {limits.DEPTH - 1} levels deep.")
            child = self.defined.template_named(table, "template", table.text("template"))
            content.position = self.contents_written = self.contents_written + 1
            self.rows.write(content, table, name=table.text("name"), child=child, under=under)
            self._contents(template, content, table.tables("contents"), depth + 1)

    def _tab(self, tab: Tab, table: Table) -> None:
        table.allow("name", "visible_to", "held_here_only", "when", "attributes", "sections")
        condition = self.defined.condition(table, tab.template)
        self.rows.write(
            tab, table, name=table.text("name"), held_here_only=table.switch("held_here_only"), **condition
        )
        tab.visible_to.set([self.defined.role_named(table, *entry) for entry in table.texts("visible_to")])
        entries = table.tables("sections")
        columns = [(entry, columns_key(entry.text("kind").lower())) for entry in entries]
        if "attributes" in table:
            entries.insert(0, Table({"kind": "form"}, table.path_of("attributes")))
            columns.insert(0, (table, "attributes"))
        keys = [
            name_key(entry.text("title")) or (entry.text("kind").lower(), self.defined.shown(entry))
            for entry in entries
        ]
        sections = self.rows.match(tab, Section, keys, lambda s: name_key(s.title) or (s.kind, s.template))
        for section, entry, (source, key) in zip(sections, entries, columns, strict=True):
            self._section(section, entry)
            self._columns(section, source, key)

    def _section(self, section: Section, table: Table) -> None:
        table.require("kind")
        kind = table.word("kind", SectionKind.values)
        taken, needed = invariants.SECTION_SETTINGS[kind]
        table.allow(
            "kind", "title", *(columns_key(kind) if f == "columns" else KEYS.get(f, f) for f in taken)
        )
        table.require(*needed)
        shown = self.defined.shown(table)
        self.rows.write(
            section,
            table,
            kind=kind,
            title=table.text("title"),
            template=shown,
            group_by=self.defined.attribute(table, "group_by", shown),
            total=self.defined.attribute(table, "total", shown),
            **self.defined.condition(table, shown),
        )
        for saved, entry in self.rows.by_name(section, SavedFilter, table.tables("filters")):
            entry.allow("name", "when")
            entry.require("when")
            self.rows.write(saved, entry, name=entry.text("name"), **self.defined.condition(entry, shown))

    def _columns(self, section: Section, table: Table, key: str) -> None:
        shown = section.tab.template if section.kind == SectionKind.FORM else section.template
        entries = table.texts(key)
        fields: list[tuple[Attribute | None, Role | None]] = []
        for at, name in entries:
            if name.lower().endswith(Role.suffix) or name.lower() in BUILT_IN_ROLES:
                fields.append((None, self.defined.role_named(table, at, name)))
            else:
                fields.append((self.defined.attribute_named(table, at, name, shown), None))
        columns = self.rows.match(section, Column, fields, lambda column: (column.attribute, column.role))
        for column, (at, _), (attribute, role) in zip(columns, entries, fields, strict=True):
            self.rows.write(column, Table({}, table.path_of(at)), attribute=attribute, role=role)

    def _rule(self, rule: BusinessRule, table: Table) -> None:
        table.allow("name", "enabled", "trigger", "attribute", "role", "when", "actions")
        table.require("trigger")
        self.rows.write(
            rule,
            table,
            name=table.text("name"),
            enabled=table.switch("enabled", default=True),
            trigger=table.word("trigger", Trigger.values),
            attribute=self.defined.attribute(table, "attribute", rule.template),
            role=self.defined.role(table, "role"),
            **self.defined.condition(table, rule.template),
        )
        entries, created = table.tables("actions"), None
        actions = self.rows.match(rule, RuleAction, range(len(entries)), lambda action: None)
        for action, entry in zip(actions, entries, strict=True):
            entry.require("kind")
            kind = entry.word("kind", ActionKind.values)
            taken, needed = invariants.ACTION_SETTINGS[kind]
            entry.allow("kind", "on_created", *taken)
            entry.require(*needed)
            target = created if entry.switch("on_created") else rule.template
            self.rows.write(
                action,
                entry,
                kind=kind,
                template=self.defined.shown(entry),
                name=entry.text("name"),
                days=entry.count("days", limits.RULE_DAYS),
                attribute=self.defined.attribute(entry, "attribute", target),
                **{key: self.defined.role(entry, key) for key in ("role", "to_holders_of")},
                **{key: entry.value(key) for key in ("to", "value")},
                **{key: entry.switch(key) for key in ("on_created", "to_actor", "replace")},
            )
            created = action.template or created
