import pytest

from participants import actions, standing
from participants.actors import operator
from participants.models import Change
from shibumi_roles.lifecycle import deleting, moving, saving
from shibumi_roles.lifecycle.batch import Batch, Edit, RoleEdit
from shibumi_roles.lifecycle.undoing import undo
from tests.factories import by, give, make_item, make_role, mention, roles_on, schema
from workitems.errors import Conflict, Forbidden, Invalid, NotFound
from workitems.models import AccessLevel, WorkItem


def remove(item, who, user):
    return actions.remove_all(item.pk, mention(who), actor=by(user)).change_id


def add(item, who, role, user):
    return actions.add(item.pk, [mention(who)], [role], actor=by(user)).change_id


def parent_of(item):
    return WorkItem.objects.get(pk=item.pk).parent


@pytest.mark.parametrize(("role", "allowed"), [("viewer", True), ("sponsor", False), ("Finance", False)])
def test_undo_gives_only_what_its_actor_could_give_by_hand(scene, role, allowed):
    make_role(scene.app, "Finance", AccessLevel.VIEW, restricted=True)
    give(scene.outsider, role, scene.project)
    change_id = remove(scene.project, scene.outsider, scene.root)
    if allowed:
        undo(change_id, actor=by(scene.collaborator))
    else:
        with pytest.raises(Forbidden):
            undo(change_id, actor=by(scene.collaborator))
    assert bool(roles_on(scene.project)) == allowed


def test_a_change_is_unknown_to_those_who_cannot_see_it(scene):
    change_id = add(scene.project, "Tester", "viewer", scene.owner)
    for user, refusal in ((scene.outsider, NotFound), (scene.guest, NotFound), (scene.viewer, Forbidden)):
        with pytest.raises(refusal):
            undo(change_id, actor=by(user))
    with pytest.raises(NotFound):
        undo(10**30, actor=by(scene.owner))


def test_a_change_that_reaches_a_hidden_branch_is_refused_whole_without_naming_it(scene):
    give("Tester", "viewer", scene.project, scene.sibling)
    outcome = actions.assign_all(
        scene.program.pk, mention("Tester"), mention(scene.outsider), actor=by(scene.owner)
    )
    with pytest.raises(Forbidden, match=r"^This change reaches beyond what you can manage"):
        undo(outcome.change_id, actor=by(scene.collaborator))
    undo(outcome.change_id, actor=by(scene.owner))
    assert roles_on(scene.project) == roles_on(scene.sibling) == {("Tester", "Viewer")}


def test_a_later_change_to_the_same_roles_is_named_and_kept(scene):
    first = add(scene.project, scene.outsider, "viewer", scene.owner)
    unrelated = add(scene.project, scene.viewer, "viewer", scene.owner)
    later = remove(scene.project, scene.outsider, scene.collaborator)
    add(scene.project, scene.outsider, "viewer", scene.collaborator)
    with pytest.raises(Conflict, match=rf"change {later} \(Remove All, Carlos Núñez, "):
        undo(first, actor=by(scene.owner))
    undo(unrelated, actor=by(scene.owner))
    assert roles_on(scene.project) == {("otto@example.com", "Viewer")}


def test_a_change_is_undone_once_and_the_undoing_can_be_undone(scene):
    change_id = add(scene.project, "Tester", "viewer", scene.owner)
    undoing_id = undo(change_id, actor=by(scene.owner)).change_id
    with pytest.raises(Conflict, match="undone already"):
        undo(change_id, actor=by(scene.owner))
    undo(undoing_id, actor=by(scene.owner))
    assert roles_on(scene.project) == {("Tester", "Viewer")}
    assert Change.objects.get(pk=undoing_id).undoes_id == change_id


def test_undo_keeps_the_last_admin_and_gives_nothing_to_a_deactivated_user(scene):
    added = add(scene.program, scene.outsider, "sponsor", scene.owner)
    left = remove(scene.program, scene.owner, scene.owner)
    with pytest.raises(Forbidden, match="without an admin"):
        undo(added, actor=by(scene.outsider))
    standing.set_standing(scene.owner.pk, is_active=False, actor=operator())
    with pytest.raises(Invalid, match="deactivated"):
        undo(left, actor=by(scene.outsider))


def test_mail_that_is_still_queued_is_not_sent(scene, smtp):
    undo(add(scene.project, "new@example.com", "viewer", scene.owner), actor=by(scene.owner))
    add(scene.project, scene.outsider, "viewer", scene.owner)
    assert [message["To"] for message in smtp.deliver()] == ["otto@example.com"]


def test_a_move_is_undone_by_someone_who_could_move_it_back(scene):
    change_id = moving.move(scene.project.pk, scene.sibling.pk, actor=by(scene.owner))
    give(scene.outsider, "owner", scene.sibling)
    with pytest.raises(Forbidden, match="out of your reach"):
        undo(change_id, actor=by(scene.outsider))
    undo(change_id, actor=by(scene.owner))
    assert parent_of(scene.project) == scene.workstream


def test_a_later_move_or_a_deleted_origin_stops_the_undo_of_a_move(scene):
    third = make_item(scene.program, "Workstream", "Third")
    first = moving.move(scene.project.pk, scene.sibling.pk, actor=by(scene.owner))
    second = moving.move(scene.project.pk, third.pk, actor=by(scene.owner))
    with pytest.raises(Conflict, match=f"moved again since, by change {second} "):
        undo(first, actor=by(scene.owner))
    deleting.delete(scene.sibling.pk, actor=by(scene.owner))
    with pytest.raises(Forbidden, match="deleted"):
        undo(second, actor=by(scene.owner))
    assert parent_of(scene.project) == third


def test_an_edit_is_undone_with_its_name_and_its_roles(scene):
    def edit(name, who):
        roles = [RoleEdit(schema(scene.app).owner.pk, [mention(who)])]
        return saving.save(
            Batch(scene.app.pk, edits=[Edit(scene.project.pk, name, roles=roles)]), actor=by(scene.owner)
        )

    undo(edit(None, "First"), actor=by(scene.owner))
    undo(edit("Renamed", "Second"), actor=by(scene.owner))
    assert (WorkItem.objects.get(pk=scene.project.pk).name, roles_on(scene.project)) == ("Billing", set())
