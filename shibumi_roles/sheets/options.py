"""All that a user can say about how to import a file, by flag or on the page."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from shibumi_roles.sheets.mapping import Choice

# The options that answer a question about one column's notation.
BY_COLUMN = ("date_order", "decimal_mark", "duration_unit", "percentages")


@dataclass(frozen=True, slots=True)
class Options:
    under_id: int | None = None
    choices: Sequence[Choice] = ()
    as_new: bool = False
    skip_invalid: bool = False
    sends_mail: bool = True
    sheet: str = ""
    encoding: str = ""
    # From a header, "#N", or "" for every column, to "dmy" or "mdy", and to "." or ",".
    date_order: Mapping[str, str] = field(default_factory=dict)
    decimal_mark: Mapping[str, str] = field(default_factory=dict)
    # Likewise, to the unit in which lengths of time are stored, such as "days".
    duration_unit: Mapping[str, str] = field(default_factory=dict)
    update_ids: bool = False

    tree: str = ""
    fill_down: bool = False
    # With 0, the header is looked for.
    header_row: int = 0
    join_rows: bool = False
    skip_rows: Sequence[int] = ()
    no_parent: Sequence[str] = ()

    match_names: bool = False
    # From a name in the file to a participant, or to "" for nobody.
    people: Mapping[str, str] = field(default_factory=dict)
    # Whether `Doe, Jane` is one person. With None, its column decides.
    surname_first: bool | None = None
    skip_ended: bool = False

    matrix: bool = False
    letters: Mapping[str, str] = field(default_factory=dict)

    # Whether someone is there to answer, and the keys of the decisions that they have made.
    attended: bool = False
    decided: Collection[str] = ()

    # By column, as `date_order` is: whether a workbook's percentages are "whole" or "fractions".
    percentages: Mapping[str, str] = field(default_factory=dict)


def stored(given: Mapping[str, Any], under_id: int | None) -> Options:
    """A job's options, with what its decisions set laid over them."""
    decisions = given.get("decisions", {})
    values = {one.name: given[one.name] for one in fields(Options) if one.name in given}
    for decision in decisions.values():
        for name, value in decision["sets"].items():
            if isinstance(value, dict):
                values[name] = values.get(name, {}) | value
            elif isinstance(value, list):
                values[name] = [*values.get(name, ()), *value]
            else:
                values[name] = value
    values["choices"] = [Choice(column, target) for column, target in values.get("choices", {}).items()]
    values.update(under_id=under_id, attended=True, decided=set(decisions))
    return Options(**values)
