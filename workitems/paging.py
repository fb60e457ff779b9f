"""Pages of a query that is built once. A list that fits on one page is not counted."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from django.core.paginator import Page, Paginator
from django.db.models import Q, QuerySet

from workitems.built_once import built_once

Row = TypeVar("Row")


class paged(Generic[Row]):
    """Decorates a function that returns a sorted queryset, and that `built_once` could decorate."""

    def __init__(self, build: Callable[..., QuerySet[Any, Row]]) -> None:
        def first(*values: Any, most: int, **options: Any) -> QuerySet[Any, Row]:
            return build(*values, **options)[:most]

        def unsorted(*values: Any, **options: Any) -> QuerySet[Any, Row]:
            return build(*values, **options).order_by()

        self.queryset, self._first, self._unsorted = build, built_once(first), built_once(unsorted)

    def page(self, *values: Any, number: str | None, size: int, where: Q, **options: Any) -> Page[Row]:
        """As `Paginator.get_page`. For a later page, or a filter in `where`, the query is built afresh."""
        if where or number not in (None, "", "1"):
            return Paginator(self.queryset(*values, **options).filter(where), size).get_page(number or 1)
        first = self._first(*values, most=size + 1, **options)
        count = len(first) if len(first) <= size else self._unsorted.count(*values, **options)
        page: Page[Any] = Paginator(range(count), size).page(1)
        page.object_list = first[:size]
        return page
