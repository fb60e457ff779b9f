"""The condition that leaves out a role once its end has come, so that access waits for no worker.

The time is the server's, never the database's, and is read when a query runs.
"""

from typing import Any, TypeVar

from django.db import models

from workitems.blanks import as_stored as as_stored
from workitems.blanks import now as now

Row = TypeVar("Row", bound=models.Model)


def not_ended(column: str) -> str:
    """SQL that takes `now()` as its parameter."""
    return f"({column} IS NULL OR {column} > %s)"


class NotEnded(models.Func):
    """A filter on rows whose end is in this column."""

    output_field = models.BooleanField()

    def __init__(self, column: str = "until") -> None:
        super().__init__(models.F(column))

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> tuple[str, list[Any]]:
        column, params = compiler.compile(self.get_source_expressions()[0])
        return not_ended(column), [*params, *params, now()]


class InForce(models.Manager[Row]):
    """Leaves out the rows that have ended, so that no query can forget to."""

    def get_queryset(self) -> models.QuerySet[Row]:
        return super().get_queryset().filter(NotEnded())
