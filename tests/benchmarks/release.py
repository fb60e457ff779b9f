"""This checkout beside the first release: the floor and the load run, in turns, on like installations."""

import json
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.benchmarks import load, processes, scratch
from tests.benchmarks.processes import HERE
from tests.benchmarks.report import Timing

FIRST = "8ccd47a"
TURNS = 4


@dataclass(frozen=True)
class Version:
    label: str
    server: processes.Server
    clients: list
    floor_timer: subprocess.Popen

    def time_floor(self):
        print(file=self.floor_timer.stdin, flush=True)
        return float(self.floor_timer.stdout.readline())


def measure(report, scale):
    with ExitStack() as stack:
        old = stack.enter_context(tempfile.TemporaryDirectory(prefix="shibumi-release-"))
        archive = subprocess.run(["git", "archive", FIRST], cwd=HERE, stdout=subprocess.PIPE, check=True)
        subprocess.run(["tar", "--extract"], input=archive.stdout, cwd=old, check=True)
        versions = [
            stack.enter_context(_running(label, checkout, scale))
            for label, checkout in (("now", HERE), (FIRST, old))
        ]
        _floors(report, versions, scale)
        _loads(report, versions, scale)


@contextmanager
def _running(label, checkout, scale):
    sizes = map(str, (scale.fan, scale.programs[1], scale.users, scale.clients))
    script, pipe = Path(__file__).with_name("either_version.py").read_text(), subprocess.PIPE
    with (
        scratch.installation(f"at_{label}") as settings,
        processes.python(
            "-c", script, *sizes, settings=settings, checkout=checkout, stdin=pipe, stdout=pipe, text=True
        ) as builder,
    ):
        clients = json.loads(builder.stdout.readline())
        with processes.serving(settings, checkout) as server:
            yield Version(label, server, clients, builder)


def _floors(report, versions, scale):
    report.heading(f"Beside {FIRST}")
    turns = [[version.time_floor() for version in versions] for _ in range(scale.runs * 10)]
    now, then = (
        report.line(f"The floor, {version.label}", Timing.of(times))
        for version, times in zip(versions, zip(*turns, strict=True), strict=True)
    )
    report.at_most(f"The floor against {FIRST}", now.median / then.median, 1)


def _loads(report, versions, scale):
    def run(version, seconds):
        return load.run(version.server, version.clients, load.during(seconds))

    for version in versions:
        run(version, scale.seconds / 12)  # Each web process loads its templates.
    turns = [[run(version, scale.seconds / TURNS) for version in versions] for _ in range(TURNS)]
    now, then = (
        load.show(report, f"Load, {version.label}", load.Run.of_all(runs))
        for version, runs in zip(versions, zip(*turns, strict=True), strict=True)
    )
    report.at_least(f"Requests a second against {FIRST}", now.rate / then.rate, 3)
