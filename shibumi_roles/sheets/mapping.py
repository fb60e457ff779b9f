"""Settles what each column stands for, from its header or from the user's choice."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from shibumi_roles.sheets.faults import Fault, Faults
from shibumi_roles.sheets.reading import Column, Table
from workitems.errors import Invalid
from workitems.models import Attribute, Role, Template
from workitems.schema import Schema, find
from workitems.text import listed, name_key, quoted


class Field(Enum):
    ID = "ID"
    KEY = "Key"
    PARENT = "Parent"
    TYPE = "Type"
    NAME = "Name"
    WBS = "WBS"
    OUTLINE_LEVEL = "Outline Level"

    def __str__(self) -> str:
        return self.value


@dataclass(frozen=True, slots=True)
class Attributes:
    """The attributes that go by one name, one for each template at most."""

    each: tuple[Attribute, ...]

    def __str__(self) -> str:
        return self.each[0].name

    def on(self, template_id: int) -> Attribute | None:
        return next((attribute for attribute in self.each if attribute.template_id == template_id), None)


Target = Field | Role | Attributes | Template
FIELDS = {name_key(field.value): field for field in Field if field is not Field.OUTLINE_LEVEL}
# The ways to give a tree beside a column of names. The first that a file has is used.
TREE_FIELDS = (Field.PARENT, Field.WBS, Field.OUTLINE_LEVEL)
# Names the outline level even in an app that has its own “Outline Level”.
DEPTH = "(depth)"


@dataclass(frozen=True, slots=True)
class Choice:
    """The user's mapping of one column.

    `column` is a header or `#N`. An empty `target` ignores the column.
    """

    column: str
    target: str

    @classmethod
    def parse(cls, text: str) -> "Choice":
        column, equals, target = text.rpartition("=")
        if not equals or not column.strip():
            raise Invalid(
                f"{quoted(text)} is not a mapping. Write it like “Project title=Name” or “#3=Name”."
            )
        return cls(column.strip(), target.strip())


@dataclass(frozen=True, slots=True)
class ColumnMap:
    fields: dict[Field, Column]
    levels: dict[Column, Template]
    roles: dict[Column, Role]
    attributes: dict[Column, Attributes]
    ignored: list[Column]

    @property
    def naming(self) -> list[Column]:
        """The columns that hold items' names."""
        return [*self.levels, *([self.fields[Field.NAME]] if Field.NAME in self.fields else [])]

    @property
    def mapped(self) -> list[Column]:
        return [*self.fields.values(), *self.levels, *self.roles, *self.attributes]


def map_columns(table: Table, schema: Schema, choices: Sequence[Choice] = ()) -> ColumnMap:
    chosen = chosen_targets(table, schema, choices)
    taken = {part for target in chosen.values() if target for part in _parts(target)}
    targets: dict[Column, Target] = {}
    for column in table.columns:
        target = chosen[column] if column in chosen else target_named(schema, column.header)
        if target and (column in chosen or taken.isdisjoint(_parts(target))):
            targets[column] = target
    if Field.OUTLINE_LEVEL in chosen.values():
        targets = {c: t for c, t in targets.items() if c in chosen or t not in TREE_FIELDS}
    faults = []
    for column, cause in _without_use(targets).items():
        del targets[column]
        if column in chosen:
            faults.append(Fault(table.header, column, cause))
    if faults := faults + _repeated(table, targets) + _missing(table, schema, targets):
        raise Faults(faults)
    return ColumnMap(
        fields={t: column for column, t in targets.items() if isinstance(t, Field)},
        levels={column: t for column, t in targets.items() if isinstance(t, Template)},
        roles={column: t for column, t in targets.items() if isinstance(t, Role)},
        attributes={column: t for column, t in targets.items() if isinstance(t, Attributes)},
        ignored=[column for column in table.columns if column not in targets],
    )


def target_named(schema: Schema, name: str) -> Target | None:
    """What a header stands for in the app, if anything.

    Where names clash, a field comes first, then a role, an attribute, a type. API names never clash.
    """
    if not name_key(name):
        return None
    attributes = tuple(a for pk in schema.templates if (a := find(schema.attributes_of(pk), name)))
    return (
        FIELDS.get(name_key(name))
        or find(schema.roles.values(), name)
        or (Attributes(attributes) if attributes else find(schema.templates.values(), name))
        or (Field.OUTLINE_LEVEL if name_key(name) in ("outlinelevel", DEPTH) else None)
    )


def chosen_targets(table: Table, schema: Schema, choices: Sequence[Choice]) -> dict[Column, Target | None]:
    chosen: dict[Column, Target | None] = {}
    faults = []
    for choice in choices:
        try:
            column = column_named(table, choice.column)
        except Invalid as refusal:
            faults.append(Fault(table.header, None, str(refusal)))
            continue
        target = target_named(schema, choice.target)
        if choice.target and target is None:
            cause = f"{schema.app.name} has no field, role, attribute or type {quoted(choice.target)}."
            faults.append(Fault(table.header, column, cause))
        elif chosen.setdefault(column, target) != target:
            faults.append(Fault(table.header, column, "This column is mapped twice."))
    if faults:
        raise Faults(faults)
    return chosen


def column_named(table: Table, name: str) -> Column:
    if number := re.fullmatch(r"#([0-9]{1,6})", name):
        found = [column for column in table.columns if column.number == int(number[1])]
    else:
        found = [column for column in table.columns if name_key(column.header) == name_key(name)]
        found = found or [c for c in table.columns if name_key(c.other_header) == name_key(name)]
    if not found:
        raise Invalid(f"The file has no column {quoted(name)}.")
    if len(found) > 1:
        numbers = listed([f"#{column.number}" for column in found], "or")
        raise Invalid(f"Several columns are headed {quoted(name)}. Map {numbers} instead.")
    return found[0]


def _parts(target: Target) -> Sequence[Target | Attribute]:
    """The parts of a target that no second column may be mapped to. A type can fill several levels."""
    if isinstance(target, Template):
        return ()
    return target.each if isinstance(target, Attributes) else (target,)


def _without_use(targets: dict[Column, Target]) -> dict[Column, str]:
    """The columns to leave aside because another gives the tree, each with the reason.

    A file gives its tree in one way: by Parent, else by WBS, a column a level or an outline level.
    """
    fields = {target: column for column, target in targets.items() if isinstance(target, Field)}
    levels = [column for column, target in targets.items() if isinstance(target, Template)]
    if levels and Field.NAME not in fields:
        unused = [fields[field] for field in (*TREE_FIELDS, Field.TYPE) if field in fields]
        return dict.fromkeys(unused, "Without a Name column, the columns of types give the tree.")
    ways = [fields[field] for field in (Field.PARENT, Field.WBS) if field in fields]
    unused = ways[1:] + levels if ways else []
    if (depth := fields.get(Field.OUTLINE_LEVEL)) and (ways or levels):
        unused.append(depth)
    elif depth and Field.NAME not in fields:
        return {depth: "An outline level needs a Name column."}
    return dict.fromkeys(unused, f"Column {(ways + levels)[0]} gives the tree already.") if unused else {}


def _repeated(table: Table, targets: dict[Column, Target]) -> list[Fault]:
    first: dict[Target | Attribute, Column] = {}
    return [
        Fault(table.header, column, f"Column {earlier} stands for {part} too. Map only one of them to it.")
        for column, target in targets.items()
        for part in _parts(target)
        if (earlier := first.setdefault(part, column)) != column
    ]


def _missing(table: Table, schema: Schema, targets: dict[Column, Target]) -> list[Fault]:
    if any(target in (Field.NAME, Field.ID) or isinstance(target, Template) for target in targets.values()):
        return []
    options = listed(["Name", "ID", *(template.name for template in schema.templates.values())], "or")
    return [Fault(table.header, None, f"No column names the items. Head one {options}, or map one to it.")]
