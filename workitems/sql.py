"""What lets one row and 100,000 go the same way on SQLite and on PostgreSQL."""

import json
from collections import OrderedDict
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from operator import index
from typing import Any
from weakref import WeakKeyDictionary

from django.db import connection, models
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models.lookups import In, IsNull

from workitems.blanks import Blank

# PostgreSQL's COPY takes more round trips than an INSERT, and pays from about so many rows.
WORTH_A_COPY = 20
# On one connection. A plan takes memory until it is freed, and queries come in any number of shapes.
MOST_PREPARED = 300
UNICODE_COLLATION = "und-x-icu"

_pooled: WeakKeyDictionary[Any, bool] = WeakKeyDictionary()
# The names of each connection's prepared statements, the one used longest ago first.
_prepared: WeakKeyDictionary[Any, OrderedDict[str, None]] = WeakKeyDictionary()


def among(values: Iterable[int] | Iterable[str]) -> tuple[str, Any]:
    """SQL that follows a column to test it against any number of values, and its one parameter."""
    if isinstance(values, Blank):  # In a query that is built once, where they are ids.
        return among([])[0], Blank(values.position, "bigint[]", values.output_field, _as_one_parameter)
    members = list(values)
    if connection.vendor == "sqlite":
        return "IN (SELECT value FROM json_each(%s))", json.dumps(members)
    if members and isinstance(members[0], str):
        return "= ANY(%s)", members
    return "= ANY(%s::bigint[])", "{" + ",".join(map(str, members)) + "}"


def _as_one_parameter(ids: Iterable[int]) -> Any:
    return among(map(index, ids))[1]


@models.Field.register_lookup
@models.ForeignObject.register_lookup
class Among(models.Lookup):  # type: ignore[type-arg]
    """Like `__in`, without a limit on the number of values."""

    lookup_name = "among"
    prepare_rhs = False

    def __init__(self, lhs: Any, rhs: Iterable[int] | Iterable[str]) -> None:
        super().__init__(lhs, rhs if isinstance(rhs, Blank) else tuple(rhs))

    def as_sql(self, compiler: Any, connection: BaseDatabaseWrapper) -> tuple[str, list[Any]]:
        if self.rhs == ():  # An empty array has no type for PostgreSQL to compare with text.
            return "1 = 0", []
        column, params = self.process_lhs(compiler, connection)
        if isinstance(self.rhs, tuple) and len(self.rhs) == 1:
            return f"{column} = %s", [*params, *self.rhs]
        test, values = among(self.rhs)
        return f"{column} {test}", [*params, values]


@models.Field.register_lookup
@models.ForeignObject.register_lookup
class EachOf(In):  # type: ignore[type-arg]
    """Like `__in` a subquery, but its rows are looked up one by one, as SQLite does anyway.

    PostgreSQL would otherwise read the whole table to join it to a subtree of a few per cent.
    """

    lookup_name = "each_of"

    def get_rhs_op(self, connection: BaseDatabaseWrapper, rhs: str) -> str:
        return each_of(rhs)


def each_of(subquery: str) -> str:
    """That lookup as SQL that follows a column. The subquery stands in brackets."""
    return f"= ANY(ARRAY{subquery})" if connection.vendor == "postgresql" else f"IN {subquery}"


def finds(rows: models.QuerySet[Any]) -> IsNull:
    """Like EXISTS, but always asked row by row.

    PostgreSQL may turn EXISTS into a join, and start it from everything that a user can read.
    """
    return IsNull(models.Subquery(rows.order_by().values(found=models.Value(1))[:1]), False)


def unindexed(column: str) -> models.Expression:
    """A column of numbers, in a form for which neither database can use an index."""
    return models.F(column) + 0


def insert_rows(model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert plain tuples. Several times faster than `bulk_create`, for rows whose ids nobody needs."""
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    marks, rest = f"({', '.join(['%s'] * len(columns))})", iter(rows)
    first = list(islice(rest, WORTH_A_COPY))
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "sqlite":
            cursor.executemany(f"INSERT INTO {target} VALUES {marks}", chain(first, rest))  # type: ignore[arg-type]
        elif len(first) == WORTH_A_COPY:
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in chain(first, rest):
                    copy.write_row(row)
        elif first:
            cursor.execute(f"INSERT INTO {target} VALUES {', '.join([marks] * len(first))}", [*chain(*first)])


def is_behind_pooler(session: Any) -> bool:
    """Whether this psycopg connection may reach another PostgreSQL session with each transaction.

    A pooler such as PgBouncer announces a process id of its own making, so that it can route cancellations.
    """
    if session not in _pooled:
        with connection.wrap_database_errors:
            ((process_id,),) = session.execute("SELECT pg_backend_pid()")
        _pooled[session] = process_id != session.info.backend_pid
    return _pooled[session]


class Preparation:
    """Prepares a statement on each direct PostgreSQL connection. Its parameters are written `$1` and on."""

    def __init__(self, name: str, sql: str, parameters: int) -> None:
        self._name, self._prepare = name, f"PREPARE {name} AS {sql}"
        self._execute = f"EXECUTE {name}" + (f"({', '.join(['%s'] * parameters)})" if parameters else "")

    def execute_statement(self, database: BaseDatabaseWrapper) -> str | None:
        """The SQL that runs it on this open connection. None on SQLite and behind a pooler."""
        session = database.connection
        if database.vendor != "postgresql" or is_behind_pooler(session):
            return None
        names = _prepared.setdefault(session, OrderedDict())
        if self._name not in names:
            with database.wrap_database_errors:
                while len(names) >= MOST_PREPARED:
                    session.execute(f"DEALLOCATE {next(iter(names))}")
                    names.popitem(last=False)
                session.execute(self._prepare)
            names[self._name] = None
        names.move_to_end(self._name)
        return self._execute


class Prepared:
    """A query that PostgreSQL plans once for each direct connection. SQLite does so unasked.

    Its parameters are integers, unless `types` names PostgreSQL's type for each.
    """

    def __init__(self, name: str, sql: str, types: Sequence[str] = ()) -> None:
        self._sql, numbers = sql, range(1, sql.count("%s") + 1)
        marks = (f"${number}::{types[number - 1] if types else 'bigint'}" for number in numbers)
        self._preparation = Preparation(name, sql % tuple(marks), len(numbers))

    def rows(self, *params: Any) -> list[tuple[Any, ...]]:
        with connection.cursor() as cursor:
            cursor.execute(self._preparation.execute_statement(cursor.db) or self._sql, params)
            return list(cursor.fetchall())


class BytewiseTextField(models.TextField):  # type: ignore[type-arg]
    """Compares code point by code point on both databases, so order and prefix ranges agree."""

    # Not in `db_type`: a bulk insert casts to an array of that type, where a collation is a syntax error.
    def db_parameters(self, connection: BaseDatabaseWrapper) -> dict[str, Any]:
        collation = "C" if connection.vendor == "postgresql" else None
        return {**super().db_parameters(connection), "collation": collation}
