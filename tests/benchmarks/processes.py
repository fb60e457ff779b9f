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
from django.test import Client

HERE = Path(__file__).parents[2]
CSRF = "b" * 32


def python(*arguments, settings=None, checkout=HERE, **options):
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "shibumi_roles.settings"} | (settings or {})
    environment["PYTHONPATH"] = str(checkout)
    return subprocess.Popen([sys.executable, *map(str, arguments)], env=environment, cwd=checkout, **options)


def start(*arguments, **options):
    return python("-m", "shibumi_roles", *arguments, **options)


def time_and_memory(process):
    """Waits for a command that has just started to succeed. Its milliseconds, and its peak in megabytes."""
    started = time.perf_counter()
    megabytes = peak_megabytes([psutil.Process(process.pid)], lambda: process.poll() is None)
    assert process.returncode == 0
    return (time.perf_counter() - started) * 1000, megabytes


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
def serving(settings=None, checkout=HERE):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    log = Path((settings or os.environ)["SHIBUMI_DATA_DIR"], "serve.log")
    with log.open("w") as stream:
        streams = {"stdout": stream, "stderr": stream}
        process = start("serve", "--port", port, settings=settings, checkout=checkout, **streams)
    server = Server(port, process, log)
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
