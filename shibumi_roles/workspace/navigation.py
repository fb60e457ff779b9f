"""The sidebar's tree: what the user can read, loaded as it opens."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, NamedTuple

from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants.models import User
from participants.views.replies import Request, number
from workitems.access import breadcrumb, fetch, first_highest, reaches, readable_among
from workitems.built_once import built_once
from workitems.limits import LARGEST_ID
from workitems.models import WorkItem
from workitems.schema import grouped

ROOTS = 25
BRANCHES = 30
# Each open level nests two macros, and 50 of them could overflow the stack. Deeper ones load on a click.
OPEN_LEVELS = 20
# How many pages of BRANCHES rows are kept open, over all branches.
OPEN_PAGES = 40


class TopItem(NamedTuple):
    """One of a user's highest items, with what the sidebar and Home say of it."""

    id: int
    name: str
    first_child_id: int | None
    app_name: str
    template_name: str


class Child(NamedTuple):
    id: int
    name: str
    first_child_id: int | None
    parent_id: int


@dataclass(slots=True)
class Node:
    """`children` is None until the branch is loaded. With `after`, more follow the child of that id."""

    id: int
    name: str
    has_children: bool
    children: list["Node"] | None = None
    after: int = 0
    pages: int = 1


@dataclass(slots=True)
class Forest:
    apps: dict[str, list[Node]] = field(default_factory=dict)
    has_more: bool = False


def with_branch_marks(items: QuerySet[WorkItem]) -> QuerySet[WorkItem]:
    return items.annotate(has_children=_first_child_id())


def _first_child_id() -> Subquery:
    # Not EXISTS, which PostgreSQL may answer by hashing the whole table.
    return Subquery(WorkItem.objects.filter(parent=OuterRef("pk")).order_by("pk").values("pk")[:1])


def top_items(request: Request, page: int = 1) -> list[TopItem]:
    """A page of ROOTS of the user's highest items, and one more if more follow. A request asks once."""
    pages: dict[int, list[TopItem]] = vars(request).setdefault("_top_items", {})
    if page not in pages:
        skip = min((page - 1) * ROOTS, LARGEST_ID)
        pages[page] = [TopItem(*row) for row in _top_rows(request.user, ROOTS + 1, skip)]
    return pages[page]


@built_once
def _top_rows(user: User, most: int, skip: int) -> QuerySet[WorkItem, Any]:
    return _as_top_rows(first_highest(user, most, skip))


@built_once
def _top_row_if_readable(user: User, item_id: int) -> QuerySet[WorkItem, Any]:
    return _as_top_rows(WorkItem.objects.filter(reaches(user, OuterRef("pk")), pk=item_id))


def _as_top_rows(items: QuerySet[WorkItem]) -> QuerySet[WorkItem, Any]:
    return items.values_list("pk", "name", _first_child_id(), "app__name", "template__name")


def open_branches(written: str) -> dict[int, int]:
    """The pages shown of each open branch, by its item's id, from the browser's text: `12x1.40x2`."""
    opened: dict[int, int] = {}
    for part in written.split(".")[:OPEN_PAGES]:
        item_id, _, pages = map(number, part.partition("x"))
        if item_id and (pages := min(pages, OPEN_PAGES - sum(opened.values()))):
            opened[item_id] = pages
    return opened


def along(path: Sequence[WorkItem]) -> dict[int, int]:
    """The branches that lead to an item, each open at its first page."""
    return {step.pk: 1 for step in path[:OPEN_LEVELS]}


def forest(request: Request, path: Sequence[WorkItem], opened: Mapping[int, int]) -> Forest:
    """The user's highest items, the one that `path` starts at among them, with the `opened` branches.

    The tree is built downward from what the user can read, so any other id in `opened` shows nothing.
    """
    tops, path_ids = top_items(request), [step.pk for step in path]
    roots = tops[:ROOTS]
    if path and path_ids[0] not in [root.id for root in roots]:
        roots += [TopItem(*row) for row in _top_row_if_readable(request.user, path_ids[0])]
    branches = _branches(opened, path_ids[:OPEN_LEVELS]) if roots and opened else {}

    def node(item: TopItem | Child, level: int = 0) -> Node:
        made = Node(item.id, item.name, bool(item.first_child_id))
        if item.id in opened and level < OPEN_LEVELS and (rows := branches.get(item.id)):
            made.pages = opened[item.id]
            most = made.pages * BRANCHES
            shown = rows[:most] + [row for row in rows[most:] if row.id in path_ids]
            made.children = [node(row, level + 1) for row in shown]
            made.after = rows[most - 1].id if len(rows) > most else 0
        return made

    found = Forest(has_more=len(tops) > ROOTS)
    for root in sorted(roots, key=attrgetter("app_name")):
        found.apps.setdefault(root.app_name, []).append(node(root))
    return found


def _branches(opened: Mapping[int, int], path_ids: Collection[int]) -> dict[int, list[Child]]:
    # In this order, the same SQL serves any branches with so many pages.
    pages, parent_ids = zip(*sorted((pages, pk) for pk, pages in opened.items()), strict=True)
    rows = _first_children(path_ids, *parent_ids, pages=pages)
    return grouped(map(Child._make, rows), attrgetter("parent_id"))


@built_once
def _first_children(
    path_ids: Collection[int], *parent_ids: int, pages: Sequence[int]
) -> QuerySet[WorkItem, Any]:
    """So many pages of each parent's children and one child more, and the items on the path."""
    ids = WorkItem.with_trashed.values("pk")
    children = WorkItem.objects.order_by("pk").values("pk")
    # SQLite takes no LIMIT directly inside a UNION.
    firsts = (
        ids.filter(pk__in=children.filter(parent=pk)[: count * BRANCHES + 1])
        for pk, count in zip(parent_ids, pages, strict=True)
    )
    wanted = ids.filter(id__among=path_ids).union(*firsts)
    return _as_child_rows(WorkItem.with_trashed.filter(pk__in=wanted))


@built_once
def _later_children(parent_id: int, after: int, shown_id: int, *, most: int) -> QuerySet[WorkItem, Any]:
    return _as_child_rows(WorkItem.objects.filter(parent=parent_id, pk__gt=after).exclude(pk=shown_id))[:most]


def _as_child_rows(items: QuerySet[WorkItem]) -> QuerySet[WorkItem, Any]:
    return items.order_by("pk").values_list("pk", "name", _first_child_id(), "parent_id")


@require_safe
def tree(request: Request) -> HttpResponse:
    """The tree once more, after a change."""
    current_id = number(request.GET.get("current"))
    current = readable_among(request.user, [current_id]).get(current_id)
    path = [*breadcrumb(request.user, current), current] if current else []
    shown = forest(request, path, open_branches(request.GET.get("open", "")))
    context = {"forest": shown, "current_id": current_id}
    return render(request, "workspace/forest.jinja", context, using="jinja2")


@require_safe
def branch(request: Request, item_id: int) -> HttpResponse:
    item, _ = fetch(request.user, item_id)
    after, shown_id = number(request.GET.get("after")), number(request.GET.get("shown"))
    rows = list(map(Child._make, _later_children(item.pk, after, shown_id, most=BRANCHES + 1)))
    children = [Node(row.id, row.name, bool(row.first_child_id)) for row in rows[:BRANCHES]]
    parent = Node(item.pk, item.name, True, children, children[-1].id if len(rows) > BRANCHES else 0)
    return render(request, "workspace/branch.jinja", {"parent": parent, "shown_id": shown_id}, using="jinja2")
