"""Counts and charts. They take in only the items, and the values, that the viewer can read."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Aggregate, Count, QuerySet, Sum, Value
from django.http import QueryDict

from participants.models import User
from participants.visibility import visible_near, visible_where
from shibumi_roles.workspace.visits import Visit, readable_from
from workitems import values
from workitems.built_once import built_once
from workitems.conditions import comparable, stored_text
from workitems.errors import NotFound
from workitems.models import Attribute, AttributeType, WorkItem
from workitems.notations import units
from workitems.schema import Schema, SectionLayout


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
    if (amounts := _amounts(visit, layout, None)) is None:
        return None
    amount = amounts.get("") or 0
    colour = layout.condition.colour if layout.condition else ""
    return Figure(layout.title, amount, unit=_unit(layout), colour=colour)


def chart(visit: Visit, layout: SectionLayout, query: QueryDict) -> list[Figure] | None:
    if (by := layout.group_by) is None or (amounts := _amounts(visit, layout, by)) is None:
        return None
    bars = {group: amounts.get(group) or 0 for group in _groups(by)}
    bars |= {"": not_set} if (not_set := amounts.get(None)) else {}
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
    if _is_hidden(visit, layout):
        raise NotFound("This item has no such section.")
    items = _items(visit.user, visit.start_of(layout), visit.schema, layout, visit.reads_start_of(layout))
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


def _is_hidden(visit: Visit, layout: SectionLayout) -> bool:
    """Whether the figure rests on an attribute that is hidden from the viewer throughout."""
    needed = layout.rests_on
    return len(visible_near(visit.user, visit.schema, visit.start_of(layout), needed)) < len(needed)


def _amounts(visit: Visit, layout: SectionLayout, by: Attribute | None) -> dict[str | None, Any] | None:
    """For each stored value of an attribute, or without one, for the empty text. None if it is hidden."""
    if _is_hidden(visit, layout):
        return None
    start_id, reads_start = visit.start_of(layout), visit.reads_start_of(layout)
    return dict(_totals(visit.user, start_id, reads_start, schema=visit.schema, layout=layout, by=by))


@built_once
def _totals(
    user: User,
    start_id: int,
    reads_start: bool,
    *,
    schema: Schema,
    layout: SectionLayout,
    by: Attribute | None,
) -> QuerySet[WorkItem, tuple[str | None, Any]]:
    items = _items(user, start_id, schema, layout, reads_start)
    groups = items.annotate(group=stored_text(by) if by else Value("")).values_list("group")
    return groups.annotate(amount=_measure(layout))


def _items(
    user: User, start_id: int, schema: Schema, layout: SectionLayout, reads_start: bool
) -> QuerySet[WorkItem]:
    items = readable_from(user, start_id, reads_start=reads_start).filter(template=layout.template)
    items = items.filter(*(visible_where(user, schema, attribute) for attribute in layout.rests_on))
    return items.filter(layout.condition.as_filter()) if layout.condition else items
