"""A list's columns, and how each sorts and filters. A hidden value sorts as empty and matches nothing."""

from collections.abc import Callable
from dataclasses import dataclass

from django.db.models import Case, Exists, OuterRef, Q, Subquery, When
from django.db.models.expressions import Combinable

from participants import roster
from participants.models import Assignment, User
from participants.visibility import visible_near, visible_where
from shibumi_roles.workspace.visits import Visit
from workitems import values
from workitems.attribute_gates import column_attributes
from workitems.conditions import Condition, comparable
from workitems.models import Attribute, AttributeType, Operator, Role
from workitems.schema import Field, Schema, SectionLayout


@dataclass(frozen=True, slots=True)
class RoleColumn:
    source: Role
    kind = "role"

    def field_on(self, template_id: int) -> Field | None:
        return self.source

    def order(self) -> Combinable:
        held = Assignment.objects.filter(item=OuterRef("pk"), role=self.source)
        return Subquery(held.order_by("pk").values(first=roster.BY_NAME)[:1])

    def matching(self, typed: Callable[[str], str]) -> Q:
        if not (text := typed("")):
            return Q()
        return Q(Exists(Assignment.objects.filter(roster.named(text), item=OuterRef("pk"), role=self.source)))


@dataclass(frozen=True, slots=True)
class AttributeColumn:
    """In a table of several types, one column serves each type's attribute of the same API name."""

    source: Attribute
    by_template: dict[int, Attribute]
    user: User
    schema: Schema

    @property
    def kind(self) -> str:
        return self.source.type

    @property
    def choices(self) -> list[str]:
        if self.kind == AttributeType.BOOLEAN:
            return ["Yes", "No"]
        return list(dict.fromkeys(choice for one in self.by_template.values() for choice in one.choices))

    @property
    def coloured_choices(self) -> list[tuple[str, str]]:
        colours = {
            choice: colour for one in self.by_template.values() for choice, colour in one.colours.items()
        }
        return [(choice, colours.get(choice, "")) for choice in self.choices]

    def field_on(self, template_id: int) -> Field | None:
        return self.by_template.get(template_id)

    def order(self) -> Combinable:
        return Case(*(When(self._seen(one), then=self._rank(one)) for one in self.by_template.values()))

    def matching(self, typed: Callable[[str], str]) -> Q:
        """`typed` gives the filter's text for a suffix: none, or "-from" and "-to" for a range."""
        if self.kind in (AttributeType.NUMBER, AttributeType.DATE):
            low, high = (values.clean(self.source, typed(suffix)) for suffix in ("-from", "-to"))
            return self._test(low, Operator.IS, Operator.ABOVE) & self._test(
                high, Operator.IS, Operator.BELOW
            )
        if self.kind == AttributeType.BOOLEAN:
            return self._test(values.clean(self.source, typed("")), Operator.IS)
        return self._test(typed(""), Operator.IS if self.kind == AttributeType.CHOICE else Operator.CONTAINS)

    def _test(self, value: str, *operators: Operator) -> Q:
        either = Q()
        for attribute in self.by_template.values() if value else ():
            for operator in operators:
                either |= self._seen(attribute) & Condition(attribute, operator, value).as_filter()
        return either

    def _seen(self, attribute: Attribute) -> Q:
        return Q(template=attribute.template_id) & visible_where(self.user, self.schema, attribute)

    def _rank(self, attribute: Attribute) -> Combinable:
        if self.kind != AttributeType.CHOICE:
            return comparable(attribute)
        tests = (Condition(attribute, Operator.IS, choice).as_filter() for choice in self.choices)
        return Case(*(When(test, then=at) for at, test in enumerate(tests)))


Column = RoleColumn | AttributeColumn


def columns_of(visit: Visit, layout: SectionLayout) -> list[Column]:
    user, schema = visit.user, visit.schema
    named = [source for source in layout.fields if isinstance(source, Attribute)]
    shown = {source: column_attributes(layout, source, schema.attributes.values()) for source in named}
    every = [one for some in shown.values() for one in some]
    seen = set(visible_near(user, schema, visit.start_of(layout), every))
    columns: dict[str, Column] = {}
    for source in layout.fields:
        if isinstance(source, Role):
            if not user.is_guest:
                columns[source.api_name] = RoleColumn(source)
        elif by_template := {one.template_id: one for one in shown[source] if one in seen}:
            columns.setdefault(source.api_name, AttributeColumn(source, by_template, user, schema))
    return list(columns.values())
