"""What a made-up item's page shows. `participants.visibility` decides about each tab and value."""

from dataclasses import dataclass, replace
from decimal import Decimal

from participants.held import HeldRoles
from participants.visibility import has_role_for, is_visible, passes, with_child_lists
from shibumi_roles.configuration.audience import condition_text
from shibumi_roles.configuration.preview.tree import MadeUpItem
from workitems import values
from workitems.attribute_gates import column_attributes
from workitems.models import Attribute, AttributeType, Role, SectionKind
from workitems.rights import Access, Right
from workitems.schema import Field, Schema, SectionLayout, TabLayout
from workitems.tabs import SectionReach


@dataclass(frozen=True, slots=True)
class SampleCell:
    source: Field
    value: str = ""

    @property
    def kind(self) -> str:
        return self.source.type if isinstance(self.source, Attribute) else "role"

    @property
    def text(self) -> str:
        return values.display(self.source, self.value) if isinstance(self.source, Attribute) else ""

    @property
    def colour(self) -> str:
        return self.source.colours.get(self.value, "") if isinstance(self.source, Attribute) else ""


@dataclass(frozen=True, slots=True)
class SampleRow:
    item: MadeUpItem
    depth: int
    cells: list[SampleCell | None]


@dataclass(frozen=True, slots=True)
class SampleFigure:
    """A count, or the bar for one value. `share` is the bar's length, in per cent of the longest."""

    text: str
    group: SampleCell | None = None
    share: int = 100


@dataclass(frozen=True, slots=True)
class SampleSection:
    """`cells` are a form's fields, or the heads of a list's columns."""

    layout: SectionLayout
    cells: tuple[SampleCell, ...] = ()
    rows: tuple[SampleRow, ...] = ()
    figures: tuple[SampleFigure, ...] = ()

    @property
    def condition(self) -> str:
        return condition_text(self.layout.condition) if self.layout.condition else ""


class Preview:
    def __init__(self, schema: Schema, item: MadeUpItem, *, is_guest: bool) -> None:
        self.schema, self.item = schema, item
        rights = (schema.right_of(one.template.pk, role_id) for one in item.path for role_id in one.roles)
        self.access = Access(max(rights, default=Right.NONE), is_guest)
        every = schema.tabs_of(item.template.pk)
        seen = [tab for tab in every if passes(tab.gate, item.held, item.values)]
        self.tabs = with_child_lists(schema, item.template.pk, seen)
        self.hidden_tabs = [tab for tab in every if tab not in seen]
        self.hidden_attributes = [
            one for one in schema.attributes_of(item.template.pk) if not item.shows(schema, one)
        ]

    def sections(self, tab: TabLayout) -> list[SampleSection]:
        """Without those that have nothing for this person."""
        return [section for layout in tab.sections if (section := self._section(layout))]

    def _section(self, layout: SectionLayout) -> SampleSection | None:
        match layout.kind:
            case SectionKind.FORM:
                cells = tuple(cell for source in layout.fields if (cell := self._cell(self.item, source)))
                return SampleSection(layout, cells) if cells else None
            case SectionKind.CREATE_FORM:
                return self._create_form(layout) if self.access.can_create else None
            case SectionKind.COUNT | SectionKind.CHART:
                is_offered = all(self._is_offered(layout, one) for one in layout.rests_on)
                return SampleSection(layout, figures=self._figures(layout)) if is_offered else None
            case SectionKind.IMPORT_EXPORT:
                return SampleSection(layout)
        return self._listing(layout)

    def _cell(self, item: MadeUpItem, source: Field | None) -> SampleCell | None:
        if isinstance(source, Attribute) and item.shows(self.schema, source):
            return SampleCell(source, item.values[source.key])
        if isinstance(source, Role) and not self.access.is_guest:
            return SampleCell(source) if self.schema.right_of(item.template.pk, source.pk) else None
        return None

    def _create_form(self, layout: SectionLayout) -> SampleSection:
        as_owner = self.item.held.on_new_child([self.schema.owner.pk])

        def is_open(source: Field) -> bool:
            if isinstance(source, Attribute):
                return has_role_for(self.schema, source, as_owner)
            if source.restricted:
                return self.access.can_manage_roles and source.pk in self.item.held.here_or_above
            return not self.access.is_guest

        assert layout.template
        first = values.defaults(self.schema.attributes_of(layout.template.pk))

        def default(source: Field) -> str:
            if isinstance(source, Attribute) and is_visible(self.schema, source, as_owner, first):
                return first.get(source.key, "")
            return ""

        cells = (SampleCell(source, default(source)) for source in layout.fields if is_open(source))
        return SampleSection(layout, tuple(cells))

    def _listing(self, layout: SectionLayout) -> SampleSection:
        # For each column, its head and what it shows on a row of each template.
        columns: dict[str, tuple[Field, dict[int, Field]]] = {}
        for source in layout.fields:
            shown: dict[int, Field]
            if isinstance(source, Role):
                shown = {} if self.access.is_guest else dict.fromkeys(self.schema.templates, source)
            else:
                namesakes = column_attributes(layout, source, self.schema.attributes.values())
                shown = {one.template_id: one for one in namesakes if self._is_offered(layout, one)}
            if shown:
                columns.setdefault(source.api_name, (source, shown))
        if layout.filtered_title and all(self._is_offered(layout, one) for one in layout.rests_on):
            layout = replace(layout, title=layout.filtered_title)
        first_level = len(self._start(layout).path) + 1
        is_outline = layout.kind == SectionKind.TABLE and not layout.condition
        rows = tuple(
            SampleRow(
                item,
                len(item.path) - first_level if is_outline else 0,
                [self._cell(item, shown.get(item.template.pk)) for _, shown in columns.values()],
            )
            for item in self._items(layout)
        )
        return SampleSection(layout, tuple(SampleCell(source) for source, _ in columns.values()), rows)

    def _figures(self, layout: SectionLayout) -> tuple[SampleFigure, ...]:
        items, total, by = self._items(layout), layout.total, layout.group_by

        def amount(some: list[MadeUpItem]) -> Decimal:
            return sum((Decimal(item.values[total.key] or 0 if total else 1) for item in some), Decimal())

        def written(number: Decimal) -> str:
            return values.display(total, f"{number:f}") if total else str(number)

        if by is None:
            return (SampleFigure(written(amount(items))),)
        groups = ["true", "false"] if by.type == AttributeType.BOOLEAN else by.choices
        bars = {group: amount([item for item in items if item.values[by.key] == group]) for group in groups}
        if not_set := amount([item for item in items if not item.values[by.key]]):
            bars[""] = not_set
        longest = max(map(abs, bars.values()), default=0) or 1
        return tuple(
            SampleFigure(written(number), SampleCell(by, group), round(100 * abs(number) / longest))
            for group, number in bars.items()
        )

    def _start(self, layout: SectionLayout) -> MadeUpItem:
        at_parent = SectionReach.of(layout.kind, self.item.template).starts_at_parent(self.item.template)
        return self.item.parent if at_parent and self.item.parent else self.item

    def _items(self, layout: SectionLayout) -> list[MadeUpItem]:
        start, reach = self._start(layout), SectionReach.of(layout.kind, self.item.template)

        def is_included(item: MadeUpItem) -> bool:
            fits = (
                item is not self.item
                if layout.kind == SectionKind.TABLE
                else item.template == layout.template
            )
            return (
                fits
                and item.is_readable
                and reach.takes_in(len(item.path) - len(start.path))
                and all(item.shows(self.schema, one) for one in layout.rests_on)
                and (layout.condition is None or layout.condition.holds(item.values))
            )

        return list(filter(is_included, (start, *start.descendants())))

    def _is_offered(self, layout: SectionLayout, attribute: Attribute) -> bool:
        """Whether it gets a column or a figure. A role on a dashboard counts for its parent's sections."""
        within = self._start(layout).roles | self.item.roles
        return has_role_for(self.schema, attribute, HeldRoles(within, self.item.held.here_or_above))
