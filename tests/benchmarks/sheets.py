"""Import and undo through their commands, and export through a web process, with their memory."""

import csv
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.urls import reverse

from participants.models import Action, Change
from tests.benchmarks import processes
from tests.benchmarks.report import Timing, timed
from tests.factories import give, make_item
from workitems import tree
from workitems.models import WorkItem


def start_import(portfolio, rows):
    """Projects of 99 milestones, each row with a status and an Owner. Returns the process and the parent."""
    top = make_item(portfolio.app, "Program", f"Import of {rows}")
    give(portfolio.broad, "owner", top)
    path = Path(settings.DATA_DIR, "import.csv")
    with path.open("w", newline="") as file:
        sheet = csv.writer(file)
        sheet.writerow(["Key", "Parent", "Type", "Name", "Status", "Owner"])
        for n in range(rows):
            place = (f"k{n - n % 100}", "Milestone") if n % 100 else ("", "Project")
            sheet.writerow([f"k{n}", *place, f"Imported work {n}", "Green", f"user{n % 1000}@example.com"])
    arguments = ["--app", "Bench", "--as", portfolio.broad.email, "--under", top.pk]
    return processes.start("import_items", path, *arguments, stdout=subprocess.DEVNULL), top


def measure(report, portfolio):
    report.heading("Sheets")
    _export(report, portfolio)
    rows = portfolio.scale.imported
    smalls, larges, undos, bares, megabytes = [], [], [], [], 0
    for _ in range(portfolio.scale.imports):
        (starting, _), (small, _), (large, peak) = (_import(portfolio, n) for n in (1, rows // 10, rows))
        # Starting the program is no part of importing, and would flatter the ratio between the sizes.
        smalls.append(max(1, small - starting))
        larges.append(max(1, large - starting))
        undos.append(max(1, _undo_last_import(portfolio) - starting))
        bares.append(_bare_insert(portfolio, rows))
        megabytes = max(megabytes, peak)
    small = report.line(f"Import of {rows // 10:,} rows", Timing.of(smalls)).median
    large = report.line(f"Import of {rows:,} rows", Timing.of(larges)).median
    undone = report.line(f"Undoing the import of {rows:,} rows", Timing.of(undos)).median
    bare = report.line(f"Bare bulk_create of {rows:,} items", Timing.of(bares)).median
    report.at_most("Import at ten times the size", large / small, 12)
    report.at_most("Import against a bare bulk_create", large / bare, 10)
    report.at_most("Undoing an import against making it", undone / large, 2)
    report.at_most(f"Import of {rows:,} rows: peak memory", megabytes, 500, " MB")
    portfolio.settle()


def _import(portfolio, rows):
    process, top = start_import(portfolio, rows)
    taken, megabytes = processes.time_and_memory(process)
    assert tree.descendants(top.pk).count() == rows
    return taken, megabytes


def _undo_last_import(portfolio):
    change = Change.objects.filter(action=Action.IMPORT).latest("pk")
    arguments = ["undo", change.pk, "--as", portfolio.broad.email]
    taken = timed(lambda: processes.start(*arguments, stdout=subprocess.DEVNULL).wait())
    assert not tree.descendants(change.item_id).exists()
    return taken


@transaction.atomic
def _bare_insert(portfolio, rows):
    common = {
        "app_id": portfolio.app.pk,
        "template_id": portfolio.leaf.template_id,
        "parent_id": portfolio.workstream.pk,
    }
    items = (
        WorkItem(name=f"Imported work {n}", folded_name=f"imported work {n}", **common) for n in range(rows)
    )
    taken = timed(lambda: WorkItem.objects.bulk_create(items, batch_size=2_000))
    transaction.set_rollback(True)
    return taken


def _export(report, portfolio):
    url, size = reverse("app_export", args=[portfolio.app.pk]) + "?format=csv", WorkItem.objects.count()
    with processes.serving() as server, ThreadPoolExecutor() as pool:
        start = time.perf_counter()
        reply = pool.submit(server.ask, url, processes.signed_in(portfolio.broad))
        megabytes = processes.peak_megabytes(server.processes(), lambda: not reply.done())
        report.line(f"Export of {size:,} items over HTTP", Timing.of([(time.perf_counter() - start) * 1000]))
    status, length = reply.result()
    assert status == 200
    assert length > 20 * size
    report.at_most(f"A web process exporting {size:,} items: peak memory", megabytes, 200, " MB")
