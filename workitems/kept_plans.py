"""PostgreSQL takes longer to plan one of a page's queries than to run it, so it is asked to keep the plan."""

from collections.abc import Sequence
from itertools import count
from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper
from psycopg.sql import quote

from workitems import blanks
from workitems.blanks import NOW, Blank
from workitems.sql import Preparation

# A kept plan expects a few ids. A longer list, counted in characters, is worth a plan of its own.
LONGEST_LIST = 1_000
_numbers = count()


class KeptPlan:
    """The prepared form of a query that is built once. Its constants are written in, for the planner."""

    def __init__(self, sql: str, params: Sequence[Any]) -> None:
        self._open = list(dict.fromkeys(filter(_is_open, params)))

        def written(param: Any) -> str:
            if not _is_open(param):
                return quote(param)
            kind = "timestamptz" if param is NOW else param.sql_type
            return f"${self._open.index(param) + 1}::{kind}"

        body = sql % tuple(map(written, params))
        self._preparation = Preparation(f"built_once_{next(_numbers)}", body, len(self._open))

    def statement(self, values: Sequence[Any], database: BaseDatabaseWrapper) -> tuple[str, list[Any]] | None:
        """What to run in the query's place, if the plan can serve."""
        params = blanks.filled(self._open, values)
        if any(isinstance(param, str) and len(param) > LONGEST_LIST for param in params):
            return None
        # As opening a cursor would, which might otherwise come to another connection.
        database.close_if_health_check_failed()
        database.ensure_connection()
        execute = self._preparation.execute_statement(database)
        return (execute, params) if execute else None


def suits(params: Sequence[Any], database: BaseDatabaseWrapper) -> bool:
    """Not a query that takes text, whose best plan depends on how rare the text is."""
    takes_text = any(isinstance(param, Blank) and param.sql_type == "text" for param in params)
    return database.vendor == "postgresql" and not takes_text


def _is_open(param: Any) -> bool:
    return param is NOW or isinstance(param, Blank)
