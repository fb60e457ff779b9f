"""Django's database cache, with a counter that loses nothing when processes count at the same moment."""

import base64
import pickle
from typing import Any

from django.core.cache.backends import db
from django.db import connections, router, transaction
from django.utils import timezone


class DatabaseCache(db.DatabaseCache):
    _table: str

    def incr(self, key: Any, delta: int = 1, version: int | None = None) -> int:
        """Django's own reads and then writes with no lock between, and renews the entry's time."""
        connection = connections[router.db_for_write(self.cache_model_class)]
        table, row = connection.ops.quote_name(self._table), self.make_and_validate_key(key, version)
        # To the second, as `add` judges whether an entry has expired.
        now = connection.ops.adapt_datetimefield_value(timezone.now().replace(microsecond=0))
        # On SQLite, the transaction has taken the write lock already.
        lock = "FOR UPDATE" if connection.features.has_select_for_update else ""
        with transaction.atomic(connection.alias), connection.cursor() as cursor:
            cursor.execute(
                f"SELECT value FROM {table} WHERE cache_key = %s AND expires >= %s {lock}", [row, now]
            )
            if (found := cursor.fetchone()) is None:
                raise ValueError(f"The cache has no {key!r}.")
            count: int = pickle.loads(base64.b64decode(found[0])) + delta
            stored = base64.b64encode(pickle.dumps(count, self.pickle_protocol)).decode()
            cursor.execute(f"UPDATE {table} SET value = %s WHERE cache_key = %s", [stored, row])
        return count
