import html
import re

from tests.factories import give, make_group, make_item, make_items
from tests.pages import Visitor


def in_tree(response):
    return [html.unescape(name) for name in re.findall(r'<a class="clip"[^>]*>(.*?)</a>', response.text)]


def test_the_tree_shows_a_branch_in_parts_and_always_the_way_to_the_item(scene):
    projects = make_items(scene.sibling, "Project", [f"Project {n}." for n in range(62)])
    owner = Visitor(scene.owner)
    page = owner.get("item", projects[-1])
    assert in_tree(page)[-2:] == ["Project 29.", "Project 61."]
    assert f"?after={projects[29].pk}&amp;shown={projects[-1].pk}" in page.text
    more = owner.get("branch", scene.sibling, after=projects[29].pk, shown=projects[-1].pk)
    assert in_tree(more) == [f"Project {n}." for n in range(30, 60)]
    assert f"?after={projects[59].pk}&amp;shown={projects[-1].pk}" in more.text
    last = owner.reads("branch", scene.sibling, after=projects[59].pk, shown=projects[-1].pk)
    assert last == "Project 60."


def test_each_remembered_branch_keeps_its_own_pages_and_a_hidden_one_shows_nothing(scene):
    tasks = [f"Task {n}" for n in range(35)]
    make_items(scene.workstream, "Project", tasks)
    make_item(scene.sibling, "Project", "Layoffs")
    opened = f"{scene.workstream.pk}x2.{scene.project.pk}x1.{scene.sibling.pk}x1.{scene.program.pk}x1"
    shown = in_tree(Visitor(scene.viewer).get("sidebar_tree", open=opened))
    assert shown == ["Technology", "Billing", "Go-live", *tasks]
    assert in_tree(Visitor(scene.owner).get("sidebar_tree", open=opened)) == [
        "Apollo",
        *shown,
        "People",
        "Layoffs",
    ]


def test_many_roles_show_the_first_by_name_and_the_current_one_for_one_more_query(scene):
    names = [f"<b>Plan {n}" for n in range(30)]
    plans = make_items(scene.sibling, "Project", names)
    give(make_group("Crew", scene.outsider), "viewer", *plans)
    busy = Visitor(scene.outsider)
    page = busy.get("sidebar_tree", current=plans[-1].pk)
    assert in_tree(page) == [*names[:25], names[-1]]
    assert "All your items" in page.text
    assert "<b>" not in page.text
    assert busy.queries("sidebar_tree") == Visitor(scene.viewer).queries("sidebar_tree") == 4
    assert [busy.queries("sidebar_tree", current=plan.pk) for plan in (plans[0], plans[-1])] == [5, 6]
    assert busy.queries("branch", plans[0]) == 5
