"""Creates or updates an app from its definition file."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar

from django.db.models import Model

from participants.actors import Actor
from shibumi_roles.configuration import invariants, roles, tables
from shibumi_roles.configuration.configuring import configuring, creating, require_deletable
from shibumi_roles.configuration.faults import Fault
from shibumi_roles.configuration.snapshot import KINDS, Snapshot, owner_field
from shibumi_roles.configuration.tables import Table
from workitems import limits
from workitems.models import (
    BUILT_IN_ROLES,
    AccessLevel,
    ActionKind,
    App,
    Attribute,
    AttributeType,
    BusinessRule,
    Column,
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
from workitems.models.naming import Named
from workitems.schema import find
from workitems.text import name_key, quoted

M = TypeVar("M", bound=Model)
N = TypeVar("N", bound=Named)

# Fields that go by another name in the file.
KEYS = {
    "child": "template",
    "condition_attribute": "when",
    "condition_operator": "when.test",
    "condition_value": "when.value",
}


def load_app(text: str, *, actor: Actor, drop_values: bool = False, onto: App | None = None) -> App:
    """With `onto`, a file that describes any other app is refused."""
    top = tables.parse(text)
    top.allow("name", "api_name", "roles", "templates")
    wanted = App(**_naming(top, App))
    app = next((a for a in App.objects.all() if name_key(a.api_name) == name_key(wanted.api_name)), None)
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
            with configuring(app, actor=actor, drop_values=drop_values, restates_tabs=True):
                _Loader(app, sources).load(top)
    except Fault as fault:
        source = top if isinstance(fault.row, App) else sources.get(fault.row)
        if source is not None:
            key = "" if isinstance(fault.row, Column) else KEYS.get(fault.field, fault.field)
            fault.args = (f"{source.path_of(key)}: {fault.reason}",) if key else (f"{source.path}: {fault}",)
        raise
    return app


def columns_key(kind: str) -> str:
    return "fields" if kind in (SectionKind.FORM, SectionKind.CREATE_FORM) else "columns"


def _naming(table: Table, model: type[Named]) -> dict[str, Any]:
    table.require("name")
    row = model(name=table.text("name"), api_name=table.text("api_name"))
    row.clean()
    return {"name": row.name, "api_name": row.api_name}


def _look_up(table: Table, key: str, name: str, options: Iterable[N], what: str) -> N:
    options = list(options)
    if found := find(options, name):
        return found
    advice = tables.suggestion(name, [option.api_name for option in options])
    raise table.fault(key, f"{quoted(name)} is not {what}.{advice}")


class _Loader:
    """Writes the file over the app's rows, and notes in `sources` where in the file each row came from."""

    def __init__(self, app: App, sources: dict[Model, Table]) -> None:
        self.old = Snapshot(app.pk)
        self.sources = sources
        self.roles = [role for role in self.old.roles.values() if role.built_in]
        self.templates: list[Template] = []
        self.attributes: dict[Template, list[Attribute]] = {}
        self.contents_written = 0

    def load(self, top: Table) -> None:
        self._write(self.old.app, top, **_naming(top, App))
        self._roles(top.tables("roles"))
        entries = top.tables("templates")
        # Templates and attributes first, since anything else may refer to any of them.
        for template, table, naming in self._by_api_name(self.old.app, Template, entries):
            self._template(template, table, naming)
        for template, table in zip(self.templates, entries, strict=True):
            template.children.set([self._template_named(table, *entry) for entry in table.texts("children")])
            self._enabled_roles(template, table)
            self._contents(template, None, table.tables("contents"), depth=1)
            for tab, entry in self._by_name(template, Tab, table.tables("tabs")):
                self._tab(tab, entry)
            for rule, entry in self._by_name(template, BusinessRule, table.tables("rules")):
                self._rule(rule, entry)
        self._delete_the_rest()

    def _roles(self, entries: list[Table]) -> None:
        for table in entries:
            table.allow("name", "api_name", "level", "restricted")
            if built_in := find(self.roles, _naming(table, Role)["api_name"]):
                raise table.fault("name", f"{built_in.name} is a built-in role, and cannot be defined again.")
        for role, table, naming in self._by_api_name(self.old.app, Role, entries):
            table.require("level")
            level = AccessLevel[table.word("level", [name.lower() for name in AccessLevel.names]).upper()]
            role.position = len(self.roles)
            self._write(role, table, **naming, level=level.value, restricted=table.switch("restricted"))
            self.roles.append(role)

    def _template(self, template: Template, table: Table, naming: dict[str, Any]) -> None:
        parts = ("children", "roles", "attributes", "contents", "tabs", "rules")
        table.allow("name", "api_name", "kind", "top_level", "sidebar_create", *parts)
        self._write(
            template,
            table,
            **naming,
            kind=table.word("kind", TemplateKind.values),
            top_level=table.switch("top_level"),
            sidebar_create=table.switch("sidebar_create", default=True),
        )
        self.templates.append(template)
        self.attributes[template] = []
        for attribute, entry, naming in self._by_api_name(template, Attribute, table.tables("attributes")):
            entry.allow("name", "api_name", "type", "choices")
            choices = [choice for _, choice in entry.texts("choices")]
            self._write(
                attribute, entry, **naming, type=entry.word("type", AttributeType.values), choices=choices
            )
            self.attributes[template].append(attribute)

    def _enabled_roles(self, template: Template, table: Table) -> None:
        listed: dict[Role, Table] = {}
        for entry in table.tables("roles"):
            entry.allow("role", "manages_roles")
            entry.require("role")
            role = self._role_named(entry, "role", entry.text("role"))
            if listed.setdefault(role, entry) is not entry:
                raise entry.fault("role", f"{role.name} is listed twice.")
        built_in = self.roles[: len(BUILT_IN_ROLES)]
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
            self._write(row, entry, position=position, manages_roles=manages and not always)

    def _contents(
        self, template: Template, under: TemplateContent | None, entries: list[Table], depth: int
    ) -> None:
        siblings = [c for c in self.old.of(template, TemplateContent) if c.under_id == (under and under.pk)]
        for content, table in self._by_name(template, TemplateContent, entries, siblings):
            table.allow("name", "template", "contents")
            table.require("template")
            if depth >= limits.DEPTH:
                raise table.fault("", f"Contents go at most {limits.DEPTH - 1} levels deep.")
            child = self._template_named(table, "template", table.text("template"))
            content.position = self.contents_written = self.contents_written + 1
            self._write(content, table, name=table.text("name"), child=child, under=under)
            self._contents(template, content, table.tables("contents"), depth + 1)

    def _tab(self, tab: Tab, table: Table) -> None:
        table.allow("name", "visible_to", "held_here_only", "when", "attributes", "sections")
        condition = self._condition(table, tab.template)
        self._write(
            tab, table, name=table.text("name"), held_here_only=table.switch("held_here_only"), **condition
        )
        tab.visible_to.set([self._role_named(table, *entry) for entry in table.texts("visible_to")])
        entries = table.tables("sections")
        columns = [(entry, columns_key(entry.text("kind").lower())) for entry in entries]
        if "attributes" in table:
            entries.insert(0, Table({"kind": "form"}, table.path_of("attributes")))
            columns.insert(0, (table, "attributes"))
        keys = [
            name_key(entry.text("title")) or (entry.text("kind").lower(), self._shown(entry))
            for entry in entries
        ]
        sections = self._match(tab, Section, keys, lambda s: name_key(s.title) or (s.kind, s.template))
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
        shown = self._shown(table)
        self._write(
            section,
            table,
            kind=kind,
            title=table.text("title"),
            template=shown,
            group_by=self._attribute(table, "group_by", shown),
            total=self._attribute(table, "total", shown),
            **self._condition(table, shown),
        )
        for saved, entry in self._by_name(section, SavedFilter, table.tables("filters")):
            entry.allow("name", "when")
            entry.require("when")
            self._write(saved, entry, name=entry.text("name"), **self._condition(entry, shown))

    def _columns(self, section: Section, table: Table, key: str) -> None:
        shown = section.tab.template if section.kind == SectionKind.FORM else section.template
        entries = table.texts(key)
        fields: list[tuple[Attribute | None, Role | None]] = []
        for at, name in entries:
            if name.lower().endswith(Role.suffix) or name.lower() in BUILT_IN_ROLES:
                fields.append((None, self._role_named(table, at, name)))
            else:
                fields.append((self._attribute_named(table, at, name, shown), None))
        columns = self._match(section, Column, fields, lambda column: (column.attribute, column.role))
        for column, (at, _), (attribute, role) in zip(columns, entries, fields, strict=True):
            self._write(column, Table({}, table.path_of(at)), attribute=attribute, role=role)

    def _rule(self, rule: BusinessRule, table: Table) -> None:
        table.allow("name", "trigger", "attribute", "role", "when", "actions")
        table.require("trigger")
        self._write(
            rule,
            table,
            name=table.text("name"),
            trigger=table.word("trigger", Trigger.values),
            attribute=self._attribute(table, "attribute", rule.template),
            role=self._role(table, "role"),
            **self._condition(table, rule.template),
        )
        entries, created = table.tables("actions"), None
        actions = self._match(rule, RuleAction, range(len(entries)), lambda action: None)
        for action, entry in zip(actions, entries, strict=True):
            entry.require("kind")
            kind = entry.word("kind", ActionKind.values)
            taken, needed = invariants.ACTION_SETTINGS[kind]
            entry.allow("kind", "on_created", *taken)
            entry.require(*needed)
            target = created if entry.switch("on_created") else rule.template
            self._write(
                action,
                entry,
                kind=kind,
                template=self._shown(entry),
                name=entry.text("name"),
                attribute=self._attribute(entry, "attribute", target),
                **{key: self._role(entry, key) for key in ("role", "to_holders_of")},
                **{key: entry.value(key) for key in ("to", "value")},
                **{key: entry.switch(key) for key in ("on_created", "to_actor", "replace")},
            )
            created = action.template or created

    def _condition(self, table: Table, template: Template | None) -> dict[str, Any]:
        when = table.table("when")
        when.allow("attribute", "test", "value")
        if "when" in table:
            when.require("attribute")
        return {
            "condition_attribute": self._attribute(when, "attribute", template),
            "condition_operator": when.word("test", Operator.values),
            "condition_value": when.value("value"),
        }

    def _role(self, table: Table, key: str) -> Role | None:
        return self._role_named(table, key, table.text(key)) if key in table else None

    def _role_named(self, table: Table, key: str, name: str) -> Role:
        return _look_up(table, key, name, self.roles, "a role in this file")

    def _shown(self, table: Table) -> Template | None:
        return (
            self._template_named(table, "template", table.text("template")) if "template" in table else None
        )

    def _template_named(self, table: Table, key: str, name: str) -> Template:
        return _look_up(table, key, name, self.templates, "a template in this file")

    def _attribute(self, table: Table, key: str, template: Template | None) -> Attribute | None:
        return self._attribute_named(table, key, table.text(key), template) if key in table else None

    def _attribute_named(self, table: Table, key: str, name: str, template: Template | None) -> Attribute:
        if "." in name:
            prefix, _, name = name.partition(".")
            template = self._template_named(table, key, prefix)
        if template:
            return _look_up(table, key, name, self.attributes[template], f"an attribute of {template.name}")
        found = [match for own in self.attributes.values() if (match := find(own, name))]
        if len(found) > 1:
            example = f"{found[0].template.api_name}.{found[0].api_name}"
            raise table.fault(key, f"Several templates have {quoted(name)}. Write it like {example}.")
        everywhere = (attribute for own in self.attributes.values() for attribute in own)
        return _look_up(table, key, name, everywhere, "an attribute in this file")

    def _by_api_name(
        self, owner: Model, model: type[N], entries: list[Table]
    ) -> list[tuple[N, Table, dict[str, Any]]]:
        namings = [_naming(table, model) for table in entries]
        first: dict[str, Table] = {}
        for table, naming in zip(entries, namings, strict=True):
            if (other := first.setdefault(name_key(naming["api_name"]), table)) is not table:
                raise table.fault(
                    "api_name", f"{other.path} has the API name {quoted(naming['api_name'])} too."
                )
        rows = self._match(owner, model, list(first), lambda row: name_key(row.api_name), by_position=False)
        return list(zip(rows, entries, namings, strict=True))

    def _by_name(
        self, owner: Model, model: type[M], entries: list[Table], among: list[M] | None = None
    ) -> list[tuple[M, Table]]:
        for table in entries:
            table.require("name")
        keys = [name_key(table.text("name")) for table in entries]
        rows = self._match(owner, model, keys, lambda row: name_key(str(row)), among=among)
        return list(zip(rows, entries, strict=True))

    def _match(
        self,
        owner: Model,
        model: type[M],
        keys: Sequence[Hashable],
        key_of: Callable[[M], Hashable],
        *,
        among: list[M] | None = None,
        by_position: bool = True,
    ) -> list[M]:
        """A row for each key: the old one with that key, else the one that stood there, else a new one."""
        free = dict(enumerate(self.old.of(owner, model) if among is None else among))
        places: dict[Hashable, list[int]] = {}
        for at, old in free.items():
            places.setdefault(key_of(old), []).append(at)
        same = [free.pop(places[key].pop(0)) if places.get(key) else None for key in keys]
        rows = []
        for at, match in enumerate(same):
            row = match or (free.get(at) if by_position else None) or model(**{owner_field(model): owner})
            row.position = at  # type: ignore[attr-defined]
            rows.append(row)
        return rows

    def _write(self, row: Model, table: Table, **fields: Any) -> None:
        for field, value in fields.items():
            setattr(row, field, value)
        try:
            invariants.check_lengths(row)
        except Fault as fault:
            raise table.fault(KEYS.get(fault.field, fault.field), fault.reason) from None
        row.save()
        self.sources[row] = table

    def _delete_the_rest(self) -> None:
        kept = {*self.sources, *self.roles}
        unwanted = {
            model: [row for row in self.old.all(model).values() if row not in kept] for model in KINDS
        }
        for row in (*unwanted[Role], *unwanted[Template]):
            require_deletable(row)
        for model in reversed(KINDS):
            model._default_manager.filter(id__among=[row.pk for row in unwanted[model]]).delete()
