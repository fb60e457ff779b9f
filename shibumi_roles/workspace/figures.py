"""Counts and charts. They take in only the items, and the values, that the viewer can read."""

from dataclasses import dataclass

from django.db.models import Aggregate, Count, QuerySet, Sum
from django.http import QueryDict

from participants.visibility import visible_near, visible_where
from shibumi_roles.workspace.visits import Visit
from workitems import values
from workitems.conditions import comparable, stored_text
from workitems.models import AttributeType, WorkItem
from workitems.schema import SectionLayout


@dataclass(frozen=True, slots=True)
class Figure:
    """`share` is a bar's length, in per cent of the longest."""

    label: str
    amount: float
    share: int = 100

    @property
    def text(self) -> str:
        return f"{self.amount:,.2f}".rstrip("0").removesuffix(".")


def count(visit: Visit, layout: SectionLayout, query: QueryDict) -> Figure | None:
    if (items := _items(visit, layout)) is None:
        return None
    return Figure(layout.title, items.aggregate(amount=_measure(layout))["amount"] or 0)


def chart(visit: Visit, layout: SectionLayout, query: QueryDict) -> list[Figure] | None:
    if (items := _items(visit, layout)) is None or (by := layout.group_by) is None:
        return None
    amounts = dict(
        items.annotate(group=stored_text(by)).values_list("group").annotate(amount=_measure(layout))
    )
    groups = ["true", "false"] if by.type == AttributeType.BOOLEAN else by.choices
    bars = [(values.display(by, group), amounts.get(group) or 0) for group in groups]
    bars += [("Not set", amounts[None])] if amounts.get(None) else []
    longest = max((abs(amount) for _, amount in bars), default=0) or 1
    return [
        Figure(label, amount, amount and max(1, round(100 * abs(amount) / longest))) for label, amount in bars
    ]


def _measure(layout: SectionLayout) -> Aggregate:
    return Sum(comparable(layout.total)) if layout.total else Count("*")


def _items(visit: Visit, layout: SectionLayout) -> QuerySet[WorkItem] | None:
    """None if the figure rests on an attribute that is hidden from the viewer throughout."""
    user, schema, start_id = visit.user, visit.schema, visit.start_of(layout)
    condition, needed = layout.condition, layout.rests_on
    if len(visible_near(user, schema, start_id, needed)) < len(needed):
        return None
    items = visit.readable_from(start_id).filter(template=layout.template)
    items = items.filter(*(visible_where(user, schema, attribute) for attribute in needed))
    return items.filter(condition.as_filter()) if condition else items
