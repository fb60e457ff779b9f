"""Django's database cache, with a counter that loses nothing when processes count at the same moment."""

import base64
import pickle
from typing import Any

from django.core.cache.backends import db
from django.db import connections, router, transaction


class DatabaseCache(db.DatabaseCache):
    _table: str

    def incr(self, key: Any, delta: int = 1, version: int | None = None) -> int:
        """Django's own reads and then writes with no lock between, and renews the entry's time."""
        connection = connections[router.db_for_write(self.cache_model_class)]
        table, row = connection.ops.quote_name(self._table), self.make_and_validate_key(key, version)
        with transaction.atomic(connection.alias), connection.cursor() as cursor:
            # On SQLite, the transaction has taken the write lock already.
            if connection.features.has_select_for_update:
                cursor.execute(f"SELECT 1 FROM {table} WHERE cache_key = %s FOR UPDATE", [row])
                if cursor.fetchone() is None:
                    raise ValueError(f"The cache has no {key!r}.")
            if (before := self.get(key, version=version)) is None:
                raise ValueError(f"The cache has no {key!r}.")
            count: int = before + delta
            stored = base64.b64encode(pickle.dumps(count, self.pickle_protocol)).decode()
            cursor.execute(f"UPDATE {table} SET value = %s WHERE cache_key = %s", [stored, row])
        return count
