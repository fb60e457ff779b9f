import pytest

from tests.factories import give, make_item
from workitems import tree
from workitems.errors import Invalid


def reads(user, *items):
    return [user.has_perm("workitems.view_workitem", item) for item in items]


def test_access_follows_the_new_parent_at_every_depth_and_direct_roles_travel(scene):
    task = make_item(make_item(scene.project, "Project", "Invoices"), "Milestone", "Pilot")
    give(scene.outsider, "viewer", scene.sibling)
    give(scene.guest, "viewer", scene.project)
    moved = (scene.project, scene.milestone, task)
    assert (reads(scene.viewer, *moved), reads(scene.outsider, *moved)) == ([True] * 3, [False] * 3)

    tree.reparent(scene.project, scene.sibling)

    assert (reads(scene.viewer, *moved), reads(scene.outsider, *moved)) == ([False] * 3, [True] * 3)
    assert reads(scene.guest, *moved) == reads(scene.owner, *moved) == [True] * 3
    assert tree.differences() == 0


def test_a_subtree_can_go_deeper_higher_to_the_top_and_into_another_tree(scene):
    deeper = make_item(scene.sibling, "Project", "Hiring")
    other = make_item(scene.app, "Program", "Gemini")
    for parent, level in [(deeper, 5), (scene.program, 3), (scene.program, 3), (None, 2), (other, 3)]:
        tree.reparent(scene.project, parent)
        assert tree.levels([scene.milestone.pk]) == {scene.milestone.pk: level}
        assert tree.differences() == 0
    assert set(tree.descendants(other.pk)) == {scene.project, scene.milestone}
    assert tree.height(other.pk) == 3


@pytest.mark.parametrize("parent", ["workstream", "milestone"])
def test_an_item_cannot_hang_under_itself(scene, parent):
    with pytest.raises(Invalid, match="under itself"):
        tree.reparent(scene.workstream, getattr(scene, parent))
    assert tree.differences() == 0
