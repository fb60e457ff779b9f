import pytest

from participants.ends.instants import in_days
from shibumi_roles.workspace import navigation
from tests.factories import give, make_group, make_items
from tests.pages import Visitor


def test_home_pages_through_the_highest_items_without_a_total(scene, monkeypatch):
    monkeypatch.setattr(navigation, "ROOTS", 2)
    give(scene.outsider, "viewer", scene.milestone, *make_items(scene.sibling, "Project", ["A", "B", "C"]))
    give(scene.outsider, "viewer", scene.project, *make_items(scene.sibling, "Project", ["D"]))

    def shown(number):
        home = Visitor(scene.outsider).get("home", page=number)
        span = home.text.partition('<div class="pager">')[2].split()[0]
        return (
            [item.name for item, _ in home.context["entries"]],
            span,
            'id="page-chevron-right"' in home.text,
        )

    assert shown(1) == (["A", "B"], "<span>1\N{EN DASH}2</span>", True)
    assert shown(2) == (["Billing", "C"], "<span>3\N{EN DASH}4</span>", True)
    assert shown(3) == (["D"], "<span>5\N{EN DASH}5</span>", False)
    assert shown(4) == shown("x") == shown(2**63 - 1) == shown(1)


def test_roles_one_under_another_count_an_open_role_once_and_find_an_item_once(scene):
    give(make_group("Crew", scene.collaborator), "admin", scene.project, scene.milestone)
    give("Test lead", "viewer", scene.milestone)
    visitor = Visitor(scene.collaborator)
    vacancies = visitor.get("home").context["vacancies"]
    assert [(one.item.name, one.roles) for one in vacancies] == [("Technology", 1)]
    assert visitor.get("search", q="live").context["hits"] == [(scene.milestone, "Technology › Billing")]


@pytest.mark.parametrize(
    ("route", "text", "queries"),
    [("home", "", 17), ("search", "audit", 13), ("search", "crew", 16), ("quick_search", "audit", 9)],
)
def test_the_queries_are_few_however_many_the_rows(scene, route, text, queries):
    crew, visitor = make_group("Crew", scene.collaborator), Visitor(scene.collaborator)
    for count in (1, 30):
        items = make_items(scene.sibling, "Project", ["Audit"] * count)
        give(crew, "collaborator", *items, until=in_days(2))
        give("Test lead", "viewer", *items)
        assert visitor.queries(route, q=text) == queries
