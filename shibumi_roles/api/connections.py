"""The schema's paged list."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

import strawberry

from shibumi_roles.api.cost import DEFAULT_PAGE
from shibumi_roles.api.paging import Slice, cursor_of

Node = TypeVar("Node")


@strawberry.type
class PageInfo:
    has_next_page: bool
    end_cursor: str | None


@strawberry.type
class Connection(Generic[Node]):
    nodes: list[Node]
    page_info: PageInfo
    count: strawberry.Private[Callable[[], int]]

    @strawberry.field
    def total_count(self) -> int:
        return self.count()


def connection(page: Slice, node: Callable[[int, list[Any]], Node]) -> Connection[Node]:
    info = PageInfo(has_next_page=page.has_more, end_cursor=cursor_of(max(page.rows)) if page.rows else None)
    return Connection(
        nodes=[node(key, rows) for key, rows in page.rows.items()], page_info=info, count=page.total
    )


def size(first: int | None) -> int:
    return DEFAULT_PAGE if first is None else first
