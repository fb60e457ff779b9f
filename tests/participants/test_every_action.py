"""What all the role actions have in common."""

from uuid import uuid4

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants import actions, assigning, standing
from participants.actors import Actor, operator
from participants.changes import AlreadySubmitted
from participants.models import Action, Change, Via
from tests.factories import by, give, mention
from tests.participants.traces import refused
from tests.statements import sql_of
from workitems.errors import Forbidden, Invalid, NotFound

OLD, NEW = mention("Architect"), mention("new@example.com")
CALLS = {
    Action.ADD: lambda pk, **more: actions.add(pk, [NEW, mention("Tester")], ["Viewer"], **more),
    Action.MANAGE: lambda pk, **more: actions.manage(pk, OLD, untick=["Viewer", "Collaborator"], **more),
    Action.REMOVE_ALL: lambda pk, **more: actions.remove_all(pk, OLD, **more),
    Action.REMOVE_FROM_BRANCH: lambda pk, **more: actions.remove_from_branch(pk, OLD, **more),
    Action.REPLACE_ALL: lambda pk, **more: actions.replace_all(pk, OLD, NEW, **more),
    Action.ASSIGN_ALL: lambda pk, **more: actions.assign_all(pk, OLD, NEW, **more),
}
every_action = pytest.mark.parametrize("action", CALLS)


@pytest.fixture
def pk(scene):
    give("Architect", "viewer", scene.project)
    return scene.project.pk


@every_action
def test_only_a_manager_may_act_or_preview_and_the_record_says_who_and_how(scene, pk, action):
    give(scene.guest, "owner", scene.program)
    for user, item_id, refusal in [
        (scene.viewer, pk, Forbidden),
        (scene.guest, pk, Forbidden),
        (scene.outsider, pk, NotFound),
        (scene.root, 10**9, NotFound),
        (scene.root, 10**30, NotFound),
    ]:
        for dry_run in (False, True):
            with refused(refusal):
                CALLS[action](item_id, actor=by(user), dry_run=dry_run)
    change = Change.objects.get(pk=CALLS[action](pk, actor=by(scene.collaborator, Via.API)).change_id)
    assert (change.actor, change.via, change.action, change.item_id) == (
        scene.collaborator,
        Via.API,
        action,
        pk,
    )


@every_action
def test_a_dry_run_only_reads_and_gives_the_plan_that_is_then_applied(scene, pk, action):
    with CaptureQueriesContext(connection) as queries:
        preview = CALLS[action](pk, actor=by(scene.owner), dry_run=True)
    assert {sql.split()[0] for sql in sql_of(queries)} == {"SELECT"}
    assert preview.plan
    assert preview.plan == CALLS[action](pk, actor=by(scene.owner)).plan


@pytest.mark.parametrize("action", [action for action in CALLS if action != Action.ADD])
def test_a_confirmation_holds_only_for_the_plan_that_was_previewed(scene, pk, action):
    def previewed():
        return CALLS[action](pk, actor=by(scene.owner), dry_run=True).plan.fingerprint

    stale = previewed()
    give("Architect", "collaborator", scene.project)
    with refused(actions.PlanChanged):
        CALLS[action](pk, actor=by(scene.owner), expect=stale)
    assert CALLS[action](pk, actor=by(scene.owner), expect=previewed()).change_id


@every_action
def test_a_form_sent_twice_is_saved_once(scene, pk, action):
    actor = Actor(scene.owner, Via.PAGE, uuid4())
    assert CALLS[action](pk, actor=actor).change_id
    give("Architect", "collaborator", scene.project)
    with refused(AlreadySubmitted):
        CALLS[action](pk, actor=actor)


@pytest.mark.parametrize("flags", [{"is_active": False}, {"is_guest": True}])
def test_the_actor_is_judged_as_they_stand_now_and_not_as_they_were_loaded(scene, pk, flags):
    standing.set_standing(scene.owner.pk, actor=operator(), **flags)
    with refused(Forbidden):
        CALLS[Action.ADD](pk, actor=by(scene.owner))


def test_a_refusal_from_a_business_rule_takes_the_whole_change_back(scene, pk, monkeypatch):
    def refuse(change, plan):
        raise Invalid("Not today.")

    monkeypatch.setattr(assigning, "after_roles_change", [refuse])
    with refused(Invalid, "Not today"):
        CALLS[Action.REPLACE_ALL](pk, actor=by(scene.owner))
