"""The one implementation of List, View and Table: columns, sorting, filters and paging."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import urlencode

from django.core.paginator import Page, Paginator
from django.db.models import F, Prefetch, Q, QuerySet
from django.http import QueryDict

from participants.views.replies import number
from participants.visibility import visible_near, visible_where
from shibumi_roles.workspace.cells import Cell, Cells
from shibumi_roles.workspace.columns import Column, columns_of
from shibumi_roles.workspace.navigation import with_branch_marks
from shibumi_roles.workspace.visits import Visit
from workitems import tree
from workitems.conditions import Condition
from workitems.errors import Invalid, NotFound
from workitems.models import Ancestry, SectionKind, WorkItem
from workitems.schema import SectionLayout, grouped
from workitems.text import fold, one_line

ROWS_A_PAGE = 50
# An outline this small starts with every branch open.
OPEN_OUTLINE = 80


@dataclass(frozen=True, slots=True)
class Row:
    item: WorkItem
    type_name: str
    cells: list[Cell | None]
    depth: int = 0
    is_open: bool = False


@dataclass(frozen=True, slots=True)
class Heading:
    """A column's head. `column` is None for the name. `key` is its filter's, and `typed` what that holds."""

    label: str
    column: Column | None
    key: str
    typed: dict[str, str]
    direction: str
    sort_query: str


class Listing:
    """Its state is in query keys that start with `prefix`, so several on a page share the address bar."""

    def __init__(self, visit: Visit, layout: SectionLayout, query: QueryDict) -> None:
        self.visit, self.layout, self.prefix = visit, layout, f"{layout.key}."
        own = ((key, one_line(query.get(key, ""))) for key in query if key.startswith(self.prefix))
        self.state = {key.removeprefix(self.prefix): text for key, text in own if text}
        self.start_id = visit.start_of(layout)
        self.columns = columns_of(visit, layout)
        self.error = ""
        self._filter = self._filter_from_state()
        self.is_filtered = bool(self._filter)
        is_whole_table = layout.kind == SectionKind.TABLE and not self.is_filtered and not layout.condition
        self.is_outline = is_whole_table and visit.can_read(self.start_id)
        if not self.is_outline:
            self.state.pop("under", None)
        self.under_id, self.depth = self._branch()

    def query(self, **changes: object) -> str:
        state = self.state | {"page": "", "under": ""} | changes
        return "?" + urlencode({self.prefix + key: value for key, value in state.items() if value})

    @property
    def present_query(self) -> str:
        return self.query(page=self.state.get("page"))

    @property
    def next_query(self) -> str:
        return self.query(under=self.under_id, page=self.page.number + 1)

    @cached_property
    def headings(self) -> list[Heading]:
        headings = []
        for column in (None, *self.columns):
            key, sort = column.source.api_name if column else "name", self.state.get("sort")
            direction = {key: "ascending", f"-{key}": "descending"}.get(sort or "", "")
            following = {"": key, "ascending": f"-{key}", "descending": ""}[direction]
            typed = {
                part or "value": self.state.get(f"{key}-{part}" if part else key, "")
                for part in ("", "from", "to")
            }
            label = column.source.name if column else "Name"
            headings.append(
                Heading(label, column, self.prefix + key, typed, direction, self.query(sort=following))
            )
        return headings

    @property
    def filters_in_use(self) -> int:
        return sum(any(heading.typed.values()) for heading in self.headings[1:])

    @cached_property
    def saved_filters(self) -> dict[str, Condition]:
        attributes = [condition.attribute for _, condition in self.layout.filters]
        seen = visible_near(self.visit.user, self.visit.schema, self.start_id, attributes)
        return {name: condition for name, condition in self.layout.filters if condition.attribute in seen}

    @cached_property
    def page(self) -> Page[WorkItem]:
        return Paginator(self._ordered(self._items()), ROWS_A_PAGE).get_page(self.state.get("page"))

    @cached_property
    def rows(self) -> list[Row]:
        placed = [(item, self.depth, False) for item in self.page]
        if self.is_outline and not self.depth and not self.page.has_other_pages():
            placed = list(self._whole_outline()) or placed
        schema = self.visit.schema
        cells = Cells(
            self.visit.user, schema, [item for item, *_ in placed], [c.source for c in self.columns]
        )
        return [
            Row(item, schema.template_of(item).name, self._cells(cells, item), depth, is_open)
            for item, depth, is_open in placed
        ]

    def _cells(self, cells: Cells, item: WorkItem) -> list[Cell | None]:
        return [cells.of(item, column.field_on(item.template_id)) for column in self.columns]

    def _items(self) -> QuerySet[WorkItem]:
        """Everything under a readable item is readable, so no row needs a check of its own."""
        if self.is_outline:
            # A dashboard leaves itself out, and its children take its place.
            own = self.visit.item
            above = [self.under_id, own.pk] if self.under_id == own.parent_id else [self.under_id]
            return with_branch_marks(WorkItem.objects.filter(parent__in=above).exclude(pk=own.pk))
        if self.layout.kind == SectionKind.LIST:
            items = WorkItem.objects.filter(parent=self.visit.item)
        elif self.start_id == self.visit.item.pk:
            parents = Prefetch("parent", WorkItem.objects.only("name"))
            items = tree.descendants(self.start_id).prefetch_related(parents)
        else:
            items = self.visit.with_readable_parents(self.visit.readable_from(self.start_id))
            if self.layout.kind == SectionKind.TABLE:
                items = items.exclude(pk__in=[self.start_id, self.visit.item.pk])
        # A table shows every type: its template only supplies the columns.
        if self.layout.template and self.layout.kind != SectionKind.TABLE:
            items = items.filter(template=self.layout.template)
        return items.filter(self._filter, self._meeting(self.layout.condition))

    def _ordered(self, items: QuerySet[WorkItem]) -> QuerySet[WorkItem]:
        for heading in self.headings:
            if heading.direction:
                key = heading.column.order() if heading.column else F("sort_name")
                order = F("rank").asc if heading.direction == "ascending" else F("rank").desc
                return items.alias(rank=key).order_by(order(nulls_last=True), "pk")
        if self.is_outline or self.layout.kind == SectionKind.LIST:
            return items.order_by("pk")
        # Sorted, since walking all items in id order until the page is full may pass a million others.
        return items.order_by(F("pk") + 0)

    def _filter_from_state(self) -> Q:
        name = self.state.get("name", "")
        matching = Q(folded_name__contains=fold(name)) if name else Q()
        if saved := self.state.get("saved"):
            matching &= self._meeting(self.saved_filters.get(saved))
        for column in self.columns:
            key = column.source.api_name
            try:
                matching &= column.matching(lambda suffix, key=key: self.state.get(key + suffix, ""))  # type: ignore[misc]
            except Invalid as refusal:
                self.error = f"{column.source.name}: {refusal}"
        return matching

    def _meeting(self, condition: Condition | None) -> Q:
        if condition is None:
            return Q()
        seen = visible_where(self.visit.user, self.visit.schema, condition.attribute)
        return Q(template=condition.attribute.template_id) & seen & condition.as_filter()

    def _branch(self) -> tuple[int, int]:
        """The item whose children an outline lists, and how far below the page's item it is."""
        if "under" not in self.state:
            return self.start_id, 0
        under_id = number(self.state["under"])
        links = Ancestry.objects.filter(ancestor__in=[self.start_id, self.visit.item.pk], descendant=under_id)
        if link := links.order_by("depth").first():
            return under_id, link.depth
        raise NotFound

    def _whole_outline(self) -> Iterator[tuple[WorkItem, int, bool]]:
        top = self.start_id
        if len(tree.subtree_ids(top)[: OPEN_OUTLINE + 1]) > OPEN_OUTLINE:
            return
        own_id = self.visit.item.pk
        children = grouped(
            self._ordered(with_branch_marks(tree.descendants(top).exclude(pk=own_id))),
            lambda row: top if row.parent_id == own_id else row.parent_id or 0,
        )

        def walk(items: Sequence[WorkItem], depth: int) -> Iterator[tuple[WorkItem, int, bool]]:
            for item in items:
                yield item, depth, True
                yield from walk(children[item.pk], depth + 1)

        yield from walk(children[top], 0)
