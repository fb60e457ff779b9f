from concurrent.futures import ThreadPoolExecutor

import pytest
from allauth.account.models import EmailAddress
from django.db import connection

from participants import invitations, standing
from participants.actors import operator
from participants.models import Event, EventKind, Invitation, Message, User
from tests.factories import by, give, mention
from tests.smtp import link_in, text_of
from workitems.errors import Conflict, Forbidden, Invalid, LimitExceeded, NotFound

NEW = "nina@example.com"


@pytest.fixture
def nina(scene):
    give(NEW, "viewer", scene.project)
    return User.objects.get(email=NEW)


def resend(scene, item, who=NEW, actor=None):
    invitations.resend(item.pk, mention(who), actor=by(actor or scene.owner))


def token_in(mail):
    return link_in(mail).split("/")[-2]


@pytest.mark.parametrize("place", ["program", "project", "milestone"])
def test_someone_imported_without_mail_is_invited_from_above_here_or_below(scene, nina, smtp, place):
    assert nina.invitation == Invitation.NOT_SENT
    resend(scene, getattr(scene, place))
    [mail] = smtp.deliver()
    assert "Billing (Project): Viewer" in text_of(mail)
    assert User.objects.get(email=NEW).invitation == Invitation.INVITED


def test_resend_needs_the_right_to_manage_roles(scene, nina):
    for user, refusal in (scene.viewer, Forbidden), (scene.guest, Forbidden), (scene.outsider, NotFound):
        with pytest.raises(refusal):
            resend(scene, scene.project, actor=user)
    assert not Message.objects.exists()
    resend(scene, scene.project, actor=scene.collaborator)
    assert Message.objects.count() == 1


def test_resend_answers_alike_for_another_branch_and_an_unknown_address(scene, nina):
    for address in NEW, "nobody@example.com":
        with pytest.raises(Invalid, match="holds no role on this item"):
            resend(scene, scene.sibling, address)


def test_resend_is_only_for_active_people_who_have_not_signed_up(scene, nina):
    with pytest.raises(Conflict, match="signed up"):
        resend(scene, scene.project, scene.viewer)
    with pytest.raises(Invalid, match="open resource"):
        resend(scene, scene.project, "Test lead")
    standing.set_standing(nina.pk, is_active=False, actor=operator())
    with pytest.raises(Invalid, match="deactivated"):
        resend(scene, scene.project)


def test_a_double_click_sends_one_mail_and_a_flood_is_refused(scene, nina, smtp):
    resend(scene, scene.project)
    for _ in range(3):
        resend(scene, scene.project)
        assert len(smtp.deliver()) == 1
    with pytest.raises(LimitExceeded, match="3 times"):
        resend(scene, scene.project)


def test_resending_has_an_hourly_limit_for_each_sender(scene, nina, settings):
    settings.INVITATIONS_PER_HOUR = 1
    give("abe@example.com", "viewer", scene.project)
    resend(scene, scene.project)
    with pytest.raises(LimitExceeded):
        resend(scene, scene.project, "abe@example.com")
    resend(scene, scene.project, "abe@example.com", scene.collaborator)


def test_an_enterprise_admin_invites_anyone_who_has_a_reason_to_join(scene, smtp):
    user = User.objects.create(email=NEW)
    with pytest.raises(Invalid, match="holds no role"):
        invitations.invite(user.pk, actor=by(scene.root))
    standing.set_app_admin(scene.app, user, actor=operator())
    with pytest.raises(Forbidden):
        invitations.invite(user.pk, actor=by(scene.owner))
    invitations.invite(user.pk, actor=by(scene.root))
    [mail] = smtp.deliver()
    assert invitations.opened(token_in(mail)).user == user


def test_a_new_address_kills_the_old_link_and_gets_its_own(scene, nina, smtp):
    resend(scene, scene.project)
    [old] = smtp.deliver()
    invitations.change_address(nina.pk, " Nadia@Example.com ", actor=by(scene.root))
    [new] = smtp.deliver()
    assert new["To"] == "nadia@example.com"
    assert invitations.opened(token_in(new)).user == nina
    with pytest.raises(invitations.DeadLink):
        invitations.opened(token_in(old))


def test_only_an_enterprise_admin_changes_an_address_and_only_to_a_free_one(scene):
    vera = scene.viewer
    with pytest.raises(Forbidden):
        invitations.change_address(vera.pk, NEW, actor=by(vera))
    with pytest.raises(Conflict, match="another user"):
        invitations.change_address(vera.pk, "OTTO@example.com", actor=by(scene.root))
    invitations.change_address(vera.pk, NEW, actor=by(scene.root))
    assert list(EmailAddress.objects.filter(user=vera).values_list("email", "verified")) == [(NEW, True)]
    event = Event.objects.filter(kind=EventKind.STANDING, user=vera).latest("pk")
    assert event.data == {"field": "email", "old": "vera@example.com", "new": NEW}


def test_of_two_acceptances_at_once_one_wins(transactional_db, scene, nina, smtp):
    resend(scene, scene.project)
    token = token_in(smtp.deliver()[0])

    def accept(name):
        try:
            return invitations.accept(token, name, f"password of {name}").name
        except invitations.DeadLink:
            return None
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as browsers:
        [winner] = filter(None, browsers.map(accept, ["One", "Two"]))
    assert User.objects.get(email=NEW).check_password(f"password of {winner}")
