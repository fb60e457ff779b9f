"""A PostgreSQL server that belongs to the tests, so that they may stop it."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg

from tests.faults.machines import eventually, free_port

# PostgreSQL refuses to run as root.
OWNER = {"user": "postgres", "group": "postgres", "extra_groups": []} if os.geteuid() == 0 else {}


def _program(name):
    packaged = sorted(
        Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), key=lambda path: float(path.parts[-3])
    )
    found = packaged[-1] if packaged else shutil.which(name)
    assert found, f"These tests start a PostgreSQL server of their own. Put {name} on PATH."
    return found


class Cluster:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.url = f"postgres://postgres@127.0.0.1:{self.port}/postgres"

    def run(self, program, *arguments):
        command = [_program(program), "--pgdata=data", *arguments]
        subprocess.run(command, cwd=self.folder, check=True, stdout=subprocess.DEVNULL, **OWNER)

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k {self.folder} -c fsync=off"
        self.run("pg_ctl", "start", "--wait", "--log=log", f"--options={options}")

    def crash(self):
        """No checkpoint and no goodbye: the next start recovers from the write-ahead log."""
        self.run("pg_ctl", "stop", "--wait", "--mode=immediate")

    @contextmanager
    def locking(self, model, mode="SHARE"):
        """Whoever comes to write to this table waits there, with its earlier writes uncommitted."""
        with psycopg.connect(self.url) as holder:
            holder.execute(f"LOCK TABLE {model._meta.db_table} IN {mode} MODE")
            try:
                yield
            finally:
                holder.close()

    def waiting(self, count, *, having_written=None):
        """The names of the machines whose sessions wait for a lock, once there are this many."""
        query = "SELECT application_name FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
        if having_written:
            query += f"""AND pid IN (SELECT pid FROM pg_locks WHERE granted AND mode = 'RowExclusiveLock'
                AND relation = '{having_written._meta.db_table}'::regclass)"""
        with psycopg.connect(self.url, autocommit=True) as watcher:
            eventually(lambda: watcher.execute(query).rowcount == count)
            return sorted(name for (name,) in watcher.execute(query))


@contextmanager
def running_cluster():
    # Not under pytest's own folder, which only its owner may enter.
    with tempfile.TemporaryDirectory(prefix="shibumi-faults-") as folder:
        if OWNER:
            shutil.chown(folder, OWNER["user"])
        cluster = Cluster(folder)
        cluster.run(
            "initdb", "--username=postgres", "--auth=trust", "--no-sync", "--locale=C", "--encoding=UTF8"
        )
        cluster.start()
        try:
            yield cluster
        finally:
            if Path(folder, "data/postmaster.pid").exists():
                cluster.crash()
