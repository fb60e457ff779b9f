"""Queries that are built once and run many times.

The ORM takes ten to twenty times as long to build one of a page's queries as the database takes to run it.
Only the SQL is kept, never an answer:

    @built_once
    def children(parent_id: int, *, most: int) -> QuerySet[WorkItem]:
        return WorkItem.objects.filter(parent=parent_id)[:most]

    children(7, most=30)  # A list of items. `children.count(...)` and `children.exists(...)` work too.

The function runs with a `Blank` in the place of each number, text, instant, UUID, user or collection of ids
that it is given by position. It can put those into filters, but cannot look at them. Keyword arguments, and
`None`, `True`, `False` and enums, arrive as they are, and each combination of them has SQL of its own.
"""

from collections.abc import Callable, Collection, Sequence
from copy import copy
from datetime import datetime
from enum import Enum
from functools import lru_cache, update_wrapper
from operator import attrgetter
from typing import Any, Generic, ParamSpec, TypeVar
from uuid import UUID

from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import QuerySet
from django.db.models.query import FlatValuesListIterable, ValuesListIterable
from django.db.transaction import TransactionManagementError

from workitems import blanks, kept_plans
from workitems.blanks import Blank, BlankUser
from workitems.kept_plans import KeptPlan
from workitems.limits import LARGEST_ID

Arguments = ParamSpec("Arguments")
Row = TypeVar("Row")
SHAPES_KEPT = 200


class BlankSQL:
    """SQL with blanks among its parameters."""

    def __init__(self, sql: str, params: Sequence[Any]) -> None:
        self.sql, self.params = sql, params
        suits = kept_plans.suits(params, connections[DEFAULT_DB_ALIAS])
        self._plan = KeptPlan(sql, params) if suits else None

    def filled(self, values: Sequence[Any], database: BaseDatabaseWrapper) -> tuple[str, list[Any]]:
        planned = self._plan and self._plan.statement(values, database)
        return planned or (self.sql, blanks.filled(self.params, values))


class Statement:
    """A queryset's SQL, and what Django needs to turn its rows into objects."""

    def __init__(self, queryset: QuerySet[Any, Any]) -> None:
        self._queryset, self._compiler = queryset, queryset.query.get_compiler(DEFAULT_DB_ALIAS)
        try:
            self.sql, self.params = self._compiler.as_sql()
        except EmptyResultSet:
            self.sql, self.params = "", ()
            return
        columns = self._compiler.select[: self._compiler.col_count]
        self._converters = self._compiler.get_converters([column for column, _, _ in columns])
        self._for_rows = BlankSQL(self.sql, self.params)
        self._for_counts: dict[str, BlankSQL] = {}

    def rows(self, values: Sequence[Any]) -> list[Any]:
        if not self.sql:
            return []
        database = connections[DEFAULT_DB_ALIAS]
        locks = self._queryset.query.select_for_update and database.features.has_select_for_update
        if locks and database.get_autocommit():  # Django checks this only when it builds the SQL.
            raise TransactionManagementError("Outside a transaction, the lock would be let go at once.")
        statement = self._for_rows.filled(values, database)
        if self._queryset._iterable_class is ValuesListIterable:
            return self._tuples(statement, database)
        if self._queryset._iterable_class is FlatValuesListIterable:
            return [row[0] for row in self._tuples(statement, database)]
        return self._objects(statement, database)

    def _tuples(self, statement: tuple[str, list[Any]], database: BaseDatabaseWrapper) -> list[Any]:
        with database.cursor() as cursor:
            cursor.execute(*statement)
            rows = cursor.fetchall()
        if self._converters:
            rows = map(tuple, self._compiler.apply_converters(rows, self._converters))
        # DISTINCT also selects what it sorts by.
        width = self._compiler.col_count
        return [row[:width] for row in rows]

    def _objects(self, statement: tuple[str, list[Any]], database: BaseDatabaseWrapper) -> list[Any]:
        """Django makes them, with copies of the queryset and its compiler, since threads share those."""
        compiler: Any = copy(self._compiler)
        compiler.connection = database
        compiler.as_sql = lambda: statement
        compiler.get_converters = lambda _: self._converters
        queryset: Any = self._queryset.all()
        queryset.query.get_compiler = lambda *_, **__: compiler
        return list(queryset)

    def count(self, values: Sequence[Any], limit: str = "") -> int:
        if not self.sql:
            return 0
        if limit not in self._for_counts:
            sql = f"SELECT COUNT(*) FROM (SELECT 1 FROM ({self.sql}) found {limit}) counted"
            self._for_counts[limit] = BlankSQL(sql, self.params)
        with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
            cursor.execute(*self._for_counts[limit].filled(values, cursor.db))
            return int(cursor.fetchone()[0])


class built_once(Generic[Arguments, Row]):
    """Decorates a function that returns a queryset. `queryset` is that function, for use in other queries."""

    def __init__(self, build: Callable[Arguments, QuerySet[Any, Row]]) -> None:
        self.queryset = build
        self._statement = lru_cache(SHAPES_KEPT)(self._compile)
        update_wrapper(self, build)

    def __call__(self, *values: Arguments.args, **options: Arguments.kwargs) -> list[Row]:
        return self._for(values, options).rows(values)

    def count(self, *values: Arguments.args, **options: Arguments.kwargs) -> int:
        return self._for(values, options).count(values)

    def count_up_to(self, most: int, /, *values: Arguments.args, **options: Arguments.kwargs) -> int:
        return self._for(values, options).count(values, f"LIMIT {most:d}")

    def exists(self, *values: Arguments.args, **options: Arguments.kwargs) -> bool:
        return bool(self.count_up_to(1, *values, **options))

    def _for(self, values: Sequence[Any], options: dict[str, Any]) -> Statement:
        return self._statement(tuple(map(_shape_of, values)), **options)

    def _compile(self, shapes: tuple[tuple[Any, ...], ...], /, **options: Any) -> Statement:
        build: Callable[..., QuerySet[Any, Row]] = self.queryset
        stand_ins = [_stand_in(position, *shape) for position, shape in enumerate(shapes)]
        with blanks.compiling():
            first, second = (Statement(build(*stand_ins, **options)) for _ in range(2))
        if first.params != second.params:
            raise TypeError(f"{build.__name__} would keep a value that changes. Pass it as an argument.")
        return first


def _shape_of(value: Any) -> tuple[Any, ...]:
    """All about an argument that the SQL may depend on."""
    if value is None or isinstance(value, bool | Enum):
        return (type(value), value)
    for kind in (int, str, datetime, UUID):
        if isinstance(value, kind):
            return (kind,)
    if hasattr(value, "is_superuser"):
        return (BlankUser, value.is_active, value.is_superuser, value.is_guest)
    if isinstance(value, Collection | QuerySet):
        return (Collection,)
    raise TypeError(f"A query that is built once cannot take a {type(value).__name__}. Pass its id.")


def _stand_in(position: int, kind: type, *known: Any) -> Any:
    if kind is BlankUser:
        return BlankUser(position, *known)
    if known:
        return known[0]
    if kind is datetime:
        return Blank(position, "timestamptz", models.DateTimeField(), blanks.as_stored)
    if kind is UUID:
        return Blank(position, "uuid", models.UUIDField(), attrgetter("hex"))
    if kind is int:
        return Blank(position, "bigint", models.BigIntegerField(), _unless_too_large)
    return Blank(position, "text", models.TextField())


def _unless_too_large(number: int) -> int | None:
    """None matches nothing, where the number itself would overflow."""
    return number if abs(number) <= LARGEST_ID else None
