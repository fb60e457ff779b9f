"""What stands for a value in a query that is built once, and is filled in each time that it runs."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from operator import attrgetter
from typing import Any, NoReturn, Self

from django.db import connection, models
from django.utils import timezone

_compiling = ContextVar("compiling", default=False)


class Blank(models.Expression):
    """The argument at this position, as `convert` makes it. It also serves as a parameter of raw SQL."""

    is_in_query = False

    def __init__(
        self,
        position: int,
        sql_type: str,
        field: "models.Field[Any, Any]",
        convert: Callable[[Any], Any] | None = None,
    ) -> None:
        super().__init__(field)
        self.position, self.sql_type, self.convert = position, sql_type, convert

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        return "%s", [self]

    def get_group_by_cols(self) -> list[Any]:
        return []

    def value_among(self, values: Sequence[Any]) -> Any:
        return self.convert(values[self.position]) if self.convert else values[self.position]

    def resolve_expression(self, *args: Any, **kwargs: Any) -> Self:
        taken = super().resolve_expression(*args, **kwargs)
        taken.is_in_query = True
        return taken

    def __bool__(self) -> bool:
        """Only Django may ask, which it does of every expression in a query."""
        if not self.is_in_query:
            raise TypeError("The query cannot depend on this value. Make it a keyword argument.")
        return True


class BlankUser(Blank):
    """A user's id. Their standing is known, since it changes the SQL."""

    def __init__(self, position: int, is_active: bool, is_superuser: bool, is_guest: bool) -> None:
        super().__init__(position, "bigint", models.BigIntegerField(), attrgetter("pk"))
        self.is_active, self.is_superuser, self.is_guest = is_active, is_superuser, is_guest

    @property
    def pk(self) -> "BlankUser":
        return self


# As a parameter: the time at which the query runs.
NOW = object()


def as_stored(instant: datetime | None) -> Any:
    """An instant as a parameter of raw SQL."""
    return instant and connection.ops.adapt_datetimefield_value(instant)


def now() -> Any:
    """The present as a parameter of raw SQL. A query that is built once reads it anew for each run."""
    return NOW if _compiling.get() else as_stored(timezone.now())


def filled(params: Sequence[Any], values: Sequence[Any]) -> list[Any]:
    present = now()
    return [
        present if param is NOW else param.value_among(values) if isinstance(param, Blank) else param
        for param in params
    ]


@contextmanager
def compiling() -> Iterator[None]:
    token = _compiling.set(True)
    try:
        with connection.execute_wrapper(_refuse_to_run):
            yield
    finally:
        _compiling.reset(token)


def _refuse_to_run(*_: Any) -> NoReturn:
    raise TypeError("The query would keep this one's answer. Make it a subquery or an argument.")
