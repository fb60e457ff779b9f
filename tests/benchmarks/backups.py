"""Backing the whole installation up, and restoring it into an empty one, through the commands."""

import subprocess
from pathlib import Path

from django.conf import settings

from tests.benchmarks import processes, scratch
from tests.benchmarks.report import Timing
from workitems.models import WorkItem

COUNT = "from workitems.models import WorkItem; print(WorkItem.with_trashed.count())"


def measure(report, portfolio):
    size, file = WorkItem.with_trashed.count(), Path(settings.DATA_DIR, "backup")
    report.heading(f"Backup, at {size:,} items")
    _time(report, "backup", file)
    print(f"  The file has {file.stat().st_size / 1e6:,.0f} MB.")
    with scratch.installation("restored") as empty:
        _time(report, "restore", file, empty)
        counting = processes.start("shell", "-v0", "-c", COUNT, settings=empty, stdout=subprocess.PIPE)
        assert int(counting.communicate()[0]) == size
    file.unlink()


def _time(report, command, file, settings=None):
    process = processes.start(command, file, settings=settings, stdout=subprocess.DEVNULL)
    taken, megabytes = processes.time_and_memory(process)
    report.line(f"{command}, in {megabytes:,.0f} MB of memory", Timing.of([taken]))
