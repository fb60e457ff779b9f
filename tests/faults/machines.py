"""The real program, in processes that a test may kill."""

import os
import socket
import subprocess
import sys
import time
from contextlib import suppress

import psutil

from shibumi_roles.serving.addresses import answers

PATIENCE_SECONDS = 60


def eventually(find):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := find()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.05)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Machine:
    """A worker with a data folder of its own. PostgreSQL knows its sessions by the folder's name."""

    def __init__(self, folder, **variables):
        self.name, self.log, self.process = folder.name, folder.with_suffix(".log"), None
        self.arguments = ["worker"]
        self.variables = variables | {
            "DJANGO_SETTINGS_MODULE": "shibumi_roles.settings",
            "SHIBUMI_DATA_DIR": str(folder),
            "PGAPPNAME": self.name,
        }

    @property
    def is_running(self):
        return self.process is not None and self.process.poll() is None

    def start(self):
        with self.log.open("a") as log:
            command = [sys.executable, "-m", "shibumi_roles", *self.arguments]
            self.process = subprocess.Popen(command, env=os.environ | self.variables, stdout=log, stderr=log)

    def kill(self):
        """As a power cut would: every process, and none has time to tidy up."""
        if not self.is_running:
            return
        parent = psutil.Process(self.process.pid)
        family = [parent, *parent.children(recursive=True)]
        for blow in (psutil.Process.suspend, psutil.Process.kill):
            for process in family:
                with suppress(psutil.NoSuchProcess):
                    blow(process)
        self.process.wait()


class Server(Machine):
    def __init__(self, folder, **variables):
        super().__init__(folder, **variables)
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.arguments = ["serve", f"--port={self.port}", "--workers=1", "--no-worker"]

    def wait_until_up(self):
        eventually(lambda: not self.is_running or answers("127.0.0.1", self.port))
        assert self.is_running, self.log.read_text()
