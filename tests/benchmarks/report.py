"""Timing, and what is printed. A missed target is printed as missed and fails nothing."""

import statistics
import time
from collections.abc import Callable
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass

from django.db import connection


@dataclass(frozen=True)
class Timing:
    median: float
    p95: float
    queries: int

    @classmethod
    def of(cls, times, queries=0):
        times = sorted(times)
        return cls(statistics.median(times), times[min(len(times) - 1, int(0.95 * len(times)))], queries)


@dataclass(frozen=True)
class Work:
    """`around` sets up and resets, off the clock. `runs` is its own number of runs in a round."""

    label: str
    do: Callable
    around: Callable = nullcontext
    runs: int = 0

    def through(self, meter):
        with self.around():
            return meter(self.do)


def followed_by(reset):
    """For `Work.around`."""

    @contextmanager
    def around():
        yield
        reset()

    return around


def timed(work):
    start = time.perf_counter()
    work()
    return (time.perf_counter() - start) * 1000


def queries_of(work):
    statements = []

    def count(execute, sql, *rest):
        statements.append(sql)
        return execute(sql, *rest)

    with connection.execute_wrapper(count):
        work()
    return len(statements)


class Report:
    def __init__(self):
        self.targets = []
        self.timings = {}

    def heading(self, text):
        print(f"\n{text:<62}{'median ms':>11}{'p95 ms':>11}{'queries':>9}", flush=True)

    def time(self, label, work, runs):
        return self.in_turns([Work(label, work)], runs)[0]

    def in_turns(self, works, rounds, runs=1):
        """Time several things alternately, so that a change in the machine's speed falls on all alike.

        An untimed first run of each warms up and counts its queries.
        """
        queries, times = [work.through(queries_of) for work in works], [[] for _ in works]
        for _ in range(rounds):
            for work, taken in zip(works, times, strict=True):
                taken += [work.through(timed) for _ in range(work.runs or runs)]
        return [
            self.line(work.label, Timing.of(taken, count))
            for work, taken, count in zip(works, times, queries, strict=True)
        ]

    def line(self, label, timing):
        print(
            f"  {label:<60}{timing.median:>11,.3f}{timing.p95:>11,.3f}{timing.queries or '':>9}", flush=True
        )
        self.timings[label] = timing
        return timing

    def at_least(self, label, ratio, target):
        self.targets.append((label, f"{ratio:,.1f}×", f"at least {target}×", ratio >= target))

    def at_most(self, label, figure, target, unit="×"):
        shown = f"{figure:,.2f}" if unit == "×" else f"{figure:,.0f}"
        self.targets.append((label, shown + unit, f"at most {target}{unit}", figure <= target))

    def print_targets(self):
        print(f"\n{'Targets':<70}{'measured':>11}")
        for label, figure, target, met in self.targets:
            print(f"  {label:<68}{figure:>11}  {target:<16}{'met' if met else 'MISSED'}")
