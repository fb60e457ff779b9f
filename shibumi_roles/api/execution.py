"""Runs one GraphQL request within its limits, and gives every error a code and no internals."""

import logging
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

import strawberry
from django.db import transaction
from graphql import GraphQLError, OperationType, get_operation_ast
from strawberry.extensions import SchemaExtension
from strawberry.tools import merge_types

from participants.models import User
from shibumi_roles.api import cost, write_cost
from shibumi_roles.api.access_requests import RequestMutations, RequestQueries
from shibumi_roles.api.context import Context
from shibumi_roles.api.group_mutations import GroupMutations
from shibumi_roles.api.item_mutations import ItemMutations
from shibumi_roles.api.parsing import ParsedOnce, QueryText
from shibumi_roles.api.queries import Query
from shibumi_roles.api.role_mutations import RoleMutations
from workitems.errors import Forbidden, Invalid, LimitExceeded, Problems, Refusal
from workitems.locks import writing
from workitems.write_budget import OverBudget

logger = logging.getLogger(__name__)
MOST_ERRORS = 100
TOO_NESTED = "The request is nested too deeply."


class Schema(strawberry.Schema):
    def process_errors(self, errors: list[GraphQLError], execution_context: Any = None) -> None:
        for error in filter(_is_our_fault, errors):
            logger.error("A GraphQL field failed", exc_info=error.original_error)


class Savepoints(SchemaExtension):
    """Takes a savepoint before each mutation, so that one that fails can be rolled back.

    A mutation field can still fail after its resolver has written, while its answer is being read.
    """

    def resolve(self, _next: Callable[..., Any], root: Any, info: Any, *args: Any, **kwargs: Any) -> Any:
        if info.parent_type is info.schema.mutation_type:
            info.context.savepoint = transaction.savepoint()
        return _next(root, info, *args, **kwargs)


schema = Schema(
    merge_types("Query", (Query, RequestQueries)),
    merge_types("Mutation", (ItemMutations, RoleMutations, GroupMutations, RequestMutations)),
    extensions=[ParsedOnce, cost.CountedValues, Savepoints],
)


def run(
    user: User, query: str, variables: dict[str, Any], name: str | None, *, read_only: bool
) -> dict[str, Any]:
    text = QueryText(query)
    try:
        document = text.parse()
        cost.check(document, variables)
        if (
            operation := get_operation_ast(document, name)
        ) is None or operation.operation == OperationType.SUBSCRIPTION:
            raise Invalid("Send one query or mutation, or choose among several with `operationName`.")
        mutates = operation.operation == OperationType.MUTATION
        if mutates and read_only:
            raise Forbidden("This token is read-only.")
        budget = write_cost.budget_for(user, document, operation, variables) if mutates else None
        # If the request outgrows a bound, the mutations that came before must not stay.
        with writing() if mutates else nullcontext():
            context = Context(user, document, budget)
            result = schema.execute_sync(query, variables, context, operation_name=name)
            # No mutation field can be null, so the one that fails is the last to run and leaves no data.
            if result.data is None and context.savepoint:
                transaction.savepoint_rollback(context.savepoint)
        if any(isinstance(error.original_error, RecursionError) for error in result.errors or ()):
            raise RecursionError
    except GraphQLError as error:
        # The parser reports too deep a recursion as a syntax error.
        if error.message.startswith("Syntax Error: Document is nested too deeply"):
            return refused(LimitExceeded(TOO_NESTED))
        return {"errors": [_formatted(error, text)]}
    except RecursionError:
        return refused(LimitExceeded(TOO_NESTED))
    except OverBudget as excess:
        return refused(LimitExceeded(str(excess)))
    except Refusal as refusal:
        return refused(refusal)
    errors = [_formatted(error, text) for error in (result.errors or [])[:MOST_ERRORS]]
    return {"data": result.data} | ({"errors": errors} if errors else {})


def refused(refusal: Refusal) -> dict[str, Any]:
    return {"errors": [{"message": str(refusal), "extensions": {"code": refusal.code}}]}


def _is_our_fault(error: GraphQLError) -> bool:
    blames_the_request = error.path is None and bool(error.nodes)
    return not blames_the_request and not isinstance(error.original_error, Refusal | GraphQLError | None)


def _formatted(error: GraphQLError, text: QueryText) -> dict[str, Any]:
    if _is_our_fault(error):
        return {
            "message": "Something went wrong on the server.",
            "path": error.path,
            "extensions": {"code": "INTERNAL"},
        }
    cause = error.original_error
    extensions: dict[str, Any] = {"code": cause.code if isinstance(cause, Refusal) else Invalid.code}
    if isinstance(cause, Problems):
        extensions["problems"] = [
            {"entry": one.row or 0, "code": one.refusal.code, "message": one.message}
            for one in cause.problems[:MOST_ERRORS]
        ]
    located = {"locations": text.locations(error.positions)} if error.positions else {}
    return {**error.formatted, **located, "extensions": extensions}
