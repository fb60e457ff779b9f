import pytest

from tests.factories import make_app, make_items
from workitems.conditions import Condition
from workitems.models import Attribute, Operator, WorkItem

TEXTS = [
    "Green",
    "green ish",
    "ÉCLAIR",
    "éclair",
    "Zoo",
    "ΟΔΟΣ",
    "İzmir",
    "50%",
    "a_b",
    "a\\b",
    "null",
    "10",
    '"q"',
]
SAMPLES = {
    "text": (TEXTS, [*TEXTS, "", "f", "%", "_", "ς", "REE"]),
    "number": (["-3", "0", "9", "10", "10.5", "1" + "0" * 30], ["9", "10.0", "-3.5", "0", "", "many", "nan"]),
    "date": (["2026-12-31", "2027-01-01", "2027-10-02"], ["2027-01-01", "2027", ""]),
    "boolean": (["true", "false"], ["true", "No", ""]),
}


@pytest.mark.parametrize("kind", SAMPLES)
def test_python_and_sql_give_the_same_answer(db, kind):
    stored, asked = SAMPLES[kind]
    attribute = Attribute(pk=1, type=kind)
    items = make_items(make_app(), "Program", ["Empty", *stored])
    for item in items[1:]:
        item.values = {attribute.key: item.name}
    WorkItem.objects.bulk_update(items, ["values"])

    for condition in (Condition(attribute, operator, value) for operator in Operator for value in asked):
        in_sql = set(WorkItem.objects.filter(condition.as_filter()).values_list("name", flat=True))
        assert in_sql == {item.name for item in items if condition.holds(item.values)}, condition


@pytest.mark.parametrize(
    ("kind", "actual", "operator", "value", "holds"),
    [
        ("text", "ÉCLAIR", "is", "éclair", True),
        ("text", "Green", "is_not", "green", False),
        ("text", "", "is_not", "green", True),
        ("text", "Green", "contains", "%", False),
        ("text", "", "empty", "", True),
        ("number", "0", "filled", "", True),
        ("number", "10", "above", "9", True),
        ("number", "10", "above", "10", False),
        ("number", "10", "is", "10.0", True),
        ("number", "", "below", "9", False),
        ("number", "10", "above", "many", False),
        ("boolean", "true", "is", "Yes", True),
        ("date", "2026-12-31", "below", "2027-01-01", True),
    ],
)
def test_what_each_operator_means(kind, actual, operator, value, holds):
    attribute = Attribute(pk=1, type=kind)
    assert Condition(attribute, Operator(operator), value).holds({attribute.key: actual}) is holds
