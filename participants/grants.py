"""Derives guardian's rows from assignments, for each user or group on an item where they hold roles.

Roles that have ended count here until they are tidied away, so the rows do not depend on the clock.
"""

import heapq
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from typing import Any

from django.db.models import Q, QuerySet

from participants.ends.instants import outlasts
from participants.models import Assignment
from workitems.access import stored_permissions
from workitems.built_once import built_once
from workitems.lasting import as_stored
from workitems.models import Grant, GroupGrant
from workitems.rights import Right
from workitems.schema import Schema
from workitems.sql import insert_rows

Row = tuple[int, int, int, datetime | None]


@dataclass(frozen=True, slots=True)
class GrantTable:
    """Guardian's rows for one kind of holder, whose id is in `column` both there and in assignments."""

    model: type[Grant | GroupGrant]
    column: str

    @property
    def columns(self) -> list[str]:
        return ["content_object_id", self.column, "permission_id", "until"]

    def expected(self, schemas: Iterable[Schema], assignments: QuerySet[Assignment]) -> Iterator[Row]:
        return _derive(schemas, _held(assignments, self.column).iterator())

    def redo(self, schemas: Iterable[Schema], item_ids: Collection[int], holder_ids: Collection[int]) -> None:
        if not item_ids or not holder_ids:
            return
        # SQLite would try every item with every holder, so where both are many, all their rows are redone.
        few = holder_ids if min(len(holder_ids), len(item_ids)) <= 10 else None
        self.model.with_ended.filter(_of(few, self.column), content_object_id__among=item_ids).delete()
        self.insert(_derive(schemas, _held_on(item_ids, few, column=self.column)))

    def insert(self, rows: Iterable[Row]) -> None:
        insert_rows(self.model, self.columns, [(*row[:3], as_stored(row[3])) for row in rows])

    def differences(self, schemas: Iterable[Schema]) -> int:
        stored = self.model.with_ended.order_by(*self.columns[:2]).values_list(*self.columns).iterator()
        expected = self.expected(schemas, Assignment.with_ended.all())
        both = heapq.merge(
            ((row[:2], True, row) for row in stored),
            ((row[:2], False, row) for row in expected),
            key=lambda one: one[0],
        )
        count = 0
        for _, of_one_holder in groupby(both, lambda one: one[0]):
            have: set[Row] = set()
            want: set[Row] = set()
            for _, is_stored, row in of_one_holder:
                (have if is_stored else want).add(row)
            count += max(len(have - want), len(want - have))
        return count


USERS, GROUPS = TABLES = GrantTable(Grant, "user_id"), GrantTable(GroupGrant, "group_id")


def recompute(
    schemas: Iterable[Schema],
    item_ids: Collection[int],
    user_ids: Collection[int],
    group_ids: Collection[int] = (),
) -> None:
    """Two roles may share a row, so a pair is always worked out afresh and never patched."""
    schemas = list(schemas)
    USERS.redo(schemas, item_ids, user_ids)
    GROUPS.redo(schemas, item_ids, group_ids)


def differences(schemas: Iterable[Schema]) -> int:
    """How many rows are missing, wrong or unfounded."""
    schemas = list(schemas)
    return sum(table.differences(schemas) for table in TABLES)


def rebuild(schemas: Iterable[Schema]) -> None:
    schemas = list(schemas)
    for table in TABLES:
        table.model.with_ended.all().delete()
        table.insert(table.expected(schemas, Assignment.with_ended.all()))


def _of(holder_ids: Collection[int] | None, column: str) -> Q:
    """A filter on assignments or on guardian's rows. None stands for all holders."""
    return Q() if holder_ids is None else Q((f"{column}__among", holder_ids))


def _held(assignments: QuerySet[Assignment], column: str) -> QuerySet[Assignment, tuple[Any, ...]]:
    theirs = assignments.filter(Q((f"{column}__isnull", False))).order_by("item_id", column)
    return theirs.values_list("item_id", column, "item__template_id", "role_id", "until")


@built_once
def _held_on(
    item_ids: Collection[int], holder_ids: Collection[int] | None, *, column: str
) -> QuerySet[Assignment, tuple[Any, ...]]:
    return _held(Assignment.with_ended.filter(_of(holder_ids, column), item_id__among=item_ids), column)


def _derive(schemas: Iterable[Schema], rows: Iterable[tuple[Any, ...]]) -> Iterator[Row]:
    permission_ids = stored_permissions()
    schema_of_role = {role_id: schema for schema in schemas for role_id in schema.roles}
    for (item_id, holder_id), held in groupby(rows, lambda row: row[:2]):
        ends: dict[Right, datetime | None] = {}
        for *_, template_id, role_id, until in held:
            right = schema_of_role[role_id].right_of(template_id, role_id)
            if right != Right.NONE and (right not in ends or outlasts(until, ends[right])):
                ends[right] = until
        higher: Right | None = None
        for right in sorted(ends, reverse=True):
            if higher is None or outlasts(ends[right], ends[higher]):
                yield item_id, holder_id, permission_ids[right], ends[right]
                higher = right
