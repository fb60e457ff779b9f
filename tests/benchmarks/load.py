"""Signed-in clients against `serve`, nine reads to one write: alone, and then during a large import."""

import random
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

from django.urls import reverse

from participants.models import User
from tests.benchmarks import processes, sheets
from tests.benchmarks.report import Timing
from tests.factories import give
from workitems.models import WorkItem

DONE, BUSY = 204, 409


def measure(report, portfolio):
    scale = portfolio.scale
    projects = list(WorkItem.objects.filter(parent__parent__in=portfolio.programs[:5]).select_related("app"))
    clients = []
    for user in User.objects.filter(id__among=portfolio.user_ids[: scale.clients]):
        item = portfolio.random.choice(projects)
        give(user, "collaborator", item)
        clients.append((processes.signed_in(user), item.pk))
    with processes.serving() as server:
        end = time.monotonic() + scale.seconds
        _run(
            report,
            f"Load: {scale.clients} clients for {scale.seconds} s",
            server,
            clients,
            lambda: time.monotonic() < end,
        )
        importing, _ = sheets.start_import(portfolio, scale.imported)
        few = clients[: max(2, scale.clients // 10)]
        _run(
            report,
            f"Load: {len(few)} clients during an import",
            server,
            few,
            lambda: importing.poll() is None,
            pause=0.2,
        )
        assert importing.returncode == 0
    report.at_most(
        "Load: “database is locked” in the log", server.log.read_text().count("database is locked"), 0, ""
    )


def _run(report, label, server, clients, goes_on, pause=0):
    start = time.monotonic()
    with ThreadPoolExecutor(len(clients)) as pool:
        replies = [
            reply
            for some in pool.map(lambda c: list(_client(server, *c, goes_on, pause)), clients)
            for reply in some
        ]
    report.heading(label)
    times = defaultdict(list)
    for kind, _, taken in replies:
        times[kind].append(taken)
    for kind, some in sorted(times.items()):
        report.line(f"{len(some):,} {kind}", Timing.of(some))
    statuses = Counter(status for _, status, _ in replies)
    print(f"  {len(replies) / (time.monotonic() - start):,.0f} requests a second; statuses {dict(statuses)}")
    assert {status for status in statuses if status < 500} <= {200, DONE, BUSY}
    report.at_most(f"{label}: 5xx replies", sum(n for status, n in statuses.items() if status >= 500), 0, "")


def _client(server, headers, item_id, goes_on, pause):
    chance, fragment = random.Random(item_id), headers | {"HX-Request": "true"}
    reads = [(reverse("item", args=[item_id]), headers)] * 4 + [
        (reverse("participants", args=[item_id]), fragment)
    ] * 2
    reads += [
        (reverse("home"), headers),
        (reverse("branch", args=[item_id]), fragment),
        (reverse("search") + "?q=tax", headers),
    ]
    while goes_on():
        writes = [
            (
                reverse("add_participants", args=[item_id]),
                {"who": f"user{chance.randrange(200)}@example.com", "roles": "viewer"},
            ),
            (reverse("rename", args=[item_id]), {"name": f"Renamed {chance.random()}"}),
        ]
        path, fields = chance.choice(writes)
        kind, request = (
            ("writes", (path, fragment, urlencode(fields)))
            if chance.random() < 0.1
            else ("reads", chance.choice(reads))
        )
        start = time.perf_counter()
        status, _ = server.ask(*request)
        yield kind, status, (time.perf_counter() - start) * 1000
        time.sleep(pause)
