"""What a role gives before its end and after it, and what the worker adds to that."""

from datetime import timedelta

import pytest
from django.db.models import OuterRef

from participants import actions
from participants.consistency import check_access
from participants.ends import tidying
from participants.held import held_roles
from participants.models import Action, Assignment, Change, Event, EventKind, User
from shibumi_roles import worker
from shibumi_roles.configuration.configuring import configuring
from shibumi_roles.lifecycle.deleting import delete
from shibumi_roles.lifecycle.purging import purge_some
from tests.factories import by, give, make_group, make_role, mention, schema
from tests.participants.ends.clock import LAST, LATER, SOON, TODAY, ends_of
from workitems import access
from workitems.errors import Invalid
from workitems.models import AccessLevel, Grant, Role, WorkItem
from workitems.rights import Right

MOMENT = timedelta(microseconds=1)


@pytest.mark.parametrize("through_group", [False, True])
def test_every_question_steps_down_at_the_instant(scene, pass_to, through_group, django_assert_num_queries):
    user, leaf = scene.outsider, scene.milestone.pk
    holder = make_group("Temps", user) if through_group else user
    for role, until in (("admin", SOON), ("sponsor", SOON), ("collaborator", LATER), ("viewer", LAST)):
        give(holder, role, scene.workstream, until=until)
    viewer = schema(scene.app).role_named("viewer").pk
    steps = {SOON - MOMENT: Right.ADMIN, SOON: Right.MANAGE, LATER: Right.VIEW, LAST: Right.NONE}
    for instant, right in steps.items():
        pass_to(instant)
        with django_assert_num_queries(1):
            assert access.access_to(user, leaf).right == right
        assert access.access_to_each(user, [leaf])[leaf].right == right
        assert bool(held_roles(user, [leaf], [viewer])) == (right > Right.NONE)
        for asked in (Right.VIEW, Right.MANAGE, Right.ADMIN):
            answers = {
                access.readable(user, asked).filter(pk=leaf).exists(),
                WorkItem.objects.filter(access.reaches(user, OuterRef("pk"), asked), pk=leaf).exists(),
                access.holds_any(user, asked),
                bool(access.items_by_user([leaf], [user], asked)),
            }
            assert answers == {right >= asked}
        assert not check_access()


def test_check_access_finds_and_mends_a_wrong_end(scene):
    give(scene.outsider, "viewer", scene.project, until=SOON)
    Grant.objects.filter(user=scene.outsider).update(until=None)
    assert check_access(repair=True).grants == 1
    assert Grant.objects.get(user=scene.outsider).until == SOON


def test_the_worker_records_each_end_at_its_instant(scene, clock):
    give(scene.outsider, "viewer", scene.project, scene.sibling, until=SOON)
    give(scene.outsider, "admin", scene.project, until=LATER)
    assert tidying.tidy_due in worker.JOBS
    assert not tidying.tidy_due()
    clock.move_to(LAST)
    assert tidying.tidy_due()
    assert not tidying.tidy_due()
    ends = Change.objects.filter(action=Action.END).order_by("pk")
    assert [(one.at, one.actor, one.events.count()) for one in ends] == [(SOON, None, 2), (LATER, None, 1)]
    assert not Assignment.with_ended.filter(user=scene.outsider)
    assert not Grant.with_ended.filter(user=scene.outsider)


def test_an_invitee_whose_last_role_ended_is_invited_no_longer(scene, clock):
    actions.add(scene.project.pk, [mention("new@example.com")], ["viewer"], actor=by(scene.owner), until=SOON)
    assert User.objects.get(email="new@example.com").invited_at
    clock.move_to(SOON)
    tidying.tidy_due()
    assert User.objects.get(email="new@example.com").invited_at is None


def test_an_ended_role_can_be_given_again(scene, pass_to):
    item, otto = scene.project, scene.outsider
    give(otto, "viewer", item, until=SOON)
    pass_to(LATER)
    assert [(h.participant.id, end) for h, end in tidying.recently_ended(item.pk).items()] == [
        (otto.pk, SOON)
    ]
    actions.add(item.pk, [mention(otto)], ["viewer"], actor=by(scene.owner), until=LAST)
    events = Event.objects.filter(user=otto, item=item).order_by("change_id").values_list("kind", "until")
    assert list(events) == [("assigned", SOON), ("ended", SOON), ("assigned", LAST)]
    assert not tidying.recently_ended(item.pk)
    pass_to(LAST + tidying.RENEWABLE_FOR - MOMENT)
    assert list(tidying.recently_ended(item.pk).values()) == [LAST]
    pass_to(LAST + tidying.RENEWABLE_FOR)
    assert not tidying.recently_ended(item.pk)


def test_an_ended_role_blocks_neither_a_purge_nor_deleting_its_definition(scene, pass_to):
    role = make_role(scene.app, "Auditor", AccessLevel.VIEW)
    give(scene.outsider, "Auditor", scene.sibling, until=SOON)
    give(scene.outsider, "viewer", scene.milestone, until=SOON)
    delete(scene.milestone.pk, actor=by(scene.owner))
    pass_to(TODAY + timedelta(days=400))
    assert purge_some()
    with configuring(scene.app, actor=by(scene.root)):
        Role.objects.get(pk=role.pk).delete()
    assert Event.objects.filter(kind=EventKind.ENDED).count() == 2
    assert not check_access()


def test_an_end_is_set_kept_changed_and_cleared(scene):
    item, otto, actor = scene.project, scene.outsider, by(scene.owner)
    actions.add(item.pk, [mention(otto)], ["viewer"], actor=actor, until=SOON)
    Assignment.objects.filter(user=otto).update(reminded_at=TODAY)
    assert actions.set_roles(item.pk, mention(otto), ["viewer"], actor=actor).change_id is None
    shown = actions.manage(item.pk, mention(otto), ends={"viewer": LATER}, actor=actor, dry_run=True).plan
    with pytest.raises(actions.PlanChanged):
        actions.manage(item.pk, mention(otto), ends={"viewer": LAST}, actor=actor, expect=shown.fingerprint)
    done = actions.manage(
        item.pk, mention(otto), ends={"viewer": LATER}, actor=by(scene.root), expect=shown.fingerprint
    )
    event, row = Event.objects.get(change=done.change_id), Assignment.objects.get(user=otto)
    assert (event.kind, event.old_until, event.until) == (EventKind.END_CHANGED, SOON, LATER)
    assert (row.until, row.end_set_by, row.reminded_at) == (LATER, scene.root, None)
    with pytest.raises(Invalid, match="has passed"):
        actions.set_roles(item.pk, mention(otto), ["viewer"], actor=actor, until=TODAY)
    actions.set_roles(item.pk, mention(otto), ["viewer"], actor=actor, until=None)
    assert ends_of(otto, item) == {"viewer": None}
    assert not check_access()
