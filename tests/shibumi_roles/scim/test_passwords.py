"""A token can change an address, so where a provider is set up, a mailbox alone opens no such account."""

import pytest
from django.contrib.auth import get_user
from django.test import Client

from participants import invitations
from participants.mail.links import reset_path
from participants.models import Message, User
from tests.factories import PASSWORD, give, person
from tests.identity import signed_in
from tests.pages import Visitor
from tests.smtp import link_in

NEW = "new@example.com"


def readdress(directory, address):
    path = f"Users/{directory.add_user(address)}"
    return directory.patch(path, {"op": "replace", "path": "userName", "value": NEW})


def can_reset(user):
    user.refresh_from_db()
    invitations.request_reset(user.email)
    link_opens = "Choose a new password</h1>" in Client().get(reset_path(user), follow=True).text
    assert Message.objects.filter(user=user, kind="reset").exists() == link_opens
    return link_opens


def test_a_changed_address_gets_no_reset_link_while_a_provider_is_set_up(
    directory, provider, settings, client
):
    vera = person("vera")
    assert readdress(directory, vera.email).status_code == 200
    assert not can_reset(vera)
    assert can_reset(person("otto"))
    client.post("/accounts/login/", {"login": NEW, "password": PASSWORD})
    assert get_user(client) == vera
    settings.SSO_BUTTONS = {}
    assert can_reset(vera)


@pytest.mark.parametrize(("flag", "said"), [("is_guest", "a guest"), ("is_superuser", "an enterprise admin")])
def test_guests_and_enterprise_admins_keep_their_address_and_their_reset(directory, provider, flag, said):
    user = person("gus", **{flag: True})
    refused = readdress(directory, user.email)
    assert (refused.status_code, f"is {said}, so" in refused.text) == (403, True)
    assert can_reset(user)
    assert user.email == "gus@example.com"


def test_an_invitation_to_a_changed_address_leads_to_the_provider(scene, directory, provider, smtp):
    give("nina@example.com", "owner", scene.project)
    readdress(directory, "nina@example.com")
    invitations.request_reset(NEW)
    link = link_in(smtp.deliver()[-1])
    assert 'type="password"' not in Client().get(link).text
    assert "must use single sign-on" in Client().post(link, {"name": "Nina", "password": PASSWORD}).text
    assert User.objects.get(email=NEW).accepted_at is None
    provider.knows(NEW)
    assert signed_in().email == NEW


def test_they_are_said_to_lack_an_invitation_only_where_they_need_one(scene, directory, provider, settings):
    directory.add_user(NEW)
    root = Visitor(scene.root, htmx=False)
    assert f"{NEW} Not signed in yet" in root.reads("admin:participants_user_changelist")
    settings.SSO_BUTTONS = {}
    assert f"{NEW} Not invited" in root.reads("admin:participants_user_changelist")
