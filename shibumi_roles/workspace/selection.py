"""Which items a List, a View or a Table takes in, and in what order."""

from dataclasses import dataclass

from django.core.paginator import Page
from django.db.models import F, Q, QuerySet

from participants.models import User
from participants.visibility import visible_where
from shibumi_roles.workspace.columns import Column
from shibumi_roles.workspace.navigation import with_branch_marks
from shibumi_roles.workspace.visits import readable_from
from workitems import tree
from workitems.built_once import built_once
from workitems.conditions import Condition
from workitems.models import Ancestry, SectionKind, WorkItem
from workitems.paging import paged
from workitems.schema import Schema, SectionLayout
from workitems.sql import unindexed

ROWS_A_PAGE = 50
# An outline this small starts with every branch open.
OPEN_OUTLINE = 80


@dataclass(frozen=True, slots=True)
class Sort:
    """`column` is None for the name."""

    column: Column | None
    descending: bool


@dataclass(frozen=True, slots=True)
class Selection:
    """All that shapes a listing's query. It names no user, no item and nothing typed, so the SQL is shared.

    Its methods take the id of the page's own item, and that of the item where the listing starts. With
    `at_parent` that is a dashboard's parent, which the user may be unable to read.
    """

    schema: Schema
    layout: SectionLayout
    is_outline: bool
    at_parent: bool
    reads_start: bool
    saved: Condition | None
    sort: Sort | None

    def page(self, user: User, own_id: int, start_id: int, typed: Q, number: str | None) -> Page[WorkItem]:
        return _listed.page(
            user, own_id, start_id, selection=self, number=number, size=ROWS_A_PAGE, where=typed
        )

    def small_outline(self, user: User, own_id: int, start_id: int) -> list[WorkItem]:
        """Every item of an outline, or none if there are too many to show at once."""
        if _past_first.exists(start_id, skip=OPEN_OUTLINE):
            return []
        return _whole_outline(user, own_id, start_id, selection=self)

    def items(self, user: User, own_id: int, start_id: int) -> QuerySet[WorkItem]:
        """Everything under a readable item is readable, so no row needs a check of its own."""
        layout = self.layout
        if self.is_outline:
            # A dashboard leaves itself out, and its children take its place.
            below = Q(parent=start_id) | Q(parent=own_id) if self.at_parent else Q(parent=start_id)
            return with_branch_marks(WorkItem.objects.filter(below).exclude(pk=own_id))
        if layout.kind == SectionKind.LIST:
            items = WorkItem.objects.filter(parent=own_id)
        elif not self.at_parent:
            items = tree.descendants(start_id)
        else:
            items = readable_from(user, start_id, reads_start=self.reads_start)
            if layout.kind == SectionKind.TABLE:
                items = items.exclude(pk=start_id).exclude(pk=own_id)
        # A table shows every type: its template only supplies the columns.
        if layout.template and layout.kind != SectionKind.TABLE:
            items = items.filter(template=layout.template)
        for condition in filter(None, (self.saved, layout.condition)):
            seen = visible_where(user, self.schema, condition.attribute)
            items = items.filter(seen, condition.as_filter(), template=condition.attribute.template_id)
        return items

    def ordered(self, user: User, items: QuerySet[WorkItem]) -> QuerySet[WorkItem]:
        if self.sort:
            key = self.sort.column.order(user) if self.sort.column else F("sort_name")
            order = F("rank").desc if self.sort.descending else F("rank").asc
            return items.alias(rank=key).order_by(order(nulls_last=True), "pk")
        if self.is_outline or self.layout.kind == SectionKind.LIST:
            return items.order_by("pk")
        # Sorted, since walking all items in id order until the page is full may pass a million others.
        return items.order_by(unindexed("pk"))


@paged
def _listed(user: User, own_id: int, start_id: int, *, selection: Selection) -> QuerySet[WorkItem]:
    return selection.ordered(user, selection.items(user, own_id, start_id))


@built_once
def _past_first(start_id: int, *, skip: int) -> QuerySet[Ancestry, int]:
    return tree.subtree_ids(start_id)[skip : skip + 1]


@built_once
def _whole_outline(user: User, own_id: int, start_id: int, *, selection: Selection) -> QuerySet[WorkItem]:
    return selection.ordered(user, with_branch_marks(tree.descendants(start_id).exclude(pk=own_id)))
