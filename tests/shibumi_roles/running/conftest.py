import os
import socket
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg
import pytest
from django.db import connection

from tests import migrated

MANAGE = Path(__file__).parents[3] / "manage.py"


@dataclass
class Installation:
    """The real program, with the real settings, on a data folder and a database of its own."""

    folder: Path
    database_url: str

    def start(self, *arguments, **variables):
        inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
        own = {"SHIBUMI_DATA_DIR": str(self.folder), "DATABASE_URL": self.database_url}
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        command = [sys.executable, MANAGE, *map(str, arguments)]
        return subprocess.Popen(command, env=inherited | own | variables, text=True, **pipes)

    def run(self, *arguments, **variables):
        process = self.start(*arguments, **variables)
        out, errors = process.communicate(timeout=120)
        return subprocess.CompletedProcess(arguments, process.returncode, out, errors)

    def skip_migrating(self):
        """Where that is possible. For a test that is not about the first start."""
        self.folder.mkdir(mode=0o700, exist_ok=True)
        migrated.copy_to(self.folder / "shibumi.sqlite3")


@contextmanager
def scratch_database():
    if connection.vendor != "postgresql":
        yield ""
        return
    name, server = f"test_{uuid4().hex}", urlsplit(os.environ["DATABASE_URL"])
    with psycopg.connect(server._replace(path="/postgres").geturl(), autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield server._replace(path=f"/{name}").geturl()
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def installation(tmp_path):
    with scratch_database() as url:
        yield Installation(tmp_path / "data", url)


@pytest.fixture
def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]
