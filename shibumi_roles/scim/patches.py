"""Reads a PATCH request's operations in the shapes that directories send, and picks out those on members."""

import re
from dataclasses import dataclass, field
from typing import Any

from scim2_models import InvalidPathException, InvalidSyntaxException, InvalidValueException, Path
from scim2_models.path import CompareOperator, Comparison, FilterNode, LogicalExpr, LogicalOperator, ValuePath

from shibumi_roles.scim import schemas

SCHEMA = "urn:ietf:params:scim:api:messages:2.0:PatchOp"
ON_MEMBERS = re.compile(
    rf"\s*(?:{re.escape(str(schemas.Group.__schema__))}:)?members(?![\w$-])(.*)", re.I | re.S
)
# The library takes about a millisecond for each. Operations on members cost far less, and are not counted.
MOST_OPERATIONS = 200
LONGEST_PATH = 10_000

# One operation: `op` in lower case, and `path` and `value` where they were given.
Step = dict[str, Any]


@dataclass
class MemberChange:
    """Who joins and who leaves, by SCIM id. With `replaces`, everyone who is not in `add` leaves."""

    add: set[str] = field(default_factory=set)
    remove: set[str] = field(default_factory=set)
    replaces: bool = False


def read(body: Any) -> list[Step]:
    operations = _in_lower_case(body).get("operations")
    if not (operations and isinstance(operations, list)):
        raise InvalidSyntaxException(detail="Send a list of one or more Operations.")
    steps = [step for operation in operations for step in _steps(_in_lower_case(operation))]
    if sum(not _members_path(step) for step in steps) > MOST_OPERATIONS:
        raise InvalidValueException(
            detail=f"A request takes {MOST_OPERATIONS} operations, those on members aside."
        )
    return steps


def split_members(steps: list[Step]) -> tuple[MemberChange, list[Step]]:
    """What the operations on members come to, taken in order, and the other operations."""
    change, others = MemberChange(), []
    for step in steps:
        if path := _members_path(step):
            _follow(change, step, has_filter=bool(path[1].strip()))
        else:
            others.append(step)
    return change, others


def _in_lower_case(sent: Any) -> dict[str, Any]:
    if not isinstance(sent, dict):
        raise InvalidSyntaxException(detail="The body, each operation and each member must be a JSON object.")
    return {key.lower(): value for key, value in sent.items()}


def _members_path(step: Step) -> re.Match[str] | None:
    return ON_MEMBERS.fullmatch(step.get("path", ""))


def _steps(sent: dict[str, Any]) -> list[Step]:
    op, path, value = str(sent.get("op")).lower(), sent.get("path") or "", sent.get("value")
    if op not in ("add", "remove", "replace"):
        raise InvalidValueException(detail="An operation's op is add, remove or replace.")
    if not isinstance(path, str) or len(path) > LONGEST_PATH:
        raise InvalidPathException(detail=f"A path is text of at most {LONGEST_PATH:,} characters.")
    if path.lower() == str(schemas.Group.__schema__).lower():
        path = ""
    if not path and op != "remove" and isinstance(value, dict):
        # The library would pass over a key with a filter in it, such as emails[type eq "work"].value.
        apart = [key for key in value if "[" in key or ON_MEMBERS.fullmatch(key)]
        rest = {key: one for key, one in value.items() if key not in apart}
        steps = [step for key in apart for step in _steps({"op": op, "path": key, "value": value[key]})]
        return [{"op": op, "value": rest}, *steps] if rest else steps
    step: Step = {"op": op, "path": path} if path else {"op": op}
    # Entra may repeat the text that it removes, which the library refuses. The path says it all.
    repeats = op == "remove" and not isinstance(value, list | dict) and not _members_path(step)
    return [step | {"value": value} if "value" in sent and not repeats else step]


def _follow(change: MemberChange, step: Step, *, has_filter: bool) -> None:
    if has_filter:
        ids = _selected(step)
    elif step["op"] == "remove" and "value" not in step:
        change.add, change.replaces, ids = set(), True, set()
    else:
        ids = _listed(step.get("value"))
    if step["op"] == "replace":
        change.add, change.remove, change.replaces = ids, set(), True
    elif step["op"] == "add":
        change.add |= ids
        change.remove -= ids
    else:
        change.add -= ids
        change.remove |= ids


def _listed(value: Any) -> set[str]:
    if value is None:
        raise InvalidValueException(
            detail="The members are missing or null. To empty the group, replace them with an empty list."
        )
    ids = [_in_lower_case(one).get("value") for one in (value if isinstance(value, list) else [value])]
    if not all(isinstance(one, str) for one in ids):
        raise InvalidValueException(detail="Each member needs a user's id as its value.")
    return set(map(str, ids))


def _selected(step: Step) -> set[str]:
    path = Path(step["path"]).ast
    if step["op"] != "remove" or not isinstance(path, ValuePath) or path.sub_attr:
        raise InvalidPathException(detail='The path is members, or to remove one, members[value eq "ID"].')
    return _ids_in(path.val_filter)


def _ids_in(node: FilterNode) -> set[str]:
    match node:
        case LogicalExpr(op=LogicalOperator.or_):
            return {one for term in node.terms for one in _ids_in(term)}
        case Comparison(op=CompareOperator.eq, value=str()) if str(node.attr_path).lower() == "value":
            return {node.value}
    raise InvalidPathException(detail='Members are picked only by value eq "ID".')
