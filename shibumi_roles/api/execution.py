"""Runs one GraphQL request within its limits, and gives every error a code and no internals."""

import logging
from contextlib import nullcontext
from typing import Any

import strawberry
from graphql import GraphQLError, OperationType, get_operation_ast, parse
from strawberry.tools import merge_types

from participants.models import User
from shibumi_roles.api import cost
from shibumi_roles.api.context import Context
from shibumi_roles.api.item_mutations import ItemMutations
from shibumi_roles.api.queries import Query
from shibumi_roles.api.role_mutations import RoleMutations
from workitems.errors import Forbidden, Invalid, LimitExceeded, Refusal
from workitems.locks import writing

logger = logging.getLogger(__name__)
MOST_ERRORS = 100


class Schema(strawberry.Schema):
    def process_errors(self, errors: list[GraphQLError], execution_context: Any = None) -> None:
        for error in filter(_is_our_fault, errors):
            logger.error("A GraphQL field failed", exc_info=error.original_error)


schema = Schema(
    Query, merge_types("Mutation", (ItemMutations, RoleMutations)), extensions=[cost.CountedValues]
)


def run(
    user: User, query: str, variables: dict[str, Any], name: str | None, *, read_only: bool
) -> dict[str, Any]:
    try:
        document = parse(query)
        cost.check(document, variables)
        if (
            operation := get_operation_ast(document, name)
        ) is None or operation.operation == OperationType.SUBSCRIPTION:
            raise Invalid("Send one query or mutation, or choose among several with `operationName`.")
        mutates = operation.operation == OperationType.MUTATION
        if mutates and read_only:
            raise Forbidden("This token is read-only.")
        # If the answer outgrows its bound, the mutations that came before must not stay.
        with writing() if mutates else nullcontext():
            result = schema.execute_sync(query, variables, Context(user), operation_name=name)
    except GraphQLError as error:
        return {"errors": [_formatted(error)]}
    except RecursionError:
        return refused(LimitExceeded("The request is nested too deeply."))
    except cost.OverBudget as excess:
        return refused(LimitExceeded(str(excess)))
    except Refusal as refusal:
        return refused(refusal)
    errors = list(map(_formatted, (result.errors or [])[:MOST_ERRORS]))
    return {"data": result.data} | ({"errors": errors} if errors else {})


def refused(refusal: Refusal) -> dict[str, Any]:
    return {"errors": [{"message": str(refusal), "extensions": {"code": refusal.code}}]}


def _is_our_fault(error: GraphQLError) -> bool:
    return error.path is not None and not isinstance(error.original_error, Refusal | GraphQLError)


def _formatted(error: GraphQLError) -> dict[str, Any]:
    if _is_our_fault(error):
        return {
            "message": "Something went wrong on the server.",
            "path": error.path,
            "extensions": {"code": "INTERNAL"},
        }
    code = error.original_error.code if isinstance(error.original_error, Refusal) else Invalid.code
    return {**error.formatted, "extensions": {"code": code}}
