import pytest

from shibumi_roles.workspace import searching
from tests.factories import make_item, make_items
from tests.pages import Visitor
from workitems import access, search
from workitems.search import PathSearch


@pytest.mark.parametrize("few", [3_000, 1, 0], ids=["rare words", "one rare word", "common words"])
def test_words_may_stand_in_readable_ancestors_and_never_in_hidden_ones(scene, monkeypatch, few):
    for module in (access, search):
        monkeypatch.setattr(module, "FEW", few)
    monkeypatch.setattr(search, "STRETCHES", (2, 5, search.LARGEST_ID))
    other = make_item(make_item(scene.sibling, "Project", "Payroll"), "Milestone", "Go-live")

    def found(user, text):
        return PathSearch(user, text).first(9)

    for text in ("billing go-live", "LIVE téch", "tech bill go", "Technology › Billing › Go-live"):
        assert found(scene.viewer, text) == [scene.milestone]
    assert found(scene.owner, "apollo go-live") == [scene.milestone, other]
    for text in ("apollo go-live", "ap go-live", "payroll go-live", "billing", "billing nothing", ""):
        assert found(scene.viewer, text) == []
    assert found(scene.viewer, "technology billing") == [scene.project]
    assert found(scene.outsider, "billing go-live") == []


@pytest.mark.parametrize("named", [1, 2, 3])
def test_whole_names_come_first_and_paging_skips_and_repeats_nothing(scene, monkeypatch, named):
    monkeypatch.setattr(searching, "HITS_A_PAGE", 2)
    by_path = make_items(scene.project, "Milestone", ["Audit"] * 3)
    by_name = make_items(scene.workstream, "Project", ["Billing audit"] * named)
    visitor, hits, onward = Visitor(scene.viewer), [], {}
    while onward.get("after") != 0:
        context = visitor.get("search", q="billing audit", **onward).context
        hits += [hit for hit, _ in context["hits"]]
        onward = {"after": context["after"]} | ({"by_path": 1} if context["by_path"] else {})
    assert hits == by_name + by_path
