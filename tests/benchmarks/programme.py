"""The order of the measurements. One installation grows, and a copy keeps its first size."""

import os
import platform
from importlib import import_module

from django.core.management import call_command
from django.db import connection

from participants.consistency import check_access
from shibumi_roles.management.migrating import migrate_if_needed
from tests.benchmarks import backups, bulk, everyday, groups, load, pages, release, scim, sheets
from tests.benchmarks.peers import comparisons
from tests.benchmarks.portfolio import Portfolio
from tests.benchmarks.report import Report


def run(scale, parts):
    migrate_if_needed()
    call_command("migrate", run_syncdb=True, verbosity=0)
    version = ".".join(map(str, connection.get_database_version()))
    print(f"{connection.display_name} {version}, Python {platform.python_version()}, {os.cpu_count()} cores")
    import_module("shibumi_roles.wsgi")  # Sets this process up as a web process is.
    report, portfolio = Report(), Portfolio(scale)
    portfolio.grow_to(scale.programs[0])
    small = pages.Smallest(portfolio)
    portfolio.grow_to(scale.programs[1])
    if "peers" in parts:
        comparisons.compare(report, portfolio)
    if "everyday" in parts:
        everyday.measure(report, portfolio)
    if "groups" in parts:
        groups.measure(report, portfolio)
    if "scim" in parts:
        scim.measure(report, portfolio)
    if scale.programs[2:]:
        portfolio.grow_to(scale.programs[2])
    if "pages" in parts:
        pages.measure_growth(report, portfolio, small)
        pages.measure_shapes(report, portfolio)
    if "backup" in parts:
        backups.measure(report, portfolio)
    if "bulk" in parts:
        bulk.measure(report, portfolio)
    if "sheets" in parts:
        sheets.measure(report, portfolio)
    if "load" in parts:
        load.measure(report, portfolio)
    assert not check_access(), "check_access found differences"
    print("\ncheck_access is clean.")
    if "release" in parts:
        release.measure(report, scale)
    report.print_targets()
