"""The one implementation of List, View and Table: columns, sorting, filters and paging."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple
from urllib.parse import urlencode

from django.core.paginator import Page
from django.db.models import Q
from django.http import QueryDict

from participants.views.replies import number
from participants.visibility import visible_near
from shibumi_roles.workspace.cells import Cell, Cells
from shibumi_roles.workspace.columns import Column, columns_of
from shibumi_roles.workspace.selection import Selection, Sort
from shibumi_roles.workspace.visits import Visit
from workitems.conditions import Condition
from workitems.errors import Invalid, NotFound
from workitems.models import Ancestry, SectionKind, WorkItem
from workitems.schema import SectionLayout, grouped
from workitems.text import fold, one_line


class Row(NamedTuple):
    item: WorkItem
    type_name: str
    parent_name: str
    cells: list[Cell | None]
    depth: int = 0
    is_open: bool = False


class Heading(NamedTuple):
    """A column's head. `column` is None for the name.

    `key` is its filter's, and `typed` what that holds, by suffix. A click on it asks for `next_sort`.
    """

    label: str
    column: Column | None
    key: str
    typed: dict[str, str]
    direction: str
    next_sort: str


class Listing:
    """Its state is in query keys that start with `prefix`, so several on a page share the address bar."""

    def __init__(self, visit: Visit, layout: SectionLayout, query: QueryDict) -> None:
        self.visit, self.layout, self.prefix = visit, layout, f"{layout.key}."
        own = ((key, one_line(query.get(key, ""))) for key in query if key.startswith(self.prefix))
        self.state = {key.removeprefix(self.prefix): text for key, text in own if text}
        self.start_id = visit.start_of(layout)
        self.columns = columns_of(visit, layout)
        self.headings = [self._heading(column) for column in (None, *self.columns)]
        self.error = ""
        self._typed = self._typed_filter()
        saved = self.saved_filters.get(self.state.get("saved", ""))
        self.is_filtered = bool(self._typed or saved)
        reads_start = visit.reads_start_of(layout)
        is_whole_table = layout.kind == SectionKind.TABLE and not self.is_filtered and not layout.condition
        self.is_outline = is_whole_table and reads_start
        if not self.is_outline:
            self.state.pop("under", None)
        self.under_id, self.depth = self._branch()
        at_parent = self.under_id == visit.item.parent_id
        self._selection = Selection(
            visit.schema, layout, self.is_outline, at_parent, reads_start, saved, self._sort()
        )

    def query(self, **changes: object) -> str:
        state = self.state | {"page": "", "under": ""} | changes
        return "?" + urlencode({self.prefix + key: value for key, value in state.items() if value})

    @property
    def present_query(self) -> str:
        return self.query(page=self.state.get("page"))

    @property
    def next_query(self) -> str:
        return self.query(under=self.under_id, page=self.page.number + 1)

    @property
    def filters_in_use(self) -> bool:
        return any(any(heading.typed.values()) for heading in self.headings[1:])

    @cached_property
    def saved_filters(self) -> dict[str, Condition]:
        attributes = [condition.attribute for _, condition in self.layout.filters]
        seen = visible_near(self.visit.user, self.visit.schema, self.start_id, attributes)
        return {name: condition for name, condition in self.layout.filters if condition.attribute in seen}

    @cached_property
    def page(self) -> Page[WorkItem]:
        user, own_id = self.visit.user, self.visit.item.pk
        return self._selection.page(user, own_id, self.under_id, self._typed, self.state.get("page"))

    @cached_property
    def rows(self) -> list[Row]:
        placed = [(item, self.depth, False) for item in self.page.object_list]
        if not placed:
            return []
        if self.is_outline and not self.depth and not self.page.has_other_pages():
            placed = list(self._whole_outline()) or placed
        schema, items = self.visit.schema, [item for item, *_ in placed]
        cells = Cells(self.visit.user, schema, items, [column.source for column in self.columns])
        shows_parents = self.layout.kind != SectionKind.LIST and not self.is_outline
        parents = self.visit.names_of_parents(items) if shows_parents else {}
        return [
            Row(
                item,
                schema.template_of(item).name,
                parents.get(item.parent_id, ""),
                [cells.of(item, column.field_on(item.template_id)) for column in self.columns],
                depth,
                is_open,
            )
            for item, depth, is_open in placed
        ]

    def _heading(self, column: Column | None) -> Heading:
        label, key = (column.source.name, column.source.api_name) if column else ("Name", "name")
        direction = {key: "ascending", f"-{key}": "descending"}.get(self.state.get("sort", ""), "")
        next_sort = {"": key, "ascending": f"-{key}", "descending": ""}[direction]
        typed = {suffix: self.state.get(key + suffix, "") for suffix in ("", "-from", "-to")}
        return Heading(label, column, self.prefix + key, typed, direction, next_sort)

    def _sort(self) -> Sort | None:
        sorted_by = (one for one in self.headings if one.direction)
        return next((Sort(one.column, one.direction == "descending") for one in sorted_by), None)

    def _typed_filter(self) -> Q:
        name = self.state.get("name", "")
        matching = Q(folded_name__contains=fold(name)) if name else Q()
        for heading in self.headings:
            if heading.column and any(heading.typed.values()):
                try:
                    matching &= heading.column.matching(self.visit.user, heading.typed)
                except Invalid as refusal:
                    self.error = f"{heading.label}: {refusal}"
        return matching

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
        top, own_id = self.start_id, self.visit.item.pk
        children = grouped(
            self._selection.small_outline(self.visit.user, own_id, top),
            lambda row: top if row.parent_id == own_id else row.parent_id or 0,
        )

        def walk(items: Sequence[WorkItem], depth: int) -> Iterator[tuple[WorkItem, int, bool]]:
            for item in items:
                yield item, depth, True
                yield from walk(children[item.pk], depth + 1)

        yield from walk(children[top], 0)
