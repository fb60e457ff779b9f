from participants import actions, standing
from participants.actors import operator
from tests.factories import by, give, make_role, mention, roles_on
from tests.participants.traces import events, mailed, refused
from workitems.errors import Forbidden, Invalid
from workitems.models import AccessLevel


def manage(user, item, who, **ticks):
    return actions.manage(item.pk, mention(who), actor=by(user), **ticks)


def roles_of(user, item):
    return {role for who, role in roles_on(item) if who == user.email}


def test_ticked_roles_are_given_and_unticked_ones_taken(scene):
    vera = scene.viewer
    outcome = manage(scene.owner, scene.workstream, vera, tick=["Sponsor"], untick=["Viewer"])
    assert events(outcome) == [
        ("assigned", "Technology", "Sponsor", vera.email),
        ("unassigned", "Technology", "Viewer", vera.email),
    ]
    assert (roles_of(vera, scene.workstream), mailed()) == ({"Sponsor"}, [vera.email])


def test_a_window_left_open_undoes_no_newer_change(scene):
    manage(scene.owner, scene.workstream, scene.viewer, tick=["Sponsor"], untick=["Viewer"])
    manage(scene.collaborator, scene.workstream, scene.viewer, tick=["Collaborator"], untick=["Viewer"])
    assert roles_of(scene.viewer, scene.workstream) == {"Sponsor", "Collaborator"}


def test_a_role_above_the_ceiling_can_be_neither_ticked_nor_unticked(scene):
    make_role(scene.app, "Finance", AccessLevel.VIEW, restricted=True)
    give(scene.viewer, "sponsor", scene.workstream)
    give(scene.viewer, "Finance", scene.workstream)
    for ticks in ({"tick": ["Owner"]}, {"untick": ["Viewer", "Sponsor"]}, {"untick": ["Finance"]}):
        with refused(Forbidden):
            manage(scene.collaborator, scene.workstream, scene.viewer, **ticks)
    manage(scene.collaborator, scene.workstream, scene.viewer, untick=["Viewer"])
    assert (roles_of(scene.viewer, scene.workstream), mailed()) == ({"Sponsor", "Finance"}, [])


def test_a_deactivated_user_can_lose_roles_and_gain_none(scene):
    standing.set_standing(scene.viewer.pk, is_active=False, actor=operator())
    with refused(Invalid, "deactivated"):
        manage(scene.owner, scene.workstream, scene.viewer, tick=["Sponsor"])
    manage(scene.owner, scene.workstream, scene.viewer, untick=["Viewer"])
    assert roles_of(scene.viewer, scene.workstream) == set()


def test_set_roles_leaves_exactly_those_roles_or_is_refused_whole(scene):
    def set_roles(*roles):
        actions.set_roles(scene.workstream.pk, mention(scene.viewer), roles, actor=by(scene.collaborator))

    give(scene.viewer, "sponsor", scene.workstream)
    with refused(Forbidden, "Sponsor is an admin-level role"):
        set_roles("Collaborator")
    set_roles("Collaborator", "Sponsor")
    assert roles_of(scene.viewer, scene.workstream) == {"Sponsor", "Collaborator"}
