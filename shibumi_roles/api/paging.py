"""Cursor paging, for many lists in one query. A cursor is a row's sort key, so inserts shift nothing."""

import base64
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import Count, F, QuerySet, Window
from django.db.models.functions import DenseRank

from shibumi_roles.api import cost
from workitems.errors import Invalid
from workitems.limits import LARGEST_ID


def cursor_of(key: int) -> str:
    return base64.urlsafe_b64encode(f"after:{key}".encode()).decode()


def key_of(cursor: str | None) -> int:
    if not cursor:
        return -LARGEST_ID
    try:
        label, _, key = base64.urlsafe_b64decode(cursor).decode().partition(":")
        if label == "after" and abs(int(key)) <= LARGEST_ID:
            return int(key)
    except ValueError:
        pass
    raise Invalid("`after` is not a cursor that this API gave.")


@dataclass(frozen=True, slots=True)
class Slice:
    """One list's page: its keys in order, each with the rows that share it."""

    rows: dict[int, list[Any]]
    has_more: bool
    total: Callable[[], int]


class Pages:
    """One page of each of many lists, read in one query.

    `rows` is annotated with `owner`, the item whose list a row belongs to, and `key`, its place there.

    With `single` there is one list, with a row a key, and the database can stop at the end of the page.
    """

    def __init__(
        self, rows: QuerySet[Any, Any], first: int, after: str | None, *, single: bool = False
    ) -> None:
        self._rows, self._first = rows, first
        later = rows.filter(key__gt=key_of(after)).order_by("key")
        if single:
            found = list(later[: first + 1])
        else:
            ranked = later.annotate(place=Window(DenseRank(), F("owner"), order_by="key"))
            found = list(ranked.filter(place__lte=first + 1)[: cost.VALUES + 1])
        if len(found) > cost.VALUES:
            raise cost.TooManyValues
        self.found = found
        self._lists: dict[int, dict[int, list[Any]]] = defaultdict(lambda: defaultdict(list))
        for row in found:
            self._lists[row.owner][row.key].append(row)

    def of(self, owner: int) -> Slice:
        rows = list(self._lists[owner].items())
        return Slice(dict(rows[: self._first]), len(rows) > self._first, lambda: self._totals.get(owner, 0))

    @cached_property
    def _totals(self) -> dict[int, int]:
        return dict(self._rows.order_by().values_list("owner").annotate(total=Count("key", distinct=True)))
