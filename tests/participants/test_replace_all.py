from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants import actions, standing
from participants.actors import operator
from participants.consistency import check_access
from tests.factories import UserFactory, by, give, make_items, make_role, mention, roles_on
from tests.participants.traces import events, mailed, refused
from workitems.errors import Forbidden, Invalid
from workitems.models import AccessLevel, Ancestry, Deletion, WorkItem

LEO, NEW = "leo@example.com", "new@example.com"


def replace_all(user, item, who, successor):
    return actions.replace_all(item.pk, mention(who), mention(successor), actor=by(user))


def test_roles_here_and_below_are_handed_on_and_those_above_and_beside_stay(scene):
    give(LEO, "viewer", scene.program, scene.workstream, scene.milestone, scene.sibling)
    outcome = replace_all(scene.owner, scene.workstream, LEO, NEW)
    assert events(outcome) == [
        (kind, item, "Viewer", who)
        for kind, who in (("assigned", NEW), ("unassigned", LEO))
        for item in ("Go-live", "Technology")
    ]
    assert (LEO, "Viewer") in roles_on(scene.program) & roles_on(scene.sibling)
    assert (roles_on(scene.milestone), mailed()) == ({(NEW, "Viewer")}, [NEW])


def test_a_successor_who_holds_the_same_role_or_another_ends_with_each_once(scene):
    otto = scene.outsider
    give([LEO, otto], "sponsor", scene.project)
    give(LEO, "viewer", scene.milestone)
    give(otto, "owner", scene.milestone)
    replace_all(scene.owner, scene.program, LEO, otto)
    assert roles_on(scene.project) == {(otto.email, "Sponsor")}
    assert roles_on(scene.milestone) == {(otto.email, "Owner"), (otto.email, "Viewer")}
    assert not check_access()


def test_the_successor_may_be_an_open_resource_but_not_the_same_participant_or_deactivated(scene):
    standing.set_standing(scene.outsider.pk, is_active=False, actor=operator())
    with refused(Invalid, "other than"):
        replace_all(scene.owner, scene.program, scene.viewer, scene.viewer.email.upper())
    with refused(Invalid, "deactivated"):
        replace_all(scene.owner, scene.program, scene.viewer, scene.outsider)
    replace_all(scene.owner, scene.program, scene.viewer, "Vacancy")
    assert ("Vacancy", "Viewer") in roles_on(scene.workstream)
    assert not scene.viewer.has_perm("workitems.view_workitem", scene.workstream)


def test_the_ceiling_applies_item_by_item(scene):
    give(scene.collaborator, "admin", scene.milestone)
    give(LEO, "sponsor", scene.project, scene.milestone)
    plan = replace_all(scene.collaborator, scene.workstream, LEO, NEW).plan
    assert [holding.item_id for holding in plan.skipped] == [scene.project.pk]
    assert (NEW, "Sponsor") in roles_on(scene.milestone)
    with refused(Forbidden, "Nothing can be changed"):
        replace_all(scene.collaborator, scene.workstream, LEO, scene.collaborator)


def test_a_restricted_role_is_not_taken_over_by_replacing_its_holder(scene):
    make_role(scene.app, "Finance", AccessLevel.VIEW, restricted=True)
    give(scene.viewer, "Finance", scene.project)
    replace_all(scene.owner, scene.program, scene.viewer, scene.owner)
    assert (roles_on(scene.project), mailed()) == ({(scene.viewer.email, "Finance")}, [])


def test_replacing_oneself_uses_the_rights_held_at_the_start(scene):
    give(scene.collaborator, "viewer", scene.milestone)
    replace_all(scene.collaborator, scene.workstream, scene.collaborator, NEW)
    assert not scene.collaborator.assignments.exists()


def test_someone_with_roles_above_only_cannot_be_replaced_here(scene):
    with refused(Invalid, "hold no role on this item or below"):
        replace_all(scene.root, scene.workstream, scene.owner, NEW)


def test_roles_on_deleted_items_are_handed_on_without_being_shown(scene):
    give(LEO, "viewer", scene.project, scene.milestone)
    WorkItem.objects.filter(pk=scene.milestone.pk).update(
        deletion=Deletion.objects.create(top=scene.milestone)
    )
    Ancestry.objects.filter(descendant=scene.milestone).update(trashed=True)
    plan = replace_all(scene.owner, scene.program, LEO, NEW).plan
    assert [holding.item_id for holding in plan.shown.add] == [scene.project.pk]
    assert roles_on(scene.milestone) == {(NEW, "Viewer")}


def test_three_hundred_items_take_as_many_queries_as_three(scene):
    counts = []
    for size in (3, 300):
        leaver, successor = UserFactory.create_batch(2)
        give(leaver, "owner", *make_items(scene.project, "Milestone", map(str, range(size))))
        with CaptureQueriesContext(connection) as queries:
            assert len(replace_all(scene.owner, scene.program, leaver, successor).plan.add) == size
        counts.append(len(queries))
    assert counts[0] == counts[1]
