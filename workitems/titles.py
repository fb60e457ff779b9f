"""The titles of sections that were given none. They say what is counted or listed."""

from workitems import values
from workitems.conditions import Condition
from workitems.models import Attribute, AttributeType, Operator, SectionKind, Template
from workitems.text import quoted

COMPARISONS = {
    (AttributeType.NUMBER, Operator.ABOVE): "is above",
    (AttributeType.NUMBER, Operator.BELOW): "is below",
    (AttributeType.DATE, Operator.ABOVE): "is after",
    (AttributeType.DATE, Operator.BELOW): "is before",
}


def plain(kind: SectionKind, template: Template | None) -> str:
    """It names no attribute, so anyone who sees the tab may read it."""
    if template:
        return f"New {template.name}" if kind == SectionKind.CREATE_FORM else template.plural
    return {SectionKind.FORM: "Details", SectionKind.TABLE: "Outline"}.get(kind, kind.label)


def full(
    kind: SectionKind,
    template: Template | None,
    condition: Condition | None,
    group_by: Attribute | None,
    total: Attribute | None,
) -> str:
    """Such as: Total Budget of Projects by Phase where Status is Red."""
    words = plain(kind, template)
    if total:
        words = f"{total.name} of {words}"
        words = words if total.name.casefold().startswith("total") else f"Total {words}"
    if group_by:
        words += f" by {group_by.name}"
    return f"{words} where {in_words(condition)}" if condition else words


def in_words(condition: Condition) -> str:
    """Such as: Finish is before 31 Mar 2027."""
    attribute, operator = condition.attribute, condition.operator
    test = COMPARISONS.get((AttributeType(attribute.type), operator), operator.label)
    value = values.display(attribute, condition.value)
    if value and attribute.type == AttributeType.TEXT:
        value = quoted(value)
    return f"{attribute.name} {test} {value}".strip()
