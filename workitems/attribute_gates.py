"""Works out, from an app's tabs, where each attribute stands and so what it takes to see its values."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from workitems.models import Attribute, SectionKind, Template
from workitems.tabs import Gate, Host, SectionLayout, SectionReach, TabLayout


@dataclass(frozen=True, slots=True)
class _Place:
    """A section in which an attribute stands, on a tab of the template `home`."""

    home: Template
    tab: TabLayout
    section: SectionLayout


def column_attributes(
    section: SectionLayout, named: Attribute, every: Iterable[Attribute]
) -> list[Attribute]:
    """What a column shows. A table has rows of many types, and shows each one's namesake in the column."""
    if section.kind != SectionKind.TABLE:
        return [named]
    return [other for other in every if (other.api_name, other.type) == (named.api_name, named.type)]


class AttributeGates:
    """`tabs` are the configured ones. A default tab or list shows what is visible, and decides nothing."""

    def __init__(
        self,
        tabs: Mapping[Template, Sequence[TabLayout]],
        attributes: Collection[Attribute],
        nesting: Collection[tuple[int, int | None]],
    ) -> None:
        self._attributes, self._nesting = attributes, nesting
        self._with_tabs = {template.pk for template, some in tabs.items() if some}
        places = defaultdict(list)
        for home, some in tabs.items():
            for place in (_Place(home, tab, section) for tab in some for section in tab.sections):
                for attribute in self._standing_in(place):
                    places[attribute].append(place)
        self._deciding = {attribute: _deciding(some) for attribute, some in places.items()}

    def by_attribute_id(self) -> dict[int, list[Gate]]:
        """For each attribute that can be hidden, the gates of which any one shows it."""
        found = {}
        for attribute, places in self._deciding.items():
            gates = [self._whole_gate(attribute, place) for place in places]
            if not any(gate.is_open for gate in gates):
                found[attribute.pk] = list(dict.fromkeys(gates))
        return found

    def _standing_in(self, place: _Place) -> Iterator[Attribute]:
        section = place.section
        yield from filter(None, (section.group_by, section.total))
        for named in (field for field in section.fields if isinstance(field, Attribute)):
            for attribute in column_attributes(section, named, self._attributes):
                if attribute == named or self._can_have_rows_of(place, attribute.template_id):
                    yield attribute

    def _can_have_rows_of(self, table: _Place, template_id: int) -> bool:
        if condition := table.section.condition:
            return condition.attribute.template_id == template_id
        starts = {table.home.pk}
        if SectionReach.BELOW.starts_at_parent(table.home):
            starts |= {parent for parent, child in self._nesting if child == table.home.pk}
        below: set[int] = set()
        while starts := {child for parent, child in self._nesting if child and parent in starts} - below:
            below |= starts
        return template_id in below

    def _gate(self, attribute: Attribute, place: _Place) -> Gate:
        gate, section = place.tab.gate, place.section
        if section.kind == SectionKind.FORM:
            return gate
        reach = SectionReach.of(section.kind, place.home)
        if attribute.template_id in self._with_tabs:
            return Gate(gate.role_ids, condition=section.condition, host=Host(place.home, gate, reach))
        # A type without tabs shows the attribute on its default form too, which only roles close.
        if not gate.role_ids:
            return Gate()
        return Gate(gate.role_ids, host=Host(place.home, replace(gate, condition=None), reach))

    def _whole_gate(self, attribute: Attribute, place: _Place) -> Gate:
        """The chain is one link long, so it has no loops: a place that rests on yet another is no help."""
        needs = []
        for other in self._rests_on(attribute, place):
            gates = [self._gate(other, at) for at in self._deciding[other] if not self._rests_on(other, at)]
            if not any(gate.is_open for gate in gates):
                needs.append(tuple(dict.fromkeys(gates)))
        return replace(self._gate(attribute, place), also_needs=tuple(needs))

    def _rests_on(self, attribute: Attribute, place: _Place) -> list[Attribute]:
        """The attributes that the section needs, and that some other section decides about."""
        if attribute.template_id not in self._with_tabs:
            return []
        return [other for other in place.section.rests_on if place not in self._deciding.get(other, [place])]


def _deciding(places: list[_Place]) -> list[_Place]:
    """Forms, or else columns and figures. A create form shows no stored value, so it comes last."""
    forms = [place for place in places if place.section.kind == SectionKind.FORM]
    return forms or [place for place in places if place.section.kind != SectionKind.CREATE_FORM] or places
