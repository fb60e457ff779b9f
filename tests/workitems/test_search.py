import pytest
from django.db.models import Q

from shibumi_roles.lifecycle import deleting, saving
from shibumi_roles.lifecycle.batch import Batch, Edit
from tests.factories import by, make_items
from workitems import access, name_index, search
from workitems.search import Search


def found(user, text, **options):
    """In pages of three."""
    one, items = Search(user, text, **options), []
    while page := one.first(3, items[-1].pk if items else 0):
        items += page
    assert one.count() == len(items)
    return [item.name for item in items]


@pytest.mark.parametrize("few", [3_000, 1], ids=["by the index", "in stretches"])
def test_either_way_of_searching_finds_all_that_is_readable_and_no_more(scene, monkeypatch, few):
    for module in (access, search):
        monkeypatch.setattr(module, "FEW", few)
    monkeypatch.setattr(search, "STRETCHES", (2, 5, search.LARGEST_ID))
    names = [f'Café 100% "tax" {n}' for n in range(8)]
    for under in (scene.sibling, scene.workstream):
        make_items(under, "Project", names)
    for text in ("CAFE", "afé 0%", '"tax"', "ca"):
        assert found(scene.viewer, text) == names
    assert found(scene.viewer, "caf_") == found(scene.outsider, "cafe") == []
    assert found(scene.viewer, "") == ["Technology", "Billing", "Go-live", *names]
    assert found(scene.viewer, "", where=Q(template__name="Milestone")) == ["Go-live"]
    assert len(found(scene.root, "cafe")) == 16
    assert (found(scene.viewer, f"#{scene.project.pk}"), found(scene.viewer, f"#{scene.program.pk}")) == (
        ["Billing"],
        [],
    )


def test_a_sample_stops_short_of_a_long_walk_and_says_so(scene, monkeypatch):
    assert Search(scene.viewer).sample(9) == ([scene.workstream, scene.project, scene.milestone], False)
    monkeypatch.setattr(access, "FEW", 1)
    monkeypatch.setattr(search, "ITEMS_A_ROLE", 0)
    monkeypatch.setattr(search, "STRETCHES", (scene.project.pk, search.LARGEST_ID))
    assert Search(scene.viewer).sample(9) == ([scene.workstream, scene.project], True)


def test_the_index_follows_a_new_name_and_a_deleted_item_is_not_found(scene):
    assert name_index.candidates(["billing"], 10) == [scene.project.pk]
    saving.save(Batch(scene.app.pk, edits=[Edit(scene.project.pk, "Payroll")]), actor=by(scene.owner))
    assert (name_index.candidates(["billing"], 10), found(scene.viewer, "payroll")) == ([], ["Payroll"])
    deleting.delete(scene.project.pk, actor=by(scene.owner))
    assert found(scene.root, "payroll") == []
