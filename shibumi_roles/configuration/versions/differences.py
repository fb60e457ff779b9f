"""What differs between two configurations of an app, in plain words, with the old beside the new."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypedDict

from django.db.models import Field, Model

from shibumi_roles.configuration.snapshot import KINDS, Snapshot, describe, owner_field
from workitems.models import App, Attribute, Column, Conditional, EnabledRole, Role, Section, Tab, Template
from workitems.text import quoted

# These two read better as one list under their owner, so they get no entries of their own.
WITH_ENTRIES: list[type[Model]] = [App, *(model for model in KINDS if model not in (EnabledRole, Column))]
UNSHOWN = {"id", "position", "revision", "condition_operator", "condition_value"}


class Setting(TypedDict):
    label: str
    old: str
    new: str


class Difference(TypedDict):
    """Such as "Changed" "the role “Finance”", with its access level as it was and as it is. Kept as JSON."""

    verb: str
    subject: str
    settings: list[Setting]


class _Value(NamedTuple):
    """One setting of a row: what is compared, and what is shown.

    Rows are compared by id, so renaming one does not count as a change to all that refer to it.
    """

    compared: object
    text: str
    is_usual: bool = False


NOTHING = _Value(None, "")


def between(before: Snapshot, after: Snapshot) -> list[Difference]:
    return [difference for model in WITH_ENTRIES for difference in _of_kind(model, before, after)]


def _of_kind(model: type[Model], before: Snapshot, after: Snapshot) -> Iterator[Difference]:
    old, new = before.all(model), after.all(model)
    for pk, row in old.items():
        if pk not in new and _has_owner_in(after, row):
            yield _difference("Deleted", row, _unusual(_values(before, row)), {})
    for pk, row in new.items():
        if pk in old:
            was = _values(before, old[pk]) | _orders(before, old[pk], after)
            now = _values(after, row) | _orders(after, row, before)
            if (changed := _difference("Changed", row, was, now))["settings"]:
                yield changed
        elif not (isinstance(row, Role) and row.built_in):
            yield _difference("Added", row, {}, _unusual(_values(after, row)))


def _has_owner_in(config: Snapshot, row: Model) -> bool:
    """False for a part that went with its owner, which needs no mention."""
    owner = getattr(row, owner_field(type(row)))
    return owner.pk in config.all(type(owner))


def _difference(verb: str, row: Model, old: dict[str, _Value], new: dict[str, _Value]) -> Difference:
    pairs = ((label, old.get(label, NOTHING), new.get(label, NOTHING)) for label in old | new)
    settings = [
        Setting(label=label, old=was.text, new=now.text)
        for label, was, now in pairs
        if was.compared != now.compared
    ]
    return Difference(verb=verb, subject=describe(row), settings=settings)


def _unusual(values: dict[str, _Value]) -> dict[str, _Value]:
    return {label: value for label, value in values.items() if value.text and not value.is_usual}


def _values(config: Snapshot, row: Model) -> dict[str, _Value]:
    """A row's settings, by their labels."""
    owner = None if isinstance(row, App) else owner_field(type(row))
    fields = [field for field in row._meta.fields if field.name not in UNSHOWN and field.name != owner]
    values = {_label(field): _value(row, field) for field in fields}
    if isinstance(row, Template):
        values["Allowed children"] = _chosen(config.templates, config.children[row.pk], "")
        values["Roles"] = _enabled_roles(config.of(row, EnabledRole))
    if isinstance(row, Tab):
        values["Visible to"] = _chosen(config.roles, config.visible_to[row.pk], "Everyone who reads the item")
    if isinstance(row, Section):
        columns = config.of(row, Column)
        shown = [(column.attribute_id, column.role_id) for column in columns]
        values["Columns or fields"] = _Value(shown, ", ".join(map(str, columns)))
    return values


def _label(field: "Field[Any, Any]") -> str:
    words = str(field.verbose_name)
    return words[0].upper() + words[1:]


def _value(row: Model, field: "Field[Any, Any]") -> _Value:
    if isinstance(row, Conditional) and field.name == "condition_attribute":
        return _condition(row)
    stored, value = getattr(row, field.attname), getattr(row, field.name)
    if field.choices:
        text = str(dict(field.flatchoices).get(value, value))
    elif isinstance(value, bool):
        text = "Yes" if value else "No"
    elif isinstance(value, list):
        text = ", ".join(map(str, value))
    elif isinstance(row, Attribute) and field.name == "colours":
        text = ", ".join(f"{choice} is {value[choice]}" for choice in row.choices if choice in value)
    else:
        text = "" if value is None else str(value)
    is_in_subject = field.name in ("name", "title") and text == str(row)
    return _Value(stored, text, is_in_subject or (isinstance(value, bool) and value == field.get_default()))


def _condition(row: Conditional) -> _Value:
    if row.condition_attribute is None:
        return NOTHING
    value = row.condition_value and quoted(row.condition_value)
    text = f"{row.condition_attribute} {row.get_condition_operator_display()} {value}"
    return _Value((row.condition_attribute_id, row.condition_operator, row.condition_value), text.strip())


def _chosen(rows: dict[int, Any], ids: set[int], if_none: str) -> _Value:
    return _Value(ids, ", ".join(str(row) for pk, row in rows.items() if pk in ids) or if_none)


def _enabled_roles(rows: list[EnabledRole]) -> _Value:
    names = (f"{row} (may manage roles)" if row.manages_roles else str(row) for row in rows)
    return _Value([(row.role_id, row.manages_roles) for row in rows], ", ".join(names))


def _orders(config: Snapshot, owner: Model, other: Snapshot) -> dict[str, _Value]:
    """The order of its parts, among those that the other configuration has too."""
    orders = {}
    for model in WITH_ENTRIES:
        if parts := [part for part in config.of(owner, model) if part.pk in other.all(model)]:
            # A template's contents are in order only among those that stand under the same one.
            parts.sort(key=lambda part: getattr(part, "under_id", None) or 0)
            label = f"Order of {KINDS[model][0]}s"
            orders[label] = _Value([part.pk for part in parts], ", ".join(map(str, parts)))
    return orders
