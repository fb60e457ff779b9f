"""A list's columns, and how each sorts and filters. A hidden value sorts as empty and matches nothing."""

from collections.abc import Mapping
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

    def order(self, user: User) -> Combinable:
        held = Assignment.objects.filter(item=OuterRef("pk"), role=self.source)
        return Subquery(held.order_by("pk").values(first=roster.BY_NAME)[:1])

    def matching(self, user: User, typed: Mapping[str, str]) -> Q:
        if not (text := typed[""]):
            return Q()
        return Q(Exists(Assignment.objects.filter(roster.named(text), item=OuterRef("pk"), role=self.source)))


@dataclass(frozen=True, slots=True)
class AttributeColumn:
    """In a table of several types, one column serves each type's attribute of the same API name."""

    source: Attribute
    attributes: tuple[Attribute, ...]
    schema: Schema

    @property
    def kind(self) -> str:
        return self.source.type

    @property
    def choices(self) -> list[str]:
        if self.kind == AttributeType.BOOLEAN:
            return ["Yes", "No"]
        return list(dict.fromkeys(choice for one in self.attributes for choice in one.choices))

    @property
    def coloured_choices(self) -> list[tuple[str, str]]:
        colours = {choice: colour for one in self.attributes for choice, colour in one.colours.items()}
        return [(choice, colours.get(choice, "")) for choice in self.choices]

    def field_on(self, template_id: int) -> Field | None:
        for attribute in self.attributes:
            if attribute.template_id == template_id:
                return attribute
        return None

    def order(self, user: User) -> Combinable:
        return Case(*(When(self._seen(user, one), then=self._rank(one)) for one in self.attributes))

    def matching(self, user: User, typed: Mapping[str, str]) -> Q:
        """`typed` has the filter's text for a suffix: none, or "-from" and "-to" for a range."""
        if self.kind in (AttributeType.NUMBER, AttributeType.DATE):
            low, high = (values.clean(self.source, typed[suffix]) for suffix in ("-from", "-to"))
            from_low = self._test(user, low, Operator.IS, Operator.ABOVE)
            return from_low & self._test(user, high, Operator.IS, Operator.BELOW)
        if self.kind == AttributeType.BOOLEAN:
            return self._test(user, values.clean(self.source, typed[""]), Operator.IS)
        operator = Operator.IS if self.kind == AttributeType.CHOICE else Operator.CONTAINS
        return self._test(user, typed[""], operator)

    def _test(self, user: User, value: str, *operators: Operator) -> Q:
        either = Q()
        for attribute in self.attributes if value else ():
            for operator in operators:
                either |= self._seen(user, attribute) & Condition(attribute, operator, value).as_filter()
        return either

    def _seen(self, user: User, attribute: Attribute) -> Q:
        return Q(template=attribute.template_id) & visible_where(user, self.schema, attribute)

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
        elif attributes := tuple([one for one in shown[source] if one in seen]):
            columns.setdefault(source.api_name, AttributeColumn(source, attributes, schema))
    return list(columns.values())
