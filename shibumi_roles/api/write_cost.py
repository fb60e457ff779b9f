"""Decides whether a mutation has a write budget, and counts the work that depends on a subtree's size."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from graphql import (
    DocumentNode,
    FieldNode,
    FragmentDefinitionNode,
    FragmentSpreadNode,
    InlineFragmentNode,
    OperationDefinitionNode,
    SelectionNode,
    SelectionSetNode,
    value_from_ast_untyped,
)

from participants.models import User
from shibumi_roles.api import cost, references
from workitems import limits, tree
from workitems.models import Ancestry
from workitems.write_budget import WriteBudget

# A subtree may have any size, so a request that is just one of these has no budget.
ON_A_SUBTREE = {
    *("copyWorkItem", "moveWorkItem", "deleteWorkItem", "deleteWorkItems"),
    *("removeFromBranch", "replaceAll", "assignAll", "undo", "deleteGroup", "restoreGroup"),
}
MAY_SHRINK_A_SUBTREE = {"moveWorkItem", "deleteWorkItem", "deleteWorkItems", "undo"}


def budget_for(
    user: User, document: DocumentNode, operation: OperationDefinitionNode, variables: Mapping[str, Any]
) -> WriteBudget | None:
    variables = cost.with_defaults(operation, variables)
    fragments = {
        one.name.value: one for one in document.definitions if isinstance(one, FragmentDefinitionNode)
    }
    fields = _fields_that_run(operation.selection_set, fragments, variables)
    steps = list({(field.alias or field.name).value: field for field in fields}.values())
    if len(steps) == 1 and steps[0].name.value in ON_A_SUBTREE:
        return None
    _require_room_for_copies(user, steps, variables)
    return WriteBudget()


def subtree_size(item_ids: Collection[int]) -> int:
    """How many items these and their descendants are. It stops counting once they are past any budget."""
    below = Ancestry.objects.filter(ancestor_id__among=item_ids).values("descendant_id").distinct()
    return below[: limits.REQUEST_ITEMS + 1].count()


def _fields_that_run(
    selections: SelectionSetNode, fragments: Mapping[str, FragmentDefinitionNode], variables: dict[str, Any]
) -> Iterator[FieldNode]:
    for one in selections.selections:
        if _is_skipped(one, variables):
            continue
        if isinstance(one, FieldNode) and one.name.value != "__typename":
            yield one
        elif isinstance(one, InlineFragmentNode):
            yield from _fields_that_run(one.selection_set, fragments, variables)
        elif isinstance(one, FragmentSpreadNode) and one.name.value in fragments:
            yield from _fields_that_run(fragments[one.name.value].selection_set, fragments, variables)


def _is_skipped(selection: SelectionNode, variables: dict[str, Any]) -> bool:
    return any(
        value_from_ast_untyped(argument.value, variables) is (directive.name.value == "skip")
        for directive in selection.directives or ()
        if directive.name.value in ("skip", "include")
        for argument in directive.arguments or ()
    )


@dataclass(frozen=True, slots=True)
class _PlannedCopy:
    size: int
    # The items whose subtrees it adds to.
    under_ids: set[int]


def _require_room_for_copies(user: User, steps: list[FieldNode], variables: dict[str, Any]) -> None:
    """Copies can double a tree at each step, so they are added up before the first is made.

    What cannot be foreseen here is counted when its turn comes.
    """
    copies: list[_PlannedCopy] = []
    for step in steps:
        if step.name.value in MAY_SHRINK_A_SUBTREE:
            return
        if step.name.value != "copyWorkItem":
            continue
        given = {one.name.value: value_from_ast_untyped(one.value, variables) for one in step.arguments or ()}
        source_id, parent_id = (
            _readable_id(user, given.get("app"), given.get(k)) for k in ("item", "parent")
        )
        if source_id is None:
            return
        size = subtree_size([source_id]) + sum(one.size for one in copies if source_id in one.under_ids)
        copies.append(_PlannedCopy(size, set(tree.lineage_ids(parent_id)) if parent_id else set()))
        WriteBudget().require_room(items=sum(one.size for one in copies))


def _readable_id(user: User, app: object, reference: object) -> int | None:
    """The id of the readable item that the arguments name. Not yet validated, they may have any shape."""
    if not isinstance(app, str) or not isinstance(reference, dict):
        return None
    kind, item_id = reference.get("type"), reference.get("id")
    if not isinstance(kind, str) or not isinstance(item_id, str | int) or len(kind) > limits.ITEM_NAME:
        return None
    [item] = references.items_at(user, [(app, kind, str(item_id))])
    return item.pk if item else None
