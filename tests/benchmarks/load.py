"""Signed-in clients against `serve`, nine reads to one write: flat out, as people, and during an import."""

import random
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import cycle, islice
from urllib.parse import urlencode

from django.urls import reverse

from participants.models import User
from tests.benchmarks import processes, sheets
from tests.benchmarks.report import Timing
from tests.factories import give
from workitems.models import WorkItem

DONE, BUSY = 204, 409
# A person reads for this many seconds between two requests, on average.
READING = 10
PATIENCE_MS = 300
# The people tried, as parts of the most that the server could keep up with.
SHARES = (0.3, 0.45, 0.6, 0.75, 0.9)


@dataclass(frozen=True)
class Run:
    """Each reply is its kind, its status and its milliseconds."""

    replies: list
    seconds: float

    @classmethod
    def of_all(cls, runs):
        return cls([reply for run in runs for reply in run.replies], sum(run.seconds for run in runs))

    @property
    def rate(self):
        return len(self.replies) / self.seconds


def measure(report, portfolio):
    scale = portfolio.scale
    projects = list(WorkItem.objects.filter(parent__parent__in=portfolio.programs[:5]).select_related("app"))
    clients = []
    for user in User.objects.filter(id__among=portfolio.user_ids[: scale.clients]):
        item = portfolio.random.choice(projects)
        give(user, "collaborator", item)
        clients.append((processes.signed_in(user), item.pk))
    with processes.serving() as server:
        label = f"Load: {scale.clients} clients for {scale.seconds} s"
        rate = show(report, label, run(server, clients, during(scale.seconds))).rate
        _as_people(report, server, clients, min(rate * READING, scale.most_people), scale.seconds / 2)
        importing, _ = sheets.start_import(portfolio, scale.imported)
        few = clients[: max(2, scale.clients // 10)]
        done = run(server, few, lambda _: importing.poll() is None, lambda _: 0.2)
        show(report, f"Load: {len(few)} clients during an import", done)
        assert importing.returncode == 0
    report.at_most(
        "Load: “database is locked” in the log", server.log.read_text().count("database is locked"), 0, ""
    )


def _as_people(report, server, clients, most, seconds):
    """More and more people, until one request in twenty waits too long."""
    served = 0
    for share in SHARES:
        people = list(islice(cycle(clients), round(most * share)))
        done = run(server, people, during(seconds), lambda chance: chance.expovariate(1 / READING))
        show(report, f"Load: {len(people)} people who pause for {READING} s on average", done)
        times = [taken for _, _, taken in done.replies]
        if not times or report.line("All requests", Timing.of(times)).p95 >= PATIENCE_MS:
            break
        served = len(people)
    print(f"  {served} people were served with a p95 under {PATIENCE_MS} ms.")


def during(seconds):
    """For `run`: whether there is still time for a request after a pause."""
    end = time.monotonic() + seconds
    return lambda pause: time.monotonic() + pause < end


def run(server, clients, goes_on, pause=lambda _: 0):
    def replies_to(number):
        return list(_client(server, *clients[number], random.Random(f"{number} {start}"), goes_on, pause))

    start = time.monotonic()
    with ThreadPoolExecutor(len(clients)) as pool:
        replies = [reply for some in pool.map(replies_to, range(len(clients))) for reply in some]
    return Run(replies, time.monotonic() - start)


def show(report, label, done):
    report.heading(label)
    times = defaultdict(list)
    for kind, _, taken in done.replies:
        times[kind].append(taken)
    for kind, some in sorted(times.items()):
        report.line(f"{len(some):,} {kind}", Timing.of(some))
    statuses = Counter(status for _, status, _ in done.replies)
    print(f"  {done.rate:,.0f} requests a second; statuses {dict(statuses)}")
    assert {status for status in statuses if status < 500} <= {200, DONE, BUSY}
    report.at_most(f"{label}: 5xx replies", sum(n for status, n in statuses.items() if status >= 500), 0, "")
    return done


def _client(server, headers, item_id, chance, goes_on, pause):
    fragment = headers | {"HX-Request": "true"}
    reads = [(reverse("item", args=[item_id]), headers)] * 4 + [
        (reverse("participants", args=[item_id]), fragment)
    ] * 2
    reads += [
        (reverse("home"), headers),
        (reverse("branch", args=[item_id]), fragment),
        (reverse("search") + "?q=tax", headers),
    ]
    while goes_on(seconds := pause(chance)):
        time.sleep(seconds)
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
