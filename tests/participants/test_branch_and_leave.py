import pytest

from participants import actions
from shibumi_roles.lifecycle import deleting, undoing
from tests.factories import by, give, make_role, mention, roles_on
from tests.pages import Visitor, status_line, text_of
from tests.participants.traces import refused
from tests.shibumi_roles.api.calling import APP, Caller, at
from workitems.errors import Forbidden, Invalid, NotFound
from workitems.models import AccessLevel

VERA = "vera@example.com"


def test_remove_from_branch_takes_what_the_actor_may_manage_here_and_below_and_can_be_undone(scene):
    give(VERA, "viewer", scene.project, scene.sibling, scene.program)
    give(VERA, "owner", scene.milestone)
    carlos = by(scene.collaborator)
    outcome = actions.remove_from_branch(scene.workstream.pk, mention(VERA), actor=carlos)
    assert (len(outcome.plan.remove), len(outcome.plan.skipped)) == (2, 1)
    assert set(scene.viewer.assignments.values_list("item__name", flat=True)) == {
        "Apollo",
        "People",
        "Go-live",
    }
    assert "Carlos Núñez used Remove from branch" in Visitor(scene.owner).reads("history", scene.workstream)
    with refused(Forbidden, "only roles that you cannot manage: Owner"):
        actions.remove_from_branch(scene.workstream.pk, mention(VERA), actor=carlos)
    undoing.undo(outcome.change_id, actor=carlos)
    assert roles_on(scene.project) == {(VERA, "Viewer")}


def test_remove_from_branch_reaches_the_trash_without_counting_it(scene):
    give(VERA, "viewer", scene.milestone)
    deleting.delete(scene.milestone.pk, actor=by(scene.owner))
    outcome = actions.remove_from_branch(scene.workstream.pk, mention(VERA), actor=by(scene.owner))
    assert (len(outcome.plan.shown.remove), roles_on(scene.milestone)) == (1, set())


def test_the_dialog_takes_only_what_it_showed(scene):
    owner, vera = Visitor(scene.owner), {"participant": f"user:{scene.viewer.pk}"}
    unseen = owner.post("remove_from_branch", scene.program, **vera)
    assert "1 role will be taken away" in text_of(unseen)
    give(VERA, "owner", scene.sibling)
    again = owner.post("remove_from_branch", scene.program, **vera, expect=unseen.context["plan"].fingerprint)
    assert (again.status_code, scene.viewer.assignments.count()) == (409, 2)
    done = owner.post("remove_from_branch", scene.program, **vera, expect=again.context["plan"].fingerprint)
    assert status_line(done) == "Removed Vera Lind from 2 roles on 2 items."


@pytest.mark.parametrize("who", ["viewer", "guest"])
def test_anyone_gives_up_their_own_roles_on_the_item_and_no_others(scene, who):
    user = getattr(scene, who)
    make_role(scene.app, "Finance", AccessLevel.VIEW, restricted=True)
    give(user, "Finance", scene.workstream, scene.milestone)
    with refused(Invalid, "no role on this item itself"):
        actions.leave(scene.project.pk, actor=by(user))
    with refused(NotFound):
        actions.leave(scene.program.pk, actor=by(user))
    outcome = actions.leave(scene.workstream.pk, actor=by(user))
    assert [held.item for held in user.assignments.all()] == [scene.milestone]
    assert f"{user} gave up their roles" in Visitor(scene.owner).reads("history", scene.workstream)
    with refused(NotFound):
        undoing.undo(outcome.change_id, actor=by(user))
    undoing.undo(outcome.change_id, actor=by(scene.root))
    assert user.assignments.count() == 3


def test_the_last_admin_cannot_leave_until_there_is_another(scene):
    with refused(Forbidden, "without an admin"):
        actions.leave(scene.program.pk, actor=by(scene.owner))
    give(VERA, "sponsor", scene.program)
    actions.leave(scene.program.pk, actor=by(scene.owner))
    assert roles_on(scene.program) == {(VERA, "Sponsor")}


def test_both_are_in_the_api(scene):
    give(VERA, "viewer", scene.project, scene.milestone)
    for dry_run, left in (("true", 3), ("false", 2)):
        leave = (
            f"mutation {{ leave({APP}, item: {{{at(scene.workstream)}}}, dryRun: {dry_run}) {{ removed }} }}"
        )
        assert Caller(scene.viewer).data(leave) == {"leave": {"removed": 1}}
        assert scene.viewer.assignments.count() == left
    for dry_run, left in (("true", 2), ("false", 0)):
        arguments = f'{APP}, item: {{{at(scene.program)}}}, username: "{VERA}", dryRun: {dry_run}'
        answer = Caller(scene.owner).data(f"mutation {{ removeFromBranch({arguments}) {{ removed }} }}")
        assert (answer["removeFromBranch"]["removed"], scene.viewer.assignments.count()) == (2, left)
