"""Suggests a target for columns that are headed as other tools head them. A suggestion is never applied."""

from collections.abc import Collection, Mapping, Sequence

from shibumi_roles.sheets import usual_headers
from shibumi_roles.sheets.mapping import TREE_FIELDS, Attributes, Field, Target, target_named
from shibumi_roles.sheets.tables import Column
from shibumi_roles.sheets.usual_headers import Meaning, key_of
from workitems.models import Role, Template
from workitems.schema import Schema
from workitems.text import name_key


def suggest(
    schema: Schema, columns: Sequence[Column], settled: Mapping[Column, Target | None]
) -> dict[Column, Target]:
    """A likely target for each column that has a usual header.

    `settled` holds the columns that have a target already, or that the user chose to ignore.
    """
    found: dict[Column, Target] = {}
    taken = [target for target in settled.values() if target]
    levels = [column for column, target in settled.items() if isinstance(target, Template)]
    free = [column for column in columns if column not in settled]
    keys = {key_of(column.header) for column in columns}
    for meaning in usual_headers.MEANINGS:
        alike = _headed(meaning, free, keys)
        target = _free_target(schema, meaning, taken) if alike else None
        has_tree = any(field in taken for field in TREE_FIELDS) or len(levels) + (Field.NAME in taken) > 1
        if target is None or (target in TREE_FIELDS and has_tree):
            continue
        # Beside a column of names such as “Project”, a “Summary” is a description.
        if target is Field.NAME and levels and not usual_headers.is_surely_a_header(alike[0].header):
            continue
        found |= dict.fromkeys(alike if isinstance(target, Role) else alike[:1], target)
        taken.append(target)
    if len(levels) == 1 and Field.NAME not in taken and any(field in taken for field in TREE_FIELDS):
        # Read as a level, a column such as “Task” would leave the tree aside.
        found[levels[0]] = Field.NAME
    return found


def _headed(meaning: Meaning, columns: Sequence[Column], keys: Collection[str]) -> list[Column]:
    """Those with the likeliest of its headers."""
    headers = [name_key(header) for header in meaning.headers]
    if meaning is usual_headers.KEY and "parentkey" in keys and not {"parent", "parentid"} & set(keys):
        headers.insert(0, "issuekey")
    wanted = next((key for key in headers if any(key_of(column.header) == key for column in columns)), None)
    return [column for column in columns if key_of(column.header) == wanted]


def _free_target(schema: Schema, meaning: Meaning, taken: Sequence[Target]) -> Target | None:
    target = next(filter(None, (target_named(schema, name) for name in meaning.targets)), None)
    # A suggestion must not tell of an attribute that may be hidden from the user.
    may_be_hidden = isinstance(target, Attributes) and any(one.pk in schema.gates for one in target.each)
    return None if may_be_hidden or target in taken or isinstance(target, Template) else target
