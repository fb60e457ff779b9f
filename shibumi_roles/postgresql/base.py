"""The backend itself. Django looks for it under this name."""

from typing import Any

from django.db.backends.postgresql import base
from psycopg import Connection

from shibumi_roles.postgresql import sessions
from workitems.sql import is_behind_pooler


class DatabaseWrapper(base.DatabaseWrapper):
    def _configure_connection(self, connection: Connection[Any]) -> bool:
        """Runs once for each new connection. Returns whether there is anything to commit."""
        super()._configure_connection(connection)  # type: ignore[misc]
        sessions.apply_settings(connection)
        return True

    def chunked_cursor(self) -> Any:
        """Outside a transaction, a pooler may send the next fetch to a session that lacks the cursor."""
        if self.get_autocommit() and is_behind_pooler(self.connection):
            return self.cursor()
        return super().chunked_cursor()
