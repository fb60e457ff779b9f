"""Counts and charts. They take in only the items, and the values, that the viewer can read."""

from dataclasses import dataclass

from django.db.models import Aggregate, Count, QuerySet, Sum
from django.http import QueryDict

from participants.visibility import visible_near, visible_where
from shibumi_roles.workspace.visits import Visit
from workitems import values
from workitems.conditions import comparable, stored_text
from workitems.errors import NotFound
from workitems.models import Attribute, AttributeType, WorkItem
from workitems.notations import units
from workitems.schema import SectionLayout


@dataclass(frozen=True, slots=True)
class Figure:
    """A count, or the bar for the stored value `group`. `share` is its length, in per cent of the longest."""

    label: str
    amount: float
    share: int = 100
    group: str = ""
    unit: str = ""
    colour: str = ""

    @property
    def text(self) -> str:
        return units.shown(f"{self.amount:.2f}".rstrip("0").removesuffix("."), self.unit)


def count(visit: Visit, layout: SectionLayout, query: QueryDict) -> Figure | None:
    if (items := _items(visit, layout)) is None:
        return None
    amount = items.aggregate(amount=_measure(layout))["amount"] or 0
    colour = layout.condition.colour if layout.condition else ""
    return Figure(layout.title, amount, unit=_unit(layout), colour=colour)


def chart(visit: Visit, layout: SectionLayout, query: QueryDict) -> list[Figure] | None:
    if (items := _items(visit, layout)) is None or (by := layout.group_by) is None:
        return None
    amounts = dict(
        items.annotate(group=stored_text(by)).values_list("group").annotate(amount=_measure(layout))
    )
    bars = {group: amounts.get(group) or 0 for group in _groups(by)}
    bars |= {"": amounts[None]} if amounts.get(None) else {}
    longest = max(map(abs, bars.values()), default=0) or 1
    return [
        Figure(
            bar_label(by, group),
            amount,
            amount and max(1, round(100 * abs(amount) / longest)),
            group,
            _unit(layout),
            by.colours.get(group, ""),
        )
        for group, amount in bars.items()
    ]


def bar_label(by: Attribute, group: str) -> str:
    return values.display(by, group) or "Not set"


def items_behind(visit: Visit, layout: SectionLayout, group: str | None) -> QuerySet[WorkItem]:
    """The items that a figure takes in, or with a `group`, those of one bar."""
    if (items := _items(visit, layout)) is None:
        raise NotFound("This item has no such section.")
    if group is None:
        return items
    if layout.group_by is None or group not in ("", *_groups(layout.group_by)):
        raise NotFound("This chart has no such bar.")
    return items.alias(group=stored_text(layout.group_by)).filter(group=group or None)


def _groups(by: Attribute) -> list[str]:
    return ["true", "false"] if by.type == AttributeType.BOOLEAN else by.choices


def _unit(layout: SectionLayout) -> str:
    return layout.total.unit if layout.total else ""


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
