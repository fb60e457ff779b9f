"""Bounds on what one request may ask for: judged from its text first, then counted as it runs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from graphql import (
    DocumentNode,
    FieldNode,
    FragmentDefinitionNode,
    FragmentSpreadNode,
    IntValueNode,
    ListValueNode,
    OperationDefinitionNode,
    SelectionSetNode,
    ValueNode,
    VariableNode,
    value_from_ast_untyped,
)
from strawberry.extensions import SchemaExtension

from workitems.errors import Invalid, LimitExceeded
from workitems.write_budget import OverBudget

REQUEST_BYTES = 1_000_000
DEPTH = 15
# The standard introspection query unwraps types further than any query of ours goes.
INTROSPECTION_DEPTH = 25
PAGE = 1_000
DEFAULT_PAGE = 100
FIELDS = 1_000
POSSIBLE_VALUES = 10_000_000
VALUES = 250_000
# In characters, with each value counted as ten more.
ARGUMENT_SIZE = 20_000_000
# The lengths assumed for lists that have no `first`.
LENGTHS = {"ancestors": 10, "templates": 10, "roles": 3, "held": 3}


class TooManyValues(OverBudget):
    def __init__(self) -> None:
        super().__init__(f"The answer would hold more than {VALUES:,} values. Ask for smaller pages.")


class CountedValues(SchemaExtension):
    def resolve(self, _next: Callable[..., Any], root: Any, info: Any, *args: Any, **kwargs: Any) -> Any:
        info.context.values += 1
        if info.context.values > VALUES:
            raise TooManyValues
        # One long variable can be given to many fields, and one field can run for every node of a page.
        info.context.argument_size += sum(map(_size, kwargs.values()))
        if info.context.argument_size > ARGUMENT_SIZE:
            raise OverBudget(
                f"The arguments come to more than {ARGUMENT_SIZE:,} characters, "
                "counted each time that they are used. Split the request up."
            )
        return _next(root, info, *args, **kwargs)


def _size(value: object) -> int:
    if isinstance(value, dict | list):
        return 10 + sum(map(_size, value.values() if isinstance(value, dict) else value))
    return 10 + (len(value) if isinstance(value, str) else 0)


def with_defaults(operation: OperationDefinitionNode, variables: Mapping[str, Any]) -> dict[str, Any]:
    defaults = {
        one.variable.name.value: value_from_ast_untyped(one.default_value)
        for one in operation.variable_definitions or ()
        if one.default_value
    }
    return {**defaults, **variables}


def check(document: DocumentNode, variables: Mapping[str, Any]) -> None:
    """Refuse a query whose text asks for too much.

    It runs before validation, whose time grows with the square of the fields.
    """
    definitions = document.definitions
    fragments = {one.name.value: one for one in definitions if isinstance(one, FragmentDefinitionNode)}
    walk = _Walk(fragments, {})
    for operation in (one for one in definitions if isinstance(one, OperationDefinitionNode)):
        walk.variables = with_defaults(operation, variables)
        if walk.values(operation.selection_set, DEPTH, DEFAULT_PAGE, ()) > POSSIBLE_VALUES:
            raise LimitExceeded(
                f"This query could return more than {POSSIBLE_VALUES:,} values. Ask for smaller pages."
            )
    if unused := fragments.keys() - walk.spread:
        raise Invalid(f"The fragment {min(unused)} is never used.")
    if len(fragments) < sum(isinstance(one, FragmentDefinitionNode) for one in definitions):
        raise Invalid("Two fragments have the same name.")


@dataclass
class _Walk:
    fragments: Mapping[str, FragmentDefinitionNode]
    variables: dict[str, Any]
    fields: int = 0

    def __post_init__(self) -> None:
        self.spread: set[str] = set()

    def values(
        self, selections: SelectionSetNode, depth_left: int, page: int, within: tuple[str, ...]
    ) -> int:
        total = 0
        for selection in selections.selections:
            self.fields += 1
            if self.fields > FIELDS:
                raise LimitExceeded(
                    f"A request takes {FIELDS:,} fields at most, with its fragments written out."
                )
            if isinstance(selection, FieldNode):
                total += self._field(selection, depth_left, page, within)
            elif not isinstance(selection, FragmentSpreadNode):
                total += self.values(selection.selection_set, depth_left, page, within)  # type: ignore[attr-defined]
            elif (name := selection.name.value) in within:
                raise Invalid(f"The fragment {name} contains itself.")
            elif name in self.fragments:
                self.spread.add(name)
                total += self.values(self.fragments[name].selection_set, depth_left, page, (*within, name))
        return total

    def _outline(self, node: ValueNode | None) -> Any:
        """An argument as far as its cost needs it: a number, or a list for its length.

        The list's entries are left unread, since those in a fragment are met many times.
        """
        if isinstance(node, ListValueNode):
            return node.values
        if isinstance(node, VariableNode | IntValueNode):
            return value_from_ast_untyped(node, self.variables)
        return None

    def _field(self, field: FieldNode, depth_left: int, page: int, within: tuple[str, ...]) -> int:
        name = field.name.value
        if depth_left == 0:
            raise LimitExceeded(f"A query can be {DEPTH} fields deep at most.")
        given = {a.name.value: a.value for a in field.arguments or () if a.name.value in ("first", "items")}
        first, items = self._outline(given.get("first")), self._outline(given.get("items"))
        first = int(first) if isinstance(first, int | float) and abs(first) < 1e18 else DEFAULT_PAGE
        if first > PAGE:
            raise LimitExceeded(f"A page holds {PAGE:,} nodes at most.")
        if first < 0:
            raise Invalid("`first` cannot be negative.")
        if field.selection_set is None:
            return 1
        length = (
            page
            if name == "nodes"
            else len(items)
            if isinstance(items, list | tuple)
            else LENGTHS.get(name, 1)
        )
        if name == "workItems" and length > PAGE:
            raise LimitExceeded(f"`workItems` takes {PAGE:,} references at most.")
        depth_left = INTROSPECTION_DEPTH if name in ("__schema", "__type") else depth_left - 1
        return 1 + length * self.values(field.selection_set, depth_left, first, within)
