"""Derives guardian's rows from assignments: one for each user on each item where they hold a role."""

from collections.abc import Collection, Iterable, Iterator
from itertools import groupby
from typing import Any

from django.db.models import Q, QuerySet

from participants.models import Assignment
from workitems.access import stored_permissions
from workitems.models import Grant
from workitems.rights import Right
from workitems.schema import Schema
from workitems.sql import insert_rows

Row = tuple[int, int, int]
COLUMNS = ["content_object_id", "user_id", "permission_id"]


def recompute(schemas: Iterable[Schema], item_ids: Collection[int], user_ids: Collection[int]) -> None:
    """Two roles may share a row, so a pair is always worked out afresh and never patched."""
    if not item_ids or not user_ids:
        return
    # SQLite would try every item with every user, so where both are many, all of the items' rows are redone.
    users = Q(user_id__among=user_ids) if min(len(user_ids), len(item_ids)) <= 10 else Q()
    Grant.objects.filter(users, content_object_id__among=item_ids).delete()
    assignments = Assignment.objects.filter(users, item_id__among=item_ids)
    insert_rows(Grant, COLUMNS, list(_derive(schemas, _held(assignments))))


def differences(schemas: Iterable[Schema]) -> int:
    """How many rows are missing, wrong or unfounded."""
    stored = Grant.objects.order_by("content_object_id", "user_id").values_list(*COLUMNS).iterator()
    expected = _derive(schemas, _held(Assignment.objects.all()).iterator())
    count, have, want = 0, next(stored, None), next(expected, None)
    while have or want:
        count += have != want
        step_stored = have is not None and (want is None or have[:2] <= want[:2])
        if want is not None and (have is None or want[:2] <= have[:2]):
            want = next(expected, None)
        if step_stored:
            have = next(stored, None)
    return count


def rebuild(schemas: Iterable[Schema]) -> None:
    Grant.objects.all().delete()
    insert_rows(Grant, COLUMNS, list(_derive(schemas, _held(Assignment.objects.all()).iterator())))


def _held(assignments: QuerySet[Assignment]) -> QuerySet[Assignment, tuple[Any, ...]]:
    rows = assignments.filter(user__isnull=False).order_by("item_id", "user_id")
    return rows.values_list("item_id", "user_id", "item__template_id", "role_id")


def _derive(schemas: Iterable[Schema], rows: Iterable[tuple[Any, ...]]) -> Iterator[Row]:
    permission_ids = stored_permissions()
    schema_of_role = {role_id: schema for schema in schemas for role_id in schema.roles}
    for (item_id, user_id), held in groupby(rows, lambda row: row[:2]):
        right = max(
            schema_of_role[role_id].right_of(template_id, role_id) for *_, template_id, role_id in held
        )
        if right != Right.NONE:
            yield item_id, user_id, permission_ids[right]
