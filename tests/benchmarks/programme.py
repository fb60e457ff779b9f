"""The order of the measurements. One installation grows, and the same pages are timed at each size."""

import os
import platform

from django.core.management import call_command
from django.db import connection

from participants.consistency import check_access
from shibumi_roles.management.migrating import migrate_if_needed
from tests.benchmarks import bulk, load, pages, sheets
from tests.benchmarks.peers import comparisons
from tests.benchmarks.portfolio import Portfolio
from tests.benchmarks.report import Report


def run(scale, parts):
    migrate_if_needed()
    call_command("migrate", run_syncdb=True, verbosity=0)
    version = ".".join(map(str, connection.get_database_version()))
    print(f"{connection.display_name} {version}, Python {platform.python_version()}, {os.cpu_count()} cores")
    report, portfolio, sizes = Report(), Portfolio(scale), []
    for step, programs in enumerate(scale.programs):
        portfolio.grow_to(programs)
        report.heading(f"{portfolio.size:,} items")
        if "pages" in parts:
            sizes.append((portfolio.size, pages.measure_all(report, portfolio)))
        if step == 1 and "peers" in parts:
            comparisons.compare(report, portfolio)
    if "pages" in parts:
        pages.judge_growth(report, sizes)
        pages.measure_shapes(report, portfolio)
    if "bulk" in parts:
        bulk.measure(report, portfolio)
    if "sheets" in parts:
        sheets.measure(report, portfolio)
    if "load" in parts:
        load.measure(report, portfolio)
    assert not check_access(), "check_access found differences"
    print("\ncheck_access is clean.")
    report.print_targets()
