import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from django.db import connection

from participants import actions, assigning, changes, standing
from participants.actors import operator
from participants.consistency import check_access
from tests.factories import UserFactory, by, give, make_role, mention, roles_on
from tests.participants.traces import refused
from workitems.errors import Forbidden, NotFound, Refusal
from workitems.models import AccessLevel

WAYS_OUT = [
    lambda pk, who, actor: actions.remove_all(pk, who, actor=actor),
    lambda pk, who, actor: actions.manage(pk, who, tick=["Viewer"], untick=["Owner"], actor=actor),
    lambda pk, who, actor: actions.set_roles(pk, who, [], actor=actor),
    lambda pk, who, actor: actions.replace_all(pk, who, mention("new@example.com"), actor=actor),
    lambda pk, who, actor: actions.replace_all(pk, who, mention("Vacancy"), actor=actor),
]


@pytest.mark.parametrize("leave", WAYS_OUT)
def test_the_only_admin_stays_until_someone_who_counts_is_there(scene, leave):
    leaver = UserFactory()
    give(["invitee@example.com", "Architect", scene.guest, leaver], "owner", scene.program)
    give(scene.outsider, "owner", scene.workstream)
    standing.set_standing(leaver.pk, is_active=False, actor=operator())
    with refused(Forbidden, "“Apollo” would be left without an admin"):
        leave(scene.program.pk, mention(scene.owner), by(scene.owner))

    give(scene.outsider, make_role(scene.app, "Director", AccessLevel.ADMIN).name, scene.program)
    assert leave(scene.program.pk, mention(scene.owner), by(scene.owner)).change_id


def test_the_only_admin_may_swap_admin_roles_or_hand_over_to_someone_who_counts(scene):
    pk, me = scene.program.pk, mention(scene.owner)
    actions.set_roles(pk, me, ["Sponsor"], actor=by(scene.owner))
    actions.replace_all(pk, me, mention(scene.outsider), actor=by(scene.owner))
    assert roles_on(scene.program) == {(scene.outsider.email, "Sponsor")}


def test_an_item_further_down_needs_no_admin_and_an_enterprise_admin_is_not_bound(scene):
    give(scene.outsider, "owner", scene.project)
    actions.remove_all(scene.project.pk, mention(scene.outsider), actor=by(scene.outsider))
    actions.remove_all(scene.program.pk, mention(scene.owner), actor=by(scene.root))
    assert roles_on(scene.project) == roles_on(scene.program) == set()


def remove_each_other(scene, monkeypatch, patience):
    """Each thread, having checked its rights, waits for the other to get as far before it writes."""
    give(scene.outsider, "owner", scene.program)
    checked, apply = threading.Barrier(2), assigning.apply

    def apply_together(change, plan):
        with suppress(threading.BrokenBarrierError):
            checked.wait(patience)
        apply(change, plan)

    def remove(actor, other):
        try:
            actions.remove_all(scene.program.pk, mention(other), actor=by(actor))
        except Refusal as refusal:
            return type(refusal)
        finally:
            connection.close()

    monkeypatch.setattr(assigning, "apply", apply_together)
    with ThreadPoolExecutor(2) as pool:
        return set(pool.map(remove, [scene.owner, scene.outsider], [scene.outsider, scene.owner]))


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
def test_of_two_admins_who_remove_each_other_at_once_one_remains(scene, monkeypatch):
    assert remove_each_other(scene, monkeypatch, patience=1) == {None, NotFound}
    assert len(roles_on(scene.program)) == 1
    assert not check_access()


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
def test_without_the_lock_the_same_race_leaves_no_admin(scene, monkeypatch):
    monkeypatch.setattr(changes, "lock_trees", lambda item_ids: None)
    assert remove_each_other(scene, monkeypatch, patience=30) == {None}
    assert roles_on(scene.program) == set()
