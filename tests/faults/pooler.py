"""A real PgBouncer in front of the tests' own PostgreSQL server."""

import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

from shibumi_roles.serving.addresses import answers
from tests.faults.cluster import OWNER
from tests.faults.machines import eventually, free_port

# With round robin, consecutive transactions really do land on different sessions.
CONFIGURATION = """
[databases]
transaction = host=127.0.0.1 port={server_port} dbname={database} pool_mode=transaction
session = host=127.0.0.1 port={server_port} dbname={database} pool_mode=session
statement = host=127.0.0.1 port={server_port} dbname={database} pool_mode=statement
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = trust
auth_file = users.txt
server_round_robin = 1
"""


@contextmanager
def running_pooler(cluster, user, database):
    """Gives its address. Add a pool mode to that, where the database's name would go."""
    program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
    assert program, "These tests start a PgBouncer of their own. Put pgbouncer on PATH."
    port = free_port()
    files = {
        "pgbouncer.ini": CONFIGURATION.format(server_port=cluster.port, database=database, port=port),
        "users.txt": f'"{user}" ""\n',
    }
    for name, content in files.items():
        (path := Path(cluster.folder, name)).write_text(content)
        path.chmod(0o644)
    with subprocess.Popen([program, "--quiet", "pgbouncer.ini"], cwd=cluster.folder, **OWNER) as pooler:
        try:
            eventually(lambda: pooler.poll() is not None or answers("127.0.0.1", port))
            assert pooler.poll() is None
            yield f"postgres://{user}@127.0.0.1:{port}"
        finally:
            pooler.kill()
