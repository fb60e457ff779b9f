"""Lets a filter take text of any length.

Django matches text with LIKE, and SQLite fails on a pattern of more than 50,000 bytes. For long text these
lookups ask the same question without a pattern, so no filter, picker or search needs a check of its own.
"""

from typing import Any

from django.db.models import CharField, TextField, lookups

from workitems.blanks import Blank

# In characters, each of which takes up to four bytes.
LONGEST_PATTERN = 10_000


class WithoutLongPattern(lookups.BuiltinLookup):  # type: ignore[type-arg]
    # SQLite's LOWER, like its LIKE, knows the case of ASCII letters only.
    without_pattern = "INSTR(LOWER({}), LOWER(%s)) > 0"

    def as_sqlite(self, compiler: Any, connection: Any) -> Any:
        is_long = isinstance(self.rhs, str) and len(self.rhs) > LONGEST_PATTERN
        # What fills a blank may be of any length.
        if not (is_long or isinstance(self.rhs, Blank)):
            return self.as_sql(compiler, connection)
        column, params = self.process_lhs(compiler, connection)
        return self.without_pattern.format(column), [*params, self.rhs]


class Contains(WithoutLongPattern, lookups.Contains):
    # Minds case, as PostgreSQL does. Lowering every name would nearly double a long search.
    without_pattern = "INSTR({}, %s) > 0"


class IContains(WithoutLongPattern, lookups.IContains):
    pass


class IExact(WithoutLongPattern, lookups.IExact):  # type: ignore[type-arg]
    without_pattern = "LOWER({}) = LOWER(%s)"


def register() -> None:
    for field in (CharField, TextField):
        for lookup in (Contains, IContains, IExact):
            field.register_lookup(lookup)
