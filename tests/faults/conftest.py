from django.db import connection

# It brings its own database, so the run on PostgreSQL would only repeat it.
collect_ignore = ["test_sqlite.py"] if connection.vendor == "postgresql" else []
