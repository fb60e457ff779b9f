from datetime import timedelta

import pytest
from django.utils import timezone

from participants import actions, standing
from participants.actors import operator
from participants.ends.instants import in_days
from participants.groups import actions as groups
from participants.requests import asking, deciding
from participants.requests.deciding import AlreadyClosed
from shibumi_roles.configuration.configuring import configuring
from shibumi_roles.lifecycle.deleting import delete
from shibumi_roles.lifecycle.moving import move
from shibumi_roles.lifecycle.purging import purge_some
from shibumi_roles.lifecycle.undoing import undo
from tests.factories import by, give, make_group, make_role, mention
from tests.participants.requests.steps import ask, state, waiting_for
from tests.participants.traces import refused
from workitems.errors import NotFound
from workitems.models import AccessLevel, Role


def join_group(scene):
    give(group := make_group("Leads"), "collaborator", scene.program)
    groups.change_members(group.pk, add=[mention(scene.outsider)], actor=by(scene.root))


def move_under_their_role(scene):
    give(scene.outsider, "collaborator", scene.sibling)
    move(scene.project.pk, scene.sibling.pk, actor=by(scene.owner))


def raise_their_role(scene):
    give(scene.outsider, make_role(scene.app, "Analyst", AccessLevel.VIEW).name, scene.project)
    assert waiting_for(scene.owner)
    with configuring(scene.app, actor=operator()):
        Role.objects.filter(name="Analyst").update(level=AccessLevel.EDIT)


@pytest.mark.parametrize(
    "arrive",
    [
        lambda scene: give(scene.outsider, "collaborator", scene.project),
        lambda scene: give(scene.outsider, "sponsor", scene.program),
        lambda scene: give(make_group("Leads", scene.outsider), "collaborator", scene.workstream),
        lambda scene: standing.set_standing(scene.outsider.pk, is_superuser=True, actor=operator()),
        join_group,
        move_under_their_role,
        raise_their_role,
    ],
)
def test_a_request_closes_when_the_access_arrives_another_way(scene, arrive):
    request = ask(scene.outsider, scene.project, level=AccessLevel.EDIT)
    give(scene.outsider, "owner", scene.milestone)
    give(scene.outsider, "viewer", scene.project)
    assert waiting_for(scene.owner) == [request]
    arrive(scene)
    assert (state(request), asking.awaited_by(scene.outsider)) == ("met", [])
    with refused(AlreadyClosed, "came another way"):
        deciding.approve(request, ["Admin"], actor=by(scene.owner))


def test_a_request_that_was_declined_in_silence_stops_looking_open_once_they_can_read(scene):
    request = ask(scene.outsider, scene.project, level=AccessLevel.ADMIN)
    deciding.decline(request, actor=by(scene.owner))
    give(scene.outsider, "viewer", scene.project)
    assert (state(request), asking.awaited_by(scene.outsider)) == ("declined", [])


def test_a_request_for_time_closes_when_that_role_lasts_longer(scene):
    make_role(scene.app, "Auditor", AccessLevel.VIEW)
    give(scene.outsider, "Auditor", scene.project, until=in_days(3))
    request = ask(scene.outsider, scene.project)
    give(scene.outsider, "collaborator", scene.project)
    for days, expected in ((2, "open"), (3, "open"), (4, "met")):
        actions.add(
            scene.project.pk,
            [mention(scene.outsider)],
            ["Auditor"],
            until=in_days(days),
            actor=by(scene.owner),
        )
        assert state(request) == expected


def test_it_closes_for_good_when_the_asker_is_deactivated(scene, smtp):
    request = ask(scene.outsider, scene.project)
    for is_active in (False, True):
        standing.set_standing(scene.outsider.pk, is_active=is_active, actor=operator())
        with refused(AlreadyClosed, "the asker was deactivated"):
            deciding.approve(request, ["Viewer"], actor=by(scene.owner))
    assert smtp.deliver() == []


@pytest.mark.parametrize("then", ["restored", "purged"])
def test_it_closes_when_the_item_is_deleted_and_no_page_fails(scene, client, smtp, time_machine, then):
    request = ask(scene.outsider, scene.milestone)
    delete(scene.project.pk, actor=by(scene.owner))
    with refused(NotFound):
        deciding.approve(request, ["Viewer"], actor=by(scene.root))
    if then == "restored":
        undo(scene.owner.changes.get().pk, actor=by(scene.owner))
    else:
        time_machine.move_to(timezone.now() + timedelta(days=31))
        while purge_some():
            pass
    assert (state(request), waiting_for(scene.root), smtp.deliver()) == ("item_deleted", [], [])
    client.force_login(scene.root)
    assert client.get("/").status_code == 200
    assert "since the item was deleted" in client.get("/history/").text
    assert client.get(f"/requests/{request}/").status_code == (200 if then == "restored" else 404)


def test_it_closes_when_withdrawn_or_after_14_days_with_no_worker(scene, time_machine):
    time_machine.move_to(timezone.now(), tick=False)
    withdrawn, old = ask(scene.viewer, scene.project), ask(scene.outsider, scene.project)
    assert asking.withdraw(scene.project.pk, actor=by(scene.viewer))
    time_machine.shift(timedelta(days=14, seconds=-1))
    assert waiting_for(scene.owner) == [old]
    time_machine.shift(1)
    assert waiting_for(scene.owner) == []
    for request, reason in ((withdrawn, "withdrawn"), (old, "after 14 days")):
        with refused(AlreadyClosed, reason):
            deciding.approve(request, ["Collaborator"], actor=by(scene.owner))
    assert ask(scene.outsider, scene.project) != old
    assert state(old) == "lapsed"
