import os
import signal
import time
from contextlib import closing
from http.client import HTTPConnection

import psutil
import pytest

QUEUE_A_MAIL = """
from participants import outbox
from participants.models import MessageKind
from tests.factories import person
outbox.queue(person("ada"), MessageKind.RESET)
"""


def eventually(find):
    deadline = time.monotonic() + 40
    while not (found := find()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


def get(port, path):
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as server:
        server.request("GET", path)
        return server.getresponse().status


def workers(server):
    return [child for child in psutil.Process(server.pid).children() if child.cmdline()[-1:] == ["worker"]]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def serve(installation, free_port):
    started = []

    def serve(*options):
        started.append(server := installation.start("serve", f"--port={free_port}", "--workers=1", *options))
        assert f"http://127.0.0.1:{free_port}/" in server.stdout.readline()
        assert get(free_port, "/healthz") == 200
        return server

    yield serve
    for server in started:
        server.terminate()
        server.wait(60)


def test_serve_answers_restarts_its_worker_and_leaves_nothing_behind(serve, installation, free_port):
    server = serve()
    assert get(free_port, "/static/mark.svg") == 200
    assert get(free_port, "/accounts/invitation/s3cr3t/no/such/page") == 404

    (first,) = workers(server)
    first.kill()
    assert installation.run("shell", "-c", QUEUE_A_MAIL).stderr == ""
    (mail,) = eventually(lambda: list(installation.folder.glob("mail/*.eml")))
    assert f"http://127.0.0.1:{free_port}/" in mail.read_text()

    family = psutil.Process(server.pid).children(recursive=True)
    os.kill(server.pid, signal.SIGINT)
    greeting, log = server.stdout.read(), server.stderr.read()
    assert server.wait(60) == 0
    assert all(map(has_ended, family))
    assert f"saved in {installation.folder / 'mail'}" in greeting
    assert "shibumi-roles create_user" in greeting
    assert "The worker ended with status -9" in log
    assert "/accounts/invitation/[hidden]" in log
    assert "s3cr3t" not in log
    assert "Traceback" not in log


def test_the_web_server_ends_when_serve_is_killed(serve, installation):
    installation.skip_migrating()
    server = serve("--no-worker")
    assert not workers(server)
    family = psutil.Process(server.pid).children(recursive=True)
    assert family
    server.kill()
    eventually(lambda: all(map(has_ended, family)))
