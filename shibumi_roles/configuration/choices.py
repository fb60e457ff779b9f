"""Renames and merges an attribute's choices, wherever they stand.

The body of `configuring` rewrites the configuration, and notes the renames in `change.renamed_choices`.
The stored values follow as it closes.
"""

import json
from collections.abc import Collection, Mapping
from copy import copy
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

from django.db.models import Case, F, Func, JSONField, Value, When

from participants.changes import OpenChange
from participants.models import EventKind
from shibumi_roles.configuration.names import store
from shibumi_roles.configuration.snapshot import Snapshot, describe
from workitems.conditions import Condition, stored_text
from workitems.models import Attribute, BusinessRule, RuleAction, SavedFilter, Section, Tab, WorkItem
from workitems.schema import Schema, grouped
from workitems.text import quoted

# From the name that a choice had to its new one. Two that end with one name are merged.
Renames = Mapping[str, str]


@dataclass(frozen=True, slots=True)
class Mentions:
    """The rows of the configuration that name one of some choices."""

    conditions: list[Tab | Section | SavedFilter | BusinessRule]
    actions: list[RuleAction]

    @classmethod
    def of(cls, config: Snapshot, attribute: Attribute, choices: Collection[str]) -> "Mentions":
        tested: list[Tab | Section | SavedFilter | BusinessRule] = [
            *config.all(Tab).values(),
            *config.all(Section).values(),
            *config.all(SavedFilter).values(),
            *config.all(BusinessRule).values(),
        ]
        pk = attribute.pk
        return cls(
            [row for row in tested if row.condition_attribute_id == pk and row.condition_value in choices],
            [
                row
                for row in config.all(RuleAction).values()
                if row.attribute_id == pk and row.value in choices
            ],
        )


def rename(change: OpenChange, config: Snapshot, attribute: Attribute, renames: Renames) -> Mentions:
    """Rewrite the attribute, and all in the configuration that names its choices.

    A choice that others are merged into keeps its place and its colour.
    """
    mentions = Mentions.of(config, attribute, renames)
    for row in mentions.conditions:
        store(row, condition_value=renames[row.condition_value])
    for action in mentions.actions:
        store(action, value=renames[action.value])
    kept = survivors(attribute.choices, renames)
    store(
        attribute,
        choices=list(kept.values()),
        colours={new: attribute.colours[old] for old, new in kept.items() if old in attribute.colours},
        default=renames.get(attribute.default, attribute.default),
    )
    if renames:
        change.renamed_choices[attribute.pk] = dict(renames)
    return mentions


def survivors(choices: list[str], renames: Renames) -> dict[str, str]:
    """The choices that remain, with their new names. In a merge, the one that has the name remains."""
    heirs: dict[str, str] = {}
    for choice in sorted(choices, key=lambda choice: choice in renames):
        heirs.setdefault(renames.get(choice, choice).casefold(), choice)
    return {choice: renames.get(choice, choice) for choice in choices if choice in heirs.values()}


def merges(choices: list[str], renames: Renames) -> list[list[str]]:
    """The sets of choices that end up with one name."""
    alike = grouped(choices, lambda choice: renames.get(choice, choice).casefold())
    return [some for some in alike.values() if len(some) > 1]


def in_words(choices: list[str], renames: Renames) -> dict[str, str]:
    """What happened to each renamed choice, such as: Merged the choice “Amber” into “Red”."""
    kept = survivors(choices, renames)
    return {
        old: f"Renamed the choice {quoted(old)} to {quoted(new)}"
        if old in kept
        else f"Merged the choice {quoted(old)} into {quoted(new)}"
        for old, new in renames.items()
    }


def rename_values(change: OpenChange, before: Snapshot) -> list[str]:
    """One statement for each attribute, trash included. Returns history's lines: one for each choice."""
    lines = []
    for attribute_id, renames in change.renamed_choices.items():
        attribute = before.attributes[attribute_id]
        items = WorkItem.with_trashed.filter(template=attribute.template_id).alias(was=stored_text(attribute))
        patch = Case(
            *(When(was=old, then=Value(json.dumps({attribute.key: new}))) for old, new in renames.items())
        )
        items.filter(was__among=renames).update(values=_Patched(F("values"), patch))
        kept = survivors(attribute.choices, renames)
        for old, words in in_words(attribute.choices, renames).items():
            lines.append(f"{words} in {describe(attribute)}")
            facts: dict[str, Any] = {"attribute": attribute_id, "old": old, "new": renames[old]}
            change.record(
                EventKind.CONFIGURED, app=before.app.pk, what=lines[-1], merged=old not in kept, **facts
            )
    return lines


class _Patched(Func):
    """A JSON object, with the keys of another, given as text, written over it."""

    function = "JSON_PATCH"
    output_field = JSONField()

    def as_postgresql(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        template = "(%(expressions)s)::jsonb)"
        return self.as_sql(compiler, connection, template=template, arg_joiner=" || (", **extra)


def in_new_names(old: Schema, renamed: Mapping[int, Renames]) -> tuple[Schema, set[int]]:
    """The old configuration with the choices' new names, so that it fits the renamed values.

    It cannot say who saw a value where a condition tested a choice that is now merged. The ids of the
    attributes of those conditions are returned with it.
    """
    blurred = set()

    def translated(part: Any) -> Any:
        if isinstance(part, Condition) and (renames := renamed.get(part.attribute.pk)):
            if any(part.value in some for some in merges(part.attribute.choices, renames)):
                blurred.add(part.attribute.pk)
            return replace(part, value=renames.get(part.value, part.value))
        if isinstance(part, list | tuple | set):
            return type(part)(map(translated, part))
        if is_dataclass(part) and not isinstance(part, type):
            return replace(part, **{one.name: translated(getattr(part, one.name)) for one in fields(part)})
        return part

    schema = copy(old)
    schema.gates = {pk: translated(gates) for pk, gates in old.gates.items()}
    schema.hosts = translated(old.hosts)
    return schema, blurred
