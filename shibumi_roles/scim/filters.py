"""Finds the entries that a SCIM filter matches.

The database answers what directories ask: `eq` on an identifier, joined by `and`. Whatever else a filter says
is left to the library, which tests the remaining entries one by one.
"""

import re
from typing import Any

from django.db.models import Q, QuerySet
from scim2_models import InvalidFilterException, ScimFilter, TooManyException
from scim2_models.path import (
    CompareOperator,
    Comparison,
    FilterNode,
    LogicalExpr,
    LogicalOperator,
    ValuePath,
    coerce_value,
)

from shibumi_roles.scim import resources, schemas
from shibumi_roles.scim.models import DirectoryUser
from workitems.text import one_line

MOST_TESTED = 2_000
UNSTORABLE = re.compile("[\0\ud800-\udfff]")
NOTHING = Q(pk__in=[])
TIME_LOOKUPS = {"gt": "gt", "ge": "gte", "lt": "lt", "le": "lte"}
TIME_COLUMNS = {"meta.created": "created_at", "meta.lastmodified": "modified_at"}


def matching(entries: QuerySet[Any], wanted: ScimFilter[Any]) -> QuerySet[Any]:
    is_answered, on_users = True, entries.model is DirectoryUser
    for term in _terms(wanted.ast):
        condition = _exactly(term, on_users)
        if condition is None:
            is_answered, condition = False, _roughly(term, on_users)
        entries = entries.filter(condition)
    if is_answered:
        return entries
    if len(candidates := list(entries[: MOST_TESTED + 1])) > MOST_TESTED:
        raise TooManyException(
            detail=f"This filter would be tested on more than {MOST_TESTED:,} entries. "
            "Narrow it with eq on id, externalId, userName, an address or a group's displayName."
        )
    tested = resources.shown(candidates, with_members="members" in wanted.lower())
    return entries.filter(pk__in=[one.id for one in tested if wanted.match(one)])


def _terms(node: FilterNode) -> list[FilterNode]:
    """The parts that must all hold."""
    if isinstance(node, LogicalExpr) and node.op is LogicalOperator.and_:
        return [term for part in node.terms for term in _terms(part)]
    return [node]


def _name(term: Comparison | ValuePath) -> str:
    return ".".join(filter(None, [term.attr_path.attr, term.attr_path.sub_attr])).lower()


def _equality(term: FilterNode) -> tuple[str, str] | None:
    """The attribute and text of `userName eq "ann"`, or of `members[value eq "7"]`."""
    if isinstance(term, ValuePath) and (inner := _equality(term.val_filter)):
        return f"{_name(term)}.{inner[0]}", inner[1]
    if isinstance(term, Comparison) and term.op is CompareOperator.eq and isinstance(term.value, str):
        if UNSTORABLE.search(term.value):
            raise InvalidFilterException(
                detail="The filter has a null character, or half of a surrogate pair."
            )
        return _name(term), term.value
    return None


def _exactly(term: FilterNode, on_users: bool) -> Q | None:
    if isinstance(term, Comparison) and term.value is not None:
        if on_users and _name(term) == "active" and term.op is CompareOperator.eq:
            return Q(user__is_active=_typed(term), attributes__has_key="active")
        if _name(term) in TIME_COLUMNS and term.op in TIME_LOOKUPS:
            return Q((f"{TIME_COLUMNS[_name(term)]}__{TIME_LOOKUPS[term.op]}", _typed(term)))
    match _equality(term):
        case "id", text:
            return Q(pk=scim_id) if (scim_id := resources.as_uuid(text)) else NOTHING
        case "externalid", text:
            return Q(external_id=text) if text else NOTHING
        case "username", text if on_users:
            return Q(user_name_key=resources.lookup_form(text))
        case "displayname", text if not on_users:
            return Q(group__key=one_line(text).casefold(), group__deleted_at=None)
        case "members" | "members.value", text if not on_users:
            scim_id = resources.as_uuid(text)
            return Q(group__memberships__user__directory_entry=scim_id) if scim_id else NOTHING
    return None


def _typed(term: Comparison) -> Any:
    """The value as the attribute's own type. Users and groups have the same `meta`."""
    attribute = ScimFilter[schemas.User](term).resolve_comparison(term.attr_path)
    assert attribute
    return coerce_value(attribute, term.value, term.op)


def _roughly(term: FilterNode, on_users: bool) -> Q:
    """A condition that every match meets: for an address, that the user has it somewhere."""
    parts = [term]
    if isinstance(term, ValuePath):
        parts = [ValuePath(term.attr_path, inner) for inner in _terms(term.val_filter)]
    for name, text in filter(None, map(_equality, parts)):
        if on_users and name in ("emails", "emails.value"):
            return Q(email_keys__contains=resources.lookup_form(text))
    return Q()
