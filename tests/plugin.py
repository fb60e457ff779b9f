"""Rules for the whole suite. pyproject.toml loads this module."""

import gc
import os

import pytest
from django.core.cache import cache
from django.db import connection
from hypothesis.internal.conjecture import providers

# The first two stand behind every fixture that opens the suite's database. The third brings its own.
DATABASE_FIXTURES = {"django_db_setup", "live_server", "installation"}

# Building queries makes many short-lived objects. Collecting them less often saves about a tenth of the time.
gc.set_threshold(100_000, 20, 100)


@pytest.fixture(scope="session", autouse=True)
def _same_examples_in_every_run():
    """Hypothesis also draws the constants of loaded source, which depend on the tests that ran before."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(providers, "_get_local_constants", providers.Constants)
        yield


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    for item in filter(_uses_database, items):
        item.add_marker("database")
    if connection.vendor != "postgresql":
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("postgresql")])
        items[:] = [item for item in items if not item.get_closest_marker("postgresql")]
    yield
    # The last tests are shared out one by one, and each process would start servers of its own for these.
    items.sort(key=lambda item: not _shares_servers(item))


def pytest_collection_finish():
    gc.freeze()  # All that is loaded by now stays, so no collection needs to look at it again.


def _uses_database(item):
    marks = {mark.name for mark in item.iter_markers()}
    return marks & {"django_db", "postgresql"} or DATABASE_FIXTURES & set(item.fixturenames)


def _shares_servers(item):
    return item.path.parent.name == "faults" and item.get_closest_marker("postgresql")


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _failed_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _failed_if_skipped_in_ci((yield))


def _failed_if_skipped_in_ci(report):
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"CI allows no skip: {report.longrepr}"
        vars(report).pop("wasxfail", None)
    return report


@pytest.fixture(autouse=True)
def _empty_cache():
    cache.clear()
