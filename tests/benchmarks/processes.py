"""The product as its users run it: in processes of its own, without the peers."""

import http.client
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from django.conf import settings
from django.test import Client

CSRF = "b" * 32


def start(*arguments, **streams):
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "shibumi_roles.settings"}
    return subprocess.Popen(
        [sys.executable, "-m", "shibumi_roles", *map(str, arguments)], env=environment, **streams
    )


def peak_megabytes(processes, is_running):
    """The most that any one of them holds, sampled twenty times a second."""
    peak = 0
    while True:
        with suppress(psutil.Error):
            peak = max(peak, *(process.memory_info().rss for process in processes))
        if not is_running():
            return peak / 1e6
        time.sleep(0.05)


class Server:
    def __init__(self, port, process, log):
        self.port, self.process, self.log = port, process, log

    def processes(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def ask(self, path, headers=None, body=None):
        """The status and the size of the reply, which is read in pieces."""
        link = http.client.HTTPConnection("127.0.0.1", self.port, timeout=600)
        try:
            link.request("POST" if body else "GET", path, body, headers or {})
            reply = link.getresponse()
            return reply.status, sum(map(len, iter(lambda: reply.read(2**16), b"")))
        finally:
            link.close()


def signed_in(user):
    client = Client()
    client.force_login(user)
    return {
        "Cookie": f"sessionid={client.cookies['sessionid'].value}; csrftoken={CSRF}",
        "X-CSRFToken": CSRF,
        "Content-Type": "application/x-www-form-urlencoded",
    }


@contextmanager
def serving():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    log = Path(settings.DATA_DIR, "serve.log")
    with log.open("w") as stream:
        server = Server(port, start("serve", "--port", port, stdout=stream, stderr=stream), log)
    try:
        while True:
            assert server.process.poll() is None, log.read_text()
            with suppress(OSError):
                if server.ask("/healthz")[0] == 200:
                    break
            time.sleep(0.2)
        yield server
    finally:
        server.process.terminate()
        server.process.wait()
