from hypothesis import given, settings
from hypothesis import strategies as st

from tests.factories import make_items
from workitems.search import Search
from workitems.sorting import sort_key

IN_ORDER = [
    "1 Start",
    "2 Middle",
    "10 End",
    "Étape 1.2",
    "etape 1.10",
    "Etape 02",
    "Étape 9999999999",
    "Etapes",
]


def test_the_database_sorts_numbers_by_their_value(scene):
    made = make_items(scene.project, "Milestone", reversed(IN_ORDER))
    stored = scene.project.children.filter(pk__in=[item.pk for item in made])
    assert [item.name for item in stored.order_by("sort_name")] == IN_ORDER


@settings(derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 10**30)))
def test_numbers_of_any_length_sort_by_their_value(numbers):
    assert sorted(numbers, key=lambda number: sort_key(f"Phase {number} review")) == sorted(numbers)


def test_apostrophes_and_dashes_match_each_other(scene):
    made = make_items(scene.project, "Milestone", ["Buyer\u2019s go\u2013live", "Buyer's go-live"])
    for item in made:
        assert Search(scene.owner, item.name).first(5) == made
