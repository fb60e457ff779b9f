"""Timing, and what is printed. A missed target is printed as missed and fails nothing."""

import statistics
import time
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

    def time(self, label, work, runs, after=lambda: None):
        """The first run warms up and counts queries. `after` resets things, off the clock."""
        work(), after()
        queries = queries_of(work)
        after()
        times = []
        for _ in range(runs):
            times.append(timed(work))
            after()
        return self.line(label, Timing.of(times, queries))

    def once(self, label, work, runs=1, after=lambda: None):
        """For work so long that a warm-up would change nothing."""
        times, counts = [], []
        for _ in range(runs):
            times.append(timed(lambda: counts.append(queries_of(work))))
            after()
        return self.line(label, Timing.of(times, counts[-1]))

    def in_turns(self, works, rounds, runs=1):
        """Time several things alternately, so that a change in the machine's speed falls on all alike."""
        times = {label: [] for label in works}
        queries = {label: queries_of(work) for label, work in works.items()}
        for _ in range(rounds):
            for label, work in works.items():
                times[label] += [timed(work) for _ in range(runs)]
        return [self.line(label, Timing.of(times[label], queries[label])) for label in works]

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
