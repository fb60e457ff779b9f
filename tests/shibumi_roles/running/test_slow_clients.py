"""The real server, with clients that pause, send in pieces, or ask all at once."""

import json
import socket
from contextlib import ExitStack, closing
from http.client import HTTPConnection

from shibumi_roles.api.cost import REQUEST_BYTES
from shibumi_roles.serving.handler import MOST_DOWNLOADS
from tests.shibumi_roles.running.test_serve import eventually, get, serve  # noqa: F401

# The file is more than the buffers between a server and a paused client can take.
LARGE_FILE = """
import io, json
from django.test import Client
from django.urls import reverse
from shibumi_roles.sheets import uploads
from shibumi_roles.sheets.models import FileKind
from tests.factories import give, make_app, make_item, person
app, ada = make_app(), person("ada")
give(ada, "owner", item := make_item(app, "Program", "Large"))
job = uploads.take(io.BytesIO(b"Name"), "plan.csv", app, item.pk, user=ada)
job.keep(FileKind.PROBLEMS, io.BytesIO(b"x" * 12_000_000))
(client := Client()).force_login(ada)
print(json.dumps([reverse("import_problems", args=[job.pk]), client.cookies["sessionid"].value]))
"""
COUNT_AT_ONCE = """
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace
from django.db import connections
from shibumi_roles import rate_limit
rate_limit.time = SimpleNamespace(time=lambda: 6000)

from django.conf import settings
def ask(_, allowed=settings.API_REQUESTS_PER_MINUTE, rate_limit=rate_limit, connections=connections):
    try:
        return rate_limit.seconds_to_wait("token-1", allowed)
    finally:
        connections.close_all()

with ThreadPoolExecutor(8) as pool:
    answers = list(pool.map(ask, range(120)))
print(answers.count((0, True)), answers.count((0, False)), answers.count((60, False)))
"""


def test_paused_downloads_stop_neither_pages_nor_the_health_check(serve, installation, free_port):  # noqa: F811
    installation.skip_migrating()
    serve("--no-worker")
    path, session = json.loads(installation.run("shell", "-v0", "-c", LARGE_FILE).stdout)

    def begin_download(clients):
        client = clients.enter_context(closing(HTTPConnection("127.0.0.1", free_port, timeout=60)))
        client.connect()
        client.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**16)
        client.request("GET", path, headers={"Cookie": f"sessionid={session}"})
        return clients.enter_context(client.getresponse())

    def has_room():
        with ExitStack() as clients:
            return all(begin_download(clients).status == 200 for _ in range(2))

    with ExitStack() as clients:
        paused = [begin_download(clients) for _ in range(MOST_DOWNLOADS)]
        assert {download.status for download in paused} == {200}
        assert (get(free_port, "/healthz"), get(free_port, "/accounts/login/")) == (200, 200)
        refused = begin_download(clients)
        assert (refused.status, refused.headers["Retry-After"]) == (503, "60")
        assert len(paused[0].read()) == 12_000_000
    # Clients that went away give their places back, as the one that finished did.
    eventually(has_room)


def test_the_api_reads_a_body_that_comes_in_chunks(serve, installation, free_port):  # noqa: F811
    installation.skip_migrating()
    serve("--no-worker")
    installation.run("create_user", "ada@example.com", "--name=Ada")
    token = installation.run("create_token", "ada@example.com").stdout.strip()

    def post(*pieces):
        with closing(HTTPConnection("127.0.0.1", free_port, timeout=60)) as client:
            headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
            client.request("POST", "/api/graphql", iter(pieces), headers)
            response = client.getresponse()
            return response.status, json.load(response)

    start, end = b'{"query": ', b'"{ me { name } }"}'
    padding = b" " * (REQUEST_BYTES - len(start + end))
    assert post(start, end) == post(start, padding, end) == (200, {"data": {"me": {"name": "Ada"}}})
    assert post(start, padding, end, b" ")[0] == 413
    assert post(start)[0] == 400


def test_requests_at_the_same_moment_are_each_counted(installation):
    installation.skip_migrating()
    installation.run("check_access")
    counted = installation.run("shell", "-v0", "-c", COUNT_AT_ONCE, SHIBUMI_API_REQUESTS_PER_MINUTE="100")
    assert counted.stdout.split() == ["1", "99", "20"], counted.stderr
