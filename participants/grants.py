"""Derives guardian's rows from assignments: one for each user or group on an item where they hold roles."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from django.db.models import Q, QuerySet

from participants.models import Assignment
from workitems.access import stored_permissions
from workitems.models import Grant, GroupGrant
from workitems.rights import Right
from workitems.schema import Schema
from workitems.sql import insert_rows

Row = tuple[int, int, int]


@dataclass(frozen=True, slots=True)
class GrantTable:
    """Guardian's rows for one kind of holder, whose id is in `column` both there and in assignments."""

    model: type[Grant | GroupGrant]
    column: str

    @property
    def columns(self) -> list[str]:
        return ["content_object_id", self.column, "permission_id"]

    def expected(self, schemas: Iterable[Schema], assignments: QuerySet[Assignment]) -> Iterator[Row]:
        return _derive(schemas, self._held(assignments).iterator())

    def _held(self, assignments: QuerySet[Assignment]) -> QuerySet[Assignment, tuple[Any, ...]]:
        theirs = assignments.filter(Q((f"{self.column}__isnull", False))).order_by("item_id", self.column)
        return theirs.values_list("item_id", self.column, "item__template_id", "role_id")

    def redo(self, schemas: Iterable[Schema], item_ids: Collection[int], holder_ids: Collection[int]) -> None:
        if not item_ids or not holder_ids:
            return
        # SQLite would try every item with every holder, so where both are many, all their rows are redone.
        are_few = min(len(holder_ids), len(item_ids)) <= 10
        holders = Q((f"{self.column}__among", holder_ids)) if are_few else Q()
        self.model.objects.filter(holders, content_object_id__among=item_ids).delete()
        assignments = Assignment.objects.filter(holders, item_id__among=item_ids)
        insert_rows(self.model, self.columns, list(_derive(schemas, self._held(assignments))))

    def differences(self, schemas: Iterable[Schema]) -> int:
        stored = self.model.objects.order_by(*self.columns[:2]).values_list(*self.columns).iterator()
        expected = self.expected(schemas, Assignment.objects.all())
        count, have, want = 0, next(stored, None), next(expected, None)
        while have or want:
            count += have != want
            step_stored = have is not None and (want is None or have[:2] <= want[:2])
            if want is not None and (have is None or want[:2] <= have[:2]):
                want = next(expected, None)
            if step_stored:
                have = next(stored, None)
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
        table.model.objects.all().delete()
        insert_rows(table.model, table.columns, list(table.expected(schemas, Assignment.objects.all())))


def _derive(schemas: Iterable[Schema], rows: Iterable[tuple[Any, ...]]) -> Iterator[Row]:
    permission_ids = stored_permissions()
    schema_of_role = {role_id: schema for schema in schemas for role_id in schema.roles}
    for (item_id, holder_id), held in groupby(rows, lambda row: row[:2]):
        right = max(
            schema_of_role[role_id].right_of(template_id, role_id) for *_, template_id, role_id in held
        )
        if right != Right.NONE:
            yield item_id, holder_id, permission_ids[right]
