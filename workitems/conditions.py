"""A test on one attribute's value, answered alike in Python and in SQL."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import FloatField, Func, Q, TextField, Value
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce, StrIndex
from django.db.models.lookups import Exact, GreaterThan, LessThan

from workitems.models import Attribute, AttributeType, Operator


class Lowered(Func):
    """Lower case beyond ASCII, which SQLite can only do by calling Python."""

    function = "LOWER"
    output_field = TextField()

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        connection.ensure_connection()
        if getattr(connection, "lowers_unicode", None) is not connection.connection:
            connection.connection.create_function("UNICODE_LOWER", 1, _lower, deterministic=True)
            connection.lowers_unicode = connection.connection
        return self.as_sql(compiler, connection, function="UNICODE_LOWER", **extra)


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

    def holds(self, values: Mapping[str, str]) -> bool:
        actual, wanted = values.get(self.attribute.key, "").lower(), self.value.lower()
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
            return float(actual) > float(wanted) if above else float(actual) < float(wanted)
        return actual > wanted if above else actual < wanted

    def as_filter(self) -> Q:
        """A filter on work items."""
        actual = Lowered(Coalesce(stored_text(self.attribute), Value(""), output_field=TextField()))
        wanted = self.value.lower()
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
        bound = float(wanted) if self.attribute.type == AttributeType.NUMBER else wanted
        compare = GreaterThan if self.operator == Operator.ABOVE else LessThan
        return Q(compare(comparable(self.attribute), bound))
