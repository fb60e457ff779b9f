"""Queries that every write asks. The ORM takes longer to build one than the database to answer it."""

import re
from collections.abc import Callable, Sequence
from copy import copy
from functools import wraps
from typing import Any, TypeVar, TypeVarTuple
from uuid import UUID

from django.db import connections
from django.db.models import QuerySet

from workitems.limits import LARGEST_ID
from workitems.sql import Blank, among

Values = TypeVarTuple("Values")
Row = TypeVar("Row")

A_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def built_once(build: Callable[[*Values], QuerySet[Any, Row]]) -> Callable[[*Values], list[Row]]:
    """Makes a function that builds a query into one that answers it, with SQL kept from the first call.

    `build` is given a blank for each argument, and may only put it in a filter. An argument is
    a number, a text, a UUID, or numbers for `__among`. Nothing else in the query may vary.
    """
    kept: list[_Statement] = []

    @wraps(build)
    def answer(*values: *Values) -> list[Row]:
        if not kept:
            blanks: Any = map(Blank, range(len(values)))
            kept.append(_Statement(build(*blanks)))
        return kept[0].rows(values)

    return answer


class _Statement:
    def __init__(self, queryset: QuerySet[Any, Any]) -> None:
        self._queryset = queryset
        self._compiler = queryset.query.get_compiler(queryset.db)
        self._sql, self._params = self._compiler.as_sql()
        if any(A_DATE.match(str(one)) for one in self._params):
            raise TypeError("A query that is built once cannot hold a time, which would stand still.")

    def rows(self, values: Sequence[Any]) -> list[Any]:
        """The ORM still runs it and makes the rows, on copies, since other threads share the originals."""
        params = [_as_param(values[one.place]) if isinstance(one, Blank) else one for one in self._params]
        compiler: Any = copy(self._compiler)
        compiler.connection = connections[compiler.using]
        compiler.as_sql = lambda: (self._sql, params)
        query: Any = copy(self._queryset.query)
        query.get_compiler = lambda *_, **__: compiler
        queryset: QuerySet[Any, Any] = QuerySet(self._queryset.model, query, compiler.using)
        queryset._fields = self._queryset._fields  # type: ignore[attr-defined]
        queryset._iterable_class = self._queryset._iterable_class
        return list(queryset)


def _as_param(value: Any) -> Any:
    match value:
        case int() if abs(value) > LARGEST_ID:
            return None  # Matches nothing, where the number itself would overflow.
        case int() | str() | None:
            return value
        case UUID():
            return value.hex
    return among(value)[1]
