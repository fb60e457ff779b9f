"""What the database was asked, for tests that read the SQL."""

import re

from django.db import connection


def sql_of(queries):
    """The text of each captured query. Where PostgreSQL ran a prepared one by name, that one's text."""
    texts = [query["sql"] for query in queries]
    if connection.vendor != "postgresql":
        return texts
    # Past Django, or a capture that is still open would count this query too.
    rows = connection.connection.execute("SELECT name, statement FROM pg_prepared_statements")
    prepared = {name: statement.partition(" AS ")[2].strip() for name, statement in rows}
    return [prepared[run[1]] if (run := re.match(r"EXECUTE (\w+)", text)) else text for text in texts]
