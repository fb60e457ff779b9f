"""An empty installation that is thrown away: a folder, and on PostgreSQL a database."""

import os
import tempfile
from contextlib import contextmanager
from urllib.parse import urlsplit

import psycopg

from tests.benchmarks import twin


@contextmanager
def installation(purpose):
    """The settings that lead a process to it."""
    with (
        tempfile.TemporaryDirectory(prefix="shibumi-bench-") as folder,
        _database(f"shibumi_{purpose}_{os.getpid()}") as url,
    ):
        yield {"SHIBUMI_DATA_DIR": folder} | ({"DATABASE_URL": url} if url else {})


@contextmanager
def _database(name):
    if not (given := os.environ.get("DATABASE_URL")):
        yield None
        return
    url = urlsplit(given)
    with psycopg.connect(
        url._replace(scheme="postgresql", path="/postgres").geturl(), autocommit=True
    ) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield url._replace(path=f"/{name}").geturl()
        finally:
            for made in (name, name + twin.SUFFIX):
                server.execute(f"DROP DATABASE IF EXISTS {made} WITH (FORCE)")
