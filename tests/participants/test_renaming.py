import pytest

from participants.renaming import rename_open_resource
from shibumi_roles.lifecycle import undoing
from tests.factories import by, give, mention, roles_on
from tests.pages import Visitor, status_line
from tests.participants.traces import refused
from workitems.errors import Forbidden, Invalid


@pytest.fixture
def rename(scene):
    give("test lead", "viewer", scene.project, scene.sibling)

    def rename(name, user=scene.owner, who="test lead"):
        return rename_open_resource(scene.project.pk, mention(who), name, actor=by(user))

    return rename


def test_a_new_name_reaches_other_branches_and_can_be_undone(scene, rename):
    outcome = rename("QA lead")
    assert roles_on(scene.project) == roles_on(scene.sibling) == {("QA lead", "Viewer")}
    undoing.undo(outcome.change_id, actor=by(scene.owner))
    assert roles_on(scene.project) == roles_on(scene.sibling) == {("test lead", "Viewer")}


def test_capitals_change_everywhere_and_history_says_so(scene, rename):
    assert rename("test lead").change_id is None
    rename("Test Lead", scene.collaborator)
    assert roles_on(scene.project) == roles_on(scene.sibling) == {("Test Lead", "Viewer")}
    said = Visitor(scene.owner).reads("history", scene.project)
    assert "renamed the open resource “test lead” to “Test Lead”" in said


def test_roles_out_of_reach_keep_the_old_name_and_hidden_ones_are_not_counted(scene, rename):
    give("test lead", "owner", scene.milestone)
    give("QA LEAD", "owner", scene.program)
    done = Visitor(scene.collaborator).post(
        "rename_open_resource", scene.project, who="[test lead]", name="QA lead"
    )
    assert status_line(done) == (
        "Renamed test lead to QA lead. 1 role that you cannot manage stays under the old name: Owner."
    )
    assert roles_on(scene.project) == {("QA lead", "Viewer")}
    assert roles_on(scene.sibling) == {("test lead", "Viewer")}


def test_refusals_change_nothing(scene, rename):
    give("Architect", "owner", scene.project)
    for name, reason in (("architect", "already"), ("a@b", "mistyped address"), (" ", "Enter a name")):
        with refused(Invalid, reason):
            rename(name)
    with refused(Invalid, "Only an open resource"):
        rename("Someone", who=scene.viewer)
    with refused(Forbidden):
        rename("QA lead", scene.viewer)
    with refused(Forbidden):
        rename("ARCHITECT", scene.collaborator, who="Architect")


def test_a_users_name_is_refused_since_it_would_look_like_giving_them_the_roles(scene, rename):
    with refused(Invalid, "Use Assign All"):
        rename("vera lind")
    rename("Vera Lind's deputy")
    assert roles_on(scene.project) == {("Vera Lind's deputy", "Viewer")}


def test_the_dialog_renames_only_what_it_showed(scene, rename):
    owner, fields = Visitor(scene.owner), {"who": "[test lead]", "name": "QA lead"}
    shown = owner.get("rename_open_resource", scene.project, who="[test lead]")
    give("test lead", "owner", scene.milestone)
    stale = owner.post(
        "rename_open_resource", scene.project, **fields, expect=shown.context["plan"].fingerprint
    )
    assert (stale.status_code, roles_on(scene.milestone)) == (409, {("test lead", "Owner")})
    assert "3 roles will take the new name" in stale.text
    assert 'value="QA lead"' in stale.text
    owner.post("rename_open_resource", scene.project, **fields, expect=stale.context["plan"].fingerprint)
    assert roles_on(scene.milestone) == {("QA lead", "Owner")}
