"""Django's PostgreSQL backend, made to work the same directly and behind a pooler such as PgBouncer."""
