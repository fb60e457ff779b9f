from datetime import timedelta

import pytest
from django.contrib.auth import get_user
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from participants import actions, invitations, standing
from participants.actors import operator
from participants.models import Invitation, Message, User
from tests.factories import PASSWORD, by, mention, roles_on
from tests.smtp import link_in
from tests.statements import sql_of

NEW = "nina@example.com"
FORM = {"name": "Nina Okafor", "password": PASSWORD}


def add(scene, item, address=NEW):
    actions.add(item.pk, [mention(address)], ["viewer"], actor=by(scene.owner))


def nina():
    return User.objects.get(email=NEW)


@pytest.fixture
def link(scene, smtp):
    add(scene, scene.project)
    return link_in(smtp.deliver()[0])


def test_a_link_that_a_scanner_opened_first_signs_in_and_lands_on_the_work(scene, link, client):
    with CaptureQueriesContext(connection) as queries:
        assert Client().head(link).status_code == 200
        assert Client().get(link)["Referrer-Policy"] == "strict-origin"
    assert all(sql.startswith("SELECT") for sql in sql_of(queries))
    assert client.post(link, FORM | {"email": "other@example.com"}).url == f"/items/{scene.project.pk}/"
    assert get_user(client) == nina()
    assert (nina().name, nina().invitation) == ("Nina Okafor", None)


def test_one_address_in_two_cases_is_one_account_and_acceptance_kills_every_link(scene, link, smtp, client):
    add(scene, scene.sibling, " NINA@Example.com")
    Message.objects.update(next_try=timezone.now())  # It would wait five minutes.
    [second] = smtp.deliver()
    assert client.post(link, FORM).url == "/"
    assert User.objects.filter(email__iexact=NEW).count() == 1
    for used in link, link_in(second):
        other = Client()
        assert other.post(used, FORM | {"password": "another long phrase"}).status_code == 404
        assert not get_user(other).is_authenticated
    assert nina().check_password(PASSWORD)


@pytest.mark.parametrize("bad", [{"password": "password"}, {"name": "\u200b"}, {"name": "x" * 151}])
def test_a_bad_form_says_why_and_leaves_the_link_working(link, client, bad):
    assert list(client.post(link, FORM | bad).context["form"].errors) == list(bad)
    assert nina().accepted_at is None
    assert client.post(link, FORM).status_code == 302


@pytest.mark.parametrize("asked_by", ["invitee", "manager"])
def test_after_expiry_a_new_link_works_with_the_same_roles(scene, link, smtp, client, time_machine, asked_by):
    time_machine.move_to(timezone.now() + timedelta(days=13, hours=23))
    assert "Set up your account" in client.get(link).text
    time_machine.shift(timedelta(hours=2))
    assert "Mail me a new link" in client.get(link).text
    assert nina().invitation == Invitation.EXPIRED
    assert smtp.deliver() == []
    if asked_by == "invitee":
        assert "is queued" in client.post(link, FORM).text
    else:
        invitations.resend(scene.project.pk, mention(NEW), actor=by(scene.owner))
    assert nina().invitation == Invitation.INVITED
    [mail] = smtp.deliver()
    assert client.post(link_in(mail), FORM).status_code == 302
    assert roles_on(scene.project) == {(NEW, "Viewer")}


def test_an_expired_link_cannot_flood_the_mailbox(link, smtp, client, time_machine):
    time_machine.move_to(timezone.now() + timedelta(days=15))
    for _ in range(3):
        client.post(link)
        assert len(smtp.deliver()) == 1
    assert "3 times in the last hour" in client.post(link).text
    assert smtp.deliver() == []


def test_losing_the_last_role_kills_the_link_for_good(scene, link, client):
    add(scene, scene.sibling)
    actions.remove_all(scene.project.pk, mention(NEW), actor=by(scene.owner))
    assert client.get(link).status_code == 200
    actions.remove_all(scene.sibling.pk, mention(NEW), actor=by(scene.owner))
    add(scene, scene.project)
    assert client.post(link, FORM).status_code == 404


def test_a_deactivated_invitee_cannot_accept(link, client):
    standing.set_standing(nina().pk, is_active=False, actor=operator())
    assert client.post(link, FORM).status_code == 404


def test_an_invited_address_cannot_be_claimed_without_its_link(link, client):
    assert client.post("/accounts/signup/", {"email": NEW, "password1": PASSWORD}).status_code == 404
    assert client.post(f"/accounts/invitation/{nina().links.get().digest}/", FORM).status_code == 404
    client.post("/accounts/login/", {"login": NEW, "password": "!"})
    assert not get_user(client).is_authenticated
    assert nina().accepted_at is None


def test_someone_signed_in_is_warned_and_switches_account_only_on_accepting(scene, link, client):
    client.force_login(scene.viewer)
    assert "signed in as vera@example.com" in client.get(link).text
    assert get_user(client) == scene.viewer
    client.post(link, FORM | {"password": "another long phrase"})
    assert get_user(client) == nina()
    assert User.objects.get(pk=scene.viewer.pk).check_password(PASSWORD)
