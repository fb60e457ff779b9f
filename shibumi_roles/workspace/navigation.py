"""The sidebar's tree: what the user can read, loaded as it opens."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants.models import User
from participants.views.replies import Request, number
from workitems.access import breadcrumb, fetch, first_highest, highest, readable_among
from workitems.built_once import built_once
from workitems.limits import LARGEST_ID
from workitems.models import WorkItem
from workitems.schema import grouped

ROOTS = 25
BRANCHES = 30
# Each open level nests two templates, and 50 of them would overflow the stack. Deeper ones load on a click.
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
    # Not EXISTS, which PostgreSQL may answer by hashing the whole table.
    child = WorkItem.objects.filter(parent=OuterRef("pk")).order_by("pk").values("pk")[:1]
    return items.annotate(has_children=Subquery(child))


def top_items(request: Request, page: int = 1) -> list[TopItem]:
    """A page of ROOTS of the user's highest items, and one more if more follow. A request asks once."""
    pages: dict[int, list[TopItem]] = vars(request).setdefault("_top_items", {})
    if page not in pages:
        pages[page] = _top_items(request.user, page)
    return pages[page]


def _top_items(user: User, page: int = 1) -> list[TopItem]:
    skip = min((page - 1) * ROOTS, LARGEST_ID)
    return [TopItem(*row) for row in _top_rows(user, ROOTS + 1, skip)]


@built_once
def _top_rows(user: User, most: int, skip: int) -> QuerySet[WorkItem, Any]:
    return _as_top_rows(first_highest(user, most, skip))


def _as_top_rows(items: QuerySet[WorkItem]) -> QuerySet[WorkItem, Any]:
    return with_branch_marks(items).values_list("pk", "name", "has_children", "app__name", "template__name")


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


def forest(user: User, path: Sequence[WorkItem], opened: Mapping[int, int] | None = None) -> Forest:
    """The user's highest items with the `opened` branches, or those along `path`, in the same few queries.

    The tree is built downward from what the user can read, so any other id in `opened` shows nothing.
    """
    opened = along(path) if opened is None else opened
    tops = with_branch_marks(highest(user)).select_related("app").order_by("sort_name", "pk")
    roots = list(tops[: ROOTS + 1])
    has_more = len(roots) > ROOTS
    roots = roots[:ROOTS]
    if path and path[0] not in roots:
        roots += tops.filter(pk=path[0].pk)
    branches = _branches(opened, path[:OPEN_LEVELS]) if opened else {}

    def node(item: WorkItem, level: int = 0) -> Node:
        made = Node(item.pk, item.name, bool(item.has_children))  # type: ignore[attr-defined]
        if item.pk in opened and level < OPEN_LEVELS and (rows := branches.get(item.pk)):
            made.pages = opened[item.pk]
            most = made.pages * BRANCHES
            made.children = [node(row, level + 1) for at, row in enumerate(rows) if at < most or row in path]
            made.after = rows[most - 1].pk if len(rows) > most else 0
        return made

    found = Forest(has_more=has_more)
    for root in sorted(roots, key=lambda root: root.app.name):
        found.apps.setdefault(root.app.name, []).append(node(root))
    return found


def _branches(opened: Mapping[int, int], path: Sequence[WorkItem]) -> dict[int, list[WorkItem]]:
    ids = WorkItem.with_trashed.values("pk")
    children = WorkItem.objects.order_by("pk").values("pk")
    # SQLite takes no LIMIT directly inside a UNION.
    firsts = (
        ids.filter(pk__in=children.filter(parent=pk)[: pages * BRANCHES + 1]) for pk, pages in opened.items()
    )
    wanted = ids.filter(pk__in=[item.pk for item in path]).union(*firsts)
    rows = (
        with_branch_marks(WorkItem.with_trashed.filter(pk__in=wanted))
        .only("name", "parent_id")
        .order_by("pk")
    )
    return grouped(rows, lambda row: row.parent_id or 0)


@require_safe
def tree(request: Request) -> HttpResponse:
    """The tree once more, after a change."""
    current_id = number(request.GET.get("current"))
    current = readable_among(request.user, [current_id]).get(current_id)
    path = [*breadcrumb(request.user, current), current] if current else []
    shown = forest(request.user, path, open_branches(request.GET.get("open", "")))
    return render(request, "workspace/forest.html", {"forest": shown, "current": current})


@require_safe
def branch(request: Request, item_id: int) -> HttpResponse:
    item, _ = fetch(request.user, item_id)
    later = WorkItem.objects.filter(parent=item, pk__gt=number(request.GET.get("after")))
    later = later.exclude(pk=number(request.GET.get("shown")))
    rows = list(with_branch_marks(later).only("name").order_by("pk")[: BRANCHES + 1])
    children = [Node(row.pk, row.name, bool(row.has_children)) for row in rows[:BRANCHES]]  # type: ignore[attr-defined]
    parent = Node(item.pk, item.name, True, children, children[-1].id if len(rows) > BRANCHES else 0)
    return render(request, "workspace/branch.html", {"parent": parent})
