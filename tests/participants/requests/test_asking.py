from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone

from participants import standing
from participants.actors import operator
from participants.ends.instants import in_days
from participants.models import AccessRequest, Change, Message
from participants.requests import asking, deciding, wishes
from shibumi_roles.lifecycle.deleting import delete
from tests.factories import UserFactory, by, give, make_group, make_item, make_role
from tests.participants.requests.steps import approvers_mailed, ask, state, waiting_for
from tests.participants.traces import refused
from workitems.errors import Invalid, LimitExceeded, NotFound
from workitems.models import AccessLevel

ABSENT = 10**9


@pytest.mark.parametrize("fate", ["ignored", "declined", "deleted"])
def test_an_asker_sees_the_same_of_a_hidden_item_and_an_absent_one_whatever_happens(
    scene, time_machine, fate
):
    start = timezone.now()

    def story(user, item_id):
        time_machine.move_to(start, tick=False)
        seen, actor = [], by(user)

        def look(answer=None):
            asked = [answer, asking.awaited(user, item_id), *asking.awaited_by(user)]
            seen.append([replace(one, item_id=0) if isinstance(one, asking.Asked) else one for one in asked])
            seen.append((Change.objects.filter(actor=user).count(), user.messages.count()))
            with pytest.raises(NotFound) as refusal:
                deciding.find(user, AccessRequest.objects.latest("pk").pk)
            seen.append(str(refusal.value))

        look(asking.ask(item_id, message="Please", more_time=True, actor=actor))
        if item_id != ABSENT and fate == "declined":
            deciding.decline(waiting_for(scene.owner)[0], note="No", actor=by(scene.owner))
        if item_id != ABSENT and fate == "deleted":
            delete(item_id, actor=by(scene.owner))
        look()
        look(asking.ask(item_id, actor=actor))
        look(asking.withdraw(item_id, actor=actor))
        look(asking.withdraw(item_id, actor=actor))
        look(asking.ask(item_id, level=AccessLevel.EDIT, actor=actor))
        time_machine.shift(timedelta(days=14))
        look()
        return seen

    hidden = story(scene.outsider, scene.project.pk)
    assert hidden == story(UserFactory(), ABSENT)
    assert hidden[3][1].message == "Please"


def test_a_request_for_an_id_that_is_not_in_use_never_reaches_the_item_that_gets_it(scene):
    next_id = make_item(scene.program, "Workstream", "Newest").pk + 1
    for item_id in (next_id, 0, -1, 10**30):
        asking.ask(item_id, actor=by(scene.outsider))
    assert make_item(scene.program, "Workstream", "New").pk == next_id
    assert waiting_for(scene.root) == []
    assert not Message.objects.exists()
    asking.ask(next_id, actor=by(scene.outsider))
    assert len(waiting_for(scene.root)) == 1


def test_asking_again_renews_the_one_request_and_another_wish_replaces_it(scene):
    first = ask(scene.outsider, scene.project, message="One")
    assert ask(scene.outsider, scene.project, message="Two") == first
    assert [one.message for one in deciding.decidable(scene.owner)] == ["Two"]
    assert Message.objects.count() == 2
    second = ask(scene.outsider, scene.project, level=AccessLevel.ADMIN)
    assert (state(first), waiting_for(scene.owner)) == ("replaced", [second])


def test_a_person_asks_twenty_times_a_day_whether_or_not_the_items_exist(scene, time_machine):
    for number in range(19):
        asking.ask(ABSENT + number, actor=by(scene.outsider))
    ask(scene.outsider, scene.project)
    asking.withdraw(scene.project.pk, actor=by(scene.outsider))
    for item_id in (scene.project.pk, ABSENT):
        with refused(LimitExceeded, "20 times"):
            asking.ask(item_id, actor=by(scene.outsider))
    ask(scene.viewer, scene.project)
    time_machine.move_to(timezone.now() + timedelta(days=1))
    ask(scene.outsider, scene.project)


def test_a_message_has_a_limit(scene):
    with refused(Invalid, "at most 1,000 characters"):
        ask(scene.outsider, scene.project, message="x" * 1001)
    ask(scene.outsider, scene.project, message="\0" + "x" * 999)


def test_a_reader_asks_for_a_higher_level_or_for_more_time_in_a_role_that_ends(scene):
    viewer, pk = by(scene.viewer), scene.project.pk
    with refused(Invalid, "You have View access here already"):
        asking.ask(pk, level=AccessLevel.VIEW, actor=viewer)
    with refused(Invalid, "None of your roles here has an end"):
        asking.ask(pk, more_time=True, actor=viewer)
    with refused(Invalid, "nothing more to ask for"):
        asking.ask(pk, actor=by(scene.owner))
    assert asking.ask(pk, actor=viewer).what == "Edit access"

    give(scene.viewer, "viewer", scene.project, until=in_days(2))
    give(make_group("Audit", scene.viewer), "collaborator", scene.workstream, until=in_days(3))
    offered = wishes.choices(scene.viewer, pk)
    assert offered.levels == [AccessLevel.ADMIN]
    assert [(one.role.name, one.item_id) for one in offered.ending] == [("Collaborator", scene.workstream.pk)]
    with refused(Invalid, "not one of your roles that end"):
        asking.ask(pk, more_time=True, role="Viewer", actor=viewer)
    assert asking.ask(pk, actor=viewer).what == "more time"


def test_mail_goes_to_the_ten_nearest_who_can_grant_it_and_all_who_can_see_it(scene):
    near, member, gone = UserFactory(), UserFactory(), UserFactory()
    give(make_group("Leads", member), "owner", scene.project)
    give([near, gone, "invited@example.com", "Vacancy"], "collaborator", scene.project)
    give(scene.outsider, make_role(scene.app, "Writer", AccessLevel.EDIT).name, scene.milestone)
    standing.set_standing(gone.pk, is_active=False, actor=operator())
    request = ask(UserFactory(), scene.milestone)
    assert approvers_mailed(request) == [near, member, scene.collaborator, scene.owner]
    assert approvers_mailed(ask(near, scene.milestone)) == [member, scene.owner]
    assert waiting_for(scene.collaborator) == waiting_for(near) == [request]
    assert waiting_for(scene.guest) == waiting_for(scene.viewer) == waiting_for(scene.outsider) == []

    many = UserFactory.create_batch(11)
    give(many, "sponsor", scene.milestone)
    request = ask(UserFactory(), scene.milestone)
    assert approvers_mailed(request) == many[:10]
    assert request in waiting_for(scene.owner)
    assert request in waiting_for(scene.root)


def test_more_time_in_a_restricted_role_goes_to_its_holders_or_else_to_enterprise_admins(scene):
    make_role(scene.app, "Finance", AccessLevel.VIEW, restricted=True)
    give([scene.viewer, scene.outsider], "Finance", scene.project, until=in_days(3))
    request = ask(scene.viewer, scene.project)
    assert (approvers_mailed(request), waiting_for(scene.owner)) == ([scene.root], [])
    give(scene.collaborator, "Finance", scene.workstream)
    assert approvers_mailed(ask(scene.outsider, scene.project)) == [scene.collaborator]
    assert request in waiting_for(scene.collaborator)
