"""A test on one attribute's value, answered alike in Python and in SQL."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django.db.models import FloatField, Func, Q, TextField, Value
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce, StrIndex
from django.db.models.lookups import Exact, GreaterThan, LessThan

from workitems.errors import Refusal
from workitems.models import Attribute, AttributeType, Operator
from workitems.sql import UNICODE_COLLATION
from workitems.values import NUMBER, clean


class Lowered(Func):
    """Lower case as Python makes it, compared code point by code point, whatever the database's locale."""

    function = "LOWER"
    output_field = TextField()

    def as_postgresql(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        template = f'(LOWER((%(expressions)s) COLLATE "{UNICODE_COLLATION}") COLLATE "C")'
        return self.as_sql(compiler, connection, template=template, **extra)

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        return self.as_sql(compiler, connection, function="UNICODE_LOWER", **extra)


def teach_lower_case(connection: Any, **_: Any) -> None:
    """Gives each new SQLite connection the function that `Lowered` calls."""
    if connection.vendor == "sqlite":
        connection.connection.create_function("UNICODE_LOWER", 1, _lower, deterministic=True)


def _lower(text: str | None) -> str | None:
    return text and text.lower()


def stored_text(attribute: Attribute) -> Cast:
    """SQL for an item's value as text; NULL where it has none."""
    return Cast(KT(f"values__{attribute.key}"), TextField())


def comparable(attribute: Attribute) -> Func:
    """SQL for an item's value in a form that sorts as people expect."""
    if attribute.type == AttributeType.NUMBER:
        return Cast(stored_text(attribute), FloatField())
    return Lowered(stored_text(attribute))


@dataclass(frozen=True, slots=True)
class Condition:
    attribute: Attribute
    operator: Operator
    value: str = ""

    @property
    def colour(self) -> str:
        """Of the one choice that it asks for. A count of such items is marked with it."""
        return self.attribute.colours.get(self.value, "") if self.operator == Operator.IS else ""

    @property
    def _wanted(self) -> str:
        """The value as an item would store it, so that 10.0 is 10 and Yes is true."""
        if self.operator != Operator.CONTAINS:
            with suppress(Refusal):
                return clean(self.attribute, self.value).lower()
        return self.value.lower()

    @property
    def _bound(self) -> float | None:
        """None where the value is no number. Nothing is above or below that."""
        return float(wanted) if NUMBER.fullmatch(wanted := self._wanted) else None

    def holds(self, values: Mapping[str, str]) -> bool:
        actual, wanted = values.get(self.attribute.key, "").lower(), self._wanted
        match self.operator:
            case Operator.EMPTY | Operator.FILLED:
                return bool(actual) == (self.operator == Operator.FILLED)
            case Operator.IS | Operator.IS_NOT:
                return (actual == wanted) == (self.operator == Operator.IS)
            case Operator.CONTAINS:
                return wanted in actual
        if not actual:
            return False
        above = self.operator == Operator.ABOVE
        if self.attribute.type == AttributeType.NUMBER:
            bound = self._bound
            return bound is not None and (float(actual) > bound if above else float(actual) < bound)
        return actual > wanted if above else actual < wanted

    def as_filter(self) -> Q:
        """A filter on work items."""
        actual = Lowered(Coalesce(stored_text(self.attribute), Value(""), output_field=TextField()))
        wanted = self._wanted
        match self.operator:
            case Operator.EMPTY:
                return Q(Exact(actual, ""))
            case Operator.FILLED:
                return ~Q(Exact(actual, ""))
            case Operator.IS:
                return Q(Exact(actual, wanted))
            case Operator.IS_NOT:
                return ~Q(Exact(actual, wanted))
            case Operator.CONTAINS:
                return Q(GreaterThan(StrIndex(actual, Value(wanted)), 0))
        bound = self._bound if self.attribute.type == AttributeType.NUMBER else wanted
        if bound is None:
            return Q(pk__in=[])
        compare = GreaterThan if self.operator == Operator.ABOVE else LessThan
        return Q(compare(comparable(self.attribute), bound))
