"""In generated apps, every way to a value gives each person what their own tabs show: no more, no less.

A failure names its seed, as in `test_...[7]`. `generate(Random(7))` makes that case again.
"""

from itertools import product
from random import Random

import pytest

from tests.hidden_values import browsing, reading, writing
from tests.hidden_values.building import Installation
from tests.hidden_values.generating import PEOPLE, generate
from tests.hidden_values.model import Viewpoint, attributes_in

PAGES = [browsing.tabs, browsing.sorting, browsing.filters, browsing.totals]
READS = [reading.api, reading.export, reading.history, reading.copies]
WRITES = [
    writing.hidden_writes,
    writing.new_items,
    writing.visible_writes,
    writing.writes_through_a_condition,
]
PAGE_SEEDS = range(4)
SEEDS = range(6)


def differences(seed, checks):
    case = generate(Random(seed))
    site = Installation(case)
    return [
        f"{check.__name__}, {person}, {where}: {_difference(found, due)}"
        for person in PEOPLE
        for check in checks
        for where, found, due in check(site, Viewpoint(case, person))
        if found != due
    ]


def _difference(found, due):
    if isinstance(found, set):
        return f"too much {found - due or ''}, too little {due - found or ''}"
    return f"{found}, not {due}"


@pytest.mark.parametrize("seed", PAGE_SEEDS)
def test_tabs_sorting_filters_and_totals_use_exactly_the_visible_values(db, seed):
    assert not (found := differences(seed, PAGES)), "\n".join(found)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_api_export_history_copies_and_writes_reach_exactly_the_visible_values(db, seed):
    assert not (found := differences(seed, READS + WRITES)), "\n".join(found)


@pytest.mark.parametrize("seeds", [PAGE_SEEDS, SEEDS])
def test_the_seeds_give_everyone_values_to_see_and_to_miss_in_every_kind_of_section(seeds):
    views = [Viewpoint(generate(Random(seed)), person) for seed in seeds for person in PEOPLE]
    met = {
        (section["kind"], (item, name) in view.visible)
        for view in views
        for home, section in view.sections()
        if section["kind"] != "create_form"
        for item in view.taken_in(home, section)
        for name in attributes_in(section)
    }

    assert {view.person for view in views if view.visible and view.hidden} == set(PEOPLE)
    # An open form hides nothing.
    kinds = ["list", "view", "table", "count", "chart"]
    assert met == {("form", True), *product(kinds, [True, False])}
