import pytest

from participants import standing
from participants.models import Event, User
from tests.factories import by, give, make_item, roles_on
from tests.participants.traces import refused
from workitems.errors import Conflict, Forbidden, Invalid, NotFound


@pytest.mark.parametrize(("flag", "new"), [("is_active", False), ("is_guest", True)])
def test_a_change_of_standing_keeps_the_roles_is_recorded_and_lists_what_has_no_admin(scene, flag, new):
    give([scene.owner, scene.outsider], "owner", make_item(scene.app, "Program", "Gemini"))
    with refused(Forbidden, "enterprise admin"):
        standing.set_standing(scene.owner.pk, actor=by(scene.outsider), **{flag: new})

    assert standing.set_standing(scene.owner.pk, actor=by(scene.root), **{flag: new}) == [scene.program]

    assert roles_on(scene.program) == {(scene.owner.email, "Owner")}
    event = Event.objects.latest("pk")
    assert (event.change.actor, event.user) == (scene.root, scene.owner)
    assert event.data == {"field": flag, "old": not new, "new": new}


def test_an_unknown_user_is_not_found(scene):
    with refused(NotFound, "user does not exist"):
        standing.set_standing(10**9, is_active=False, actor=by(scene.root))


def test_a_guest_administers_nothing(scene):
    root = by(scene.root)
    standing.set_app_admin(scene.app, scene.outsider, actor=root)
    with refused(Invalid):
        standing.set_app_admin(scene.app, scene.guest, actor=root)
    with refused(Invalid):
        standing.set_standing(scene.guest.pk, is_superuser=True, actor=root)
    with refused(Invalid):
        standing.set_standing(scene.outsider.pk, is_guest=True, actor=root)


def test_creating_a_user_signs_up_an_invitee_and_never_overwrites_an_account(scene):
    give("new@example.com", "viewer", scene.project)
    user = standing.create_user(" NEW@example.com", actor=by(scene.root))
    assert user == User.objects.get(assignments__item=scene.project, accepted_at__isnull=False)
    with refused(Conflict):
        standing.create_user("New@Example.com", password="another", actor=by(scene.root))
