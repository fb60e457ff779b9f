"""Keeps the ancestry table in step with parents. Callers hold the tree's lock and have checked rights."""

from collections.abc import Collection

from django.db import connection
from django.db.models import Max, QuerySet

from workitems.errors import Invalid
from workitems.models import Ancestry, WorkItem
from workitems.sql import among

INSERT = "INSERT INTO workitems_ancestry (descendant_id, ancestor_id, depth, trashed)"


def subtree_ids(item_id: int, *, trashed: bool = False) -> QuerySet[Ancestry, int]:
    """The item and its descendants."""
    links = Ancestry.with_trashed if trashed else Ancestry.objects
    return links.filter(ancestor_id=item_id).values_list("descendant_id", flat=True)


def lineage_ids(item_id: int) -> QuerySet[Ancestry, int]:
    """The item and its ancestors."""
    return Ancestry.with_trashed.filter(descendant_id=item_id).values_list("ancestor_id", flat=True)


def descendants(item_id: int) -> QuerySet[WorkItem]:
    return WorkItem.objects.filter(pk__each_of=subtree_ids(item_id)).exclude(pk=item_id)


def levels(item_ids: Collection[int]) -> dict[int, int]:
    """How deep each item stands. The top level is 1."""
    links = Ancestry.objects.filter(descendant_id__among=item_ids)
    return dict(links.values_list("descendant_id").annotate(level=Max("depth") + 1))


def height(item_id: int, *, trashed: bool = True) -> int:
    """How many levels the subtree has. Trashed items count unless told otherwise: they may come back."""
    links = Ancestry.with_trashed if trashed else Ancestry.objects
    return int(links.filter(ancestor_id=item_id).aggregate(most=Max("depth"))["most"]) + 1


def link(item_ids: Collection[int]) -> None:
    """Add the rows for new items whose parents have theirs."""
    test, ids = among(item_ids)
    with connection.cursor() as cursor:
        cursor.execute(
            f"""{INSERT}
            SELECT id, id, 0, FALSE FROM workitems_workitem WHERE id {test}
            UNION ALL
            SELECT i.id, a.ancestor_id, a.depth + 1, FALSE
            FROM workitems_workitem i CROSS JOIN workitems_ancestry a
            WHERE a.descendant_id = i.parent_id AND i.id {test}""",
            [ids, ids],
        )


def reparent(item: WorkItem, parent: WorkItem | None) -> None:
    """Hang the subtree under another parent. Only the rows of ancestors that differ are rewritten."""
    old = dict(lineage_ids(item.pk).filter(depth__gt=0).values_list("ancestor_id", "depth"))
    new = {}
    if parent is not None:
        new = {
            above: depth + 1 for above, depth in lineage_ids(parent.pk).values_list("ancestor_id", "depth")
        }
    if item.pk in new:
        raise Invalid("An item cannot be moved under itself or under one of its descendants.")
    below = subtree_ids(item.pk, trashed=True)
    for above, _ in old.items() - new.items():
        Ancestry.with_trashed.filter(ancestor_id=above, descendant_id__in=below).delete()
    with connection.cursor() as cursor:
        for above, depth in new.items() - old.items():
            cursor.execute(
                f"{INSERT} SELECT descendant_id, %s, depth + %s, trashed "
                "FROM workitems_ancestry WHERE ancestor_id = %s",
                [above, depth, item.pk],
            )
    WorkItem.objects.filter(pk=item.pk).update(parent=parent)
    item.parent = parent


# The depth bound ends the recursion if damaged parents form a ring.
EXPECTED = """
    WITH RECURSIVE expected (descendant_id, ancestor_id, depth, trashed) AS (
        SELECT id, id, 0, deletion_id IS NOT NULL FROM workitems_workitem
        UNION ALL
        SELECT e.descendant_id, i.parent_id, e.depth + 1, e.trashed
        FROM expected e JOIN workitems_workitem i ON i.id = e.ancestor_id
        WHERE i.parent_id IS NOT NULL AND i.parent_id <> e.descendant_id AND e.depth < 100
    )
"""
STORED = "SELECT descendant_id, ancestor_id, depth, trashed FROM workitems_ancestry"


def differences() -> int:
    """How many ancestry rows are missing or wrong, judged by the parents."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"""{EXPECTED} SELECT
            (SELECT COUNT(*) FROM (SELECT * FROM expected EXCEPT {STORED}) missing)
            + (SELECT COUNT(*) FROM ({STORED} EXCEPT SELECT * FROM expected) extra)"""
        )
        return int(cursor.fetchone()[0])


def rebuild() -> None:
    Ancestry.with_trashed.all().delete()
    with connection.cursor() as cursor:
        cursor.execute(f"{INSERT} {EXPECTED} SELECT * FROM expected")
