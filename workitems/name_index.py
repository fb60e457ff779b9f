"""A trigram index on items' names, so that searching for a rare word does not read them all.

Django cannot declare either kind, and on SQLite it drops a table's triggers when it alters the table, so
they are put in place after every migration. Without the index, search is slower and gives the same answers.
"""

import logging
from collections.abc import Sequence
from typing import Any

from django.db import DEFAULT_DB_ALIAS, DatabaseError, connection, transaction
from django.db.models import Q, QuerySet

from workitems.built_once import built_once
from workitems.models import WorkItem

logger = logging.getLogger(__name__)

TRIGRAM = 3
ADD = "INSERT INTO item_names (rowid, folded_name) VALUES (new.id, new.folded_name);"
DROP = "INSERT INTO item_names (item_names, rowid, folded_name) VALUES ('delete', old.id, old.folded_name);"
SQLITE = [
    """CREATE VIRTUAL TABLE IF NOT EXISTS item_names USING fts5(folded_name, content = workitems_workitem,
       content_rowid = id, tokenize = 'trigram case_sensitive 1', detail = none, columnsize = 0)""",
    f"CREATE TRIGGER IF NOT EXISTS item_added AFTER INSERT ON workitems_workitem BEGIN {ADD} END",
    f"CREATE TRIGGER IF NOT EXISTS item_purged AFTER DELETE ON workitems_workitem BEGIN {DROP} END",
    f"""CREATE TRIGGER IF NOT EXISTS item_renamed AFTER UPDATE OF folded_name ON workitems_workitem
        WHEN old.folded_name <> new.folded_name BEGIN {DROP} {ADD} END""",
    "INSERT INTO item_names (item_names) VALUES ('rebuild')",
]
POSTGRESQL = [
    "CREATE EXTENSION IF NOT EXISTS pg_trgm",
    "CREATE INDEX IF NOT EXISTS item_names ON workitems_workitem USING gin (folded_name gin_trgm_ops)",
]
HAS_TRIGRAMS = """
    SELECT 1 FROM pg_available_extensions WHERE name = 'pg_trgm'
    AND (installed_version IS NOT NULL OR has_database_privilege(current_database(), 'CREATE'))
"""


def install(*, using: str, **signal: Any) -> None:
    if using != DEFAULT_DB_ALIAS or _is_installed():
        return
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            for statement in SQLITE if connection.vendor == "sqlite" else POSTGRESQL:
                cursor.execute(statement)
    except DatabaseError as error:
        logger.warning("Search will work without its index, which could not be made: %s", error)


def install_if_now_possible() -> None:
    """For a PostgreSQL that has been given pg_trgm since the last migration. Silent while it has not."""
    if connection.vendor == "postgresql" and not _is_installed():
        with connection.cursor() as cursor:
            cursor.execute(HAS_TRIGRAMS)
            if cursor.fetchone():
                install(using=DEFAULT_DB_ALIAS)


def candidates(words: Sequence[str], most: int) -> list[int] | None:
    """Ids that include every item whose name has all the words. None if the index cannot keep them so few."""
    words = [word for word in words if len(word) >= TRIGRAM]
    if not words or not _is_installed():
        return None
    if connection.vendor == "sqlite":
        trigrams = {word[at : at + TRIGRAM] for word in words for at in range(len(word) - TRIGRAM + 1)}
        query = " ".join('"{}"'.format(trigram.replace('"', '""')) for trigram in sorted(trigrams)[:100])
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT rowid FROM item_names WHERE item_names MATCH %s LIMIT %s", [query, most + 1]
            )
            ids = [row[0] for row in cursor.fetchall()]
    else:
        ids = _named(*words, most=most + 1)
    return ids if len(ids) <= most else None


@built_once
def _named(*words: str, most: int) -> QuerySet[WorkItem, int]:
    named = WorkItem.with_trashed.filter(*(Q(folded_name__contains=word) for word in words))
    return named.values_list("pk", flat=True)[:most]


def _is_installed() -> bool:
    sqlite = "SELECT 1 FROM sqlite_master WHERE name = 'item_renamed'"
    with connection.cursor() as cursor:
        cursor.execute(
            sqlite if connection.vendor == "sqlite" else "SELECT 1 WHERE to_regclass('item_names') > 0"
        )
        return cursor.fetchone() is not None
