"""What the page offers to map a column to, and what it proposes."""

from contextlib import suppress
from dataclasses import dataclass

from participants.held import HeldRoles, roles_of
from participants.models import User
from participants.visibility import has_role_for, visible_near
from shibumi_roles.sheets.faults import Faults
from shibumi_roles.sheets.mapping import DEPTH, Attributes, Choice, Field, Target, map_columns, target_named
from shibumi_roles.sheets.models import ImportJob
from shibumi_roles.sheets.reading import Column, Row, Table
from shibumi_roles.sheets.repeats import can_be_joined
from shibumi_roles.sheets.suggestions import suggest
from workitems.models import Attribute, Role
from workitems.schema import Schema, schema_of

# A heading, with the values and labels under it.
Group = tuple[str, list[tuple[str, str]]]


@dataclass(frozen=True, slots=True)
class Line:
    column: Column
    samples: list[str]
    target: str
    is_suggested: bool = False


def offer(job: ImportJob) -> tuple[list[Group], list[Line]]:
    schema, user = schema_of(job.app), job.user
    attributes = {a.pk: a for a in _visible_attributes(user, schema, job.under_id)}
    by_value = {_value(schema, attribute): attribute.name for attribute in attributes.values()}
    samples = {Column(number, header): some for number, header, some in job.contents.get("columns", ())}
    proposed: dict[Column, str] = {}
    matched = _matched(schema, list(samples))
    for column, target in matched.items():
        if isinstance(target, Attributes):
            if seen := [attribute for attribute in target.each if attribute.pk in attributes]:
                value = _value(schema, seen[0])
                # A header may single out one of the attributes that share a name.
                proposed[column] = value if target_named(schema, value) == target else column.header
                by_value.setdefault(proposed[column], column.header)
        elif isinstance(target, Field):
            proposed[column] = _spelled(schema, target)
        elif not (isinstance(target, Role) and user.is_guest):
            proposed[column] = target.api_name
    groups: list[Group] = [
        ("Fields", [(_spelled(schema, field), field.value) for field in Field]),
        ("Levels of the tree", [(one.api_name, one.name) for one in schema.templates.values()]),
        ("Attributes", list(by_value.items())),
        ("Roles", [] if user.is_guest else [(one.api_name, one.name) for one in schema.roles.values()]),
    ]
    chosen = job.options.get("choices", {})
    suggested = {c for c in proposed if matched[c] != target_named(schema, c.header)}
    lines = [
        Line(column, some, chosen[key])
        if (key := f"#{column.number}") in chosen
        else Line(column, some, proposed.get(column, ""), column in suggested)
        for column, some in samples.items()
    ]
    return [group for group in groups if group[1]], lines


def _visible_attributes(user: User, schema: Schema, under_id: int | None) -> list[Attribute]:
    attributes = [attribute for pk in schema.templates for attribute in schema.attributes_of(pk)]
    if under_id:
        return visible_near(user, schema, under_id, attributes)
    mine = roles_of(user).filter(item__deletion__isnull=True)
    # Whoever creates a top-level item is given Admin on it.
    roles = frozenset([schema.admin.pk, *mine.values_list("role", flat=True).distinct()])
    return [attribute for attribute in attributes if has_role_for(schema, attribute, HeldRoles(roles, roles))]


def _value(schema: Schema, attribute: Attribute) -> str:
    target = target_named(schema, attribute.name)
    is_meant = isinstance(target, Attributes) and attribute in target.each
    return attribute.name if is_meant else attribute.api_name


def _spelled(schema: Schema, field: Field) -> str:
    return field.value if target_named(schema, field.value) is field else DEPTH


def _matched(schema: Schema, columns: list[Column]) -> dict[Column, Target]:
    """What the headers name or suggest, without the columns that an import would leave aside."""
    matched: dict[Column, Target] = {}
    for column in columns:
        if (target := target_named(schema, column.header)) and (
            target not in matched.values() or target in schema.templates.values()
        ):
            matched[column] = target
    repeats = {c: None for c in columns if c not in matched and target_named(schema, c.header)}
    suggested = suggest(schema, columns, matched | repeats)
    matched |= suggested
    others = [Choice(f"#{column.number}", "") for column in columns if column not in matched]
    others += [Choice(f"#{column.number}", "Name") for column in suggested if matched[column] is Field.NAME]
    with suppress(Faults):
        for column in map_columns(Table(Row(1, ()), columns, []), schema, others).ignored:
            if column not in suggested:
                matched.pop(column, None)
    again = {c: target_named(schema, c.header) for c in repeats}
    return matched | {c: target for c, target in again.items() if target and can_be_joined(target)}
