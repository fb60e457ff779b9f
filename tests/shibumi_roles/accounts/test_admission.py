"""Ties, accounts for newcomers, and installations that require single sign-on."""

import pytest
from django.contrib.auth import get_user
from django.core.management import CommandError, call_command
from django.test import Client

from participants import actions, invitations, standing
from participants.actors import operator
from participants.mail.links import reset_path
from participants.models import Assignment, Event, Message, User
from shibumi_roles.accounts import ties
from shibumi_roles.scim.models import DirectoryUser
from tests.factories import PASSWORD, by, mention, person
from tests.identity import arrive, code_for, enrol, refusal, signed_in
from tests.smtp import link_in
from workitems.errors import Forbidden

NINA = "nina@example.com"


def is_in(client):
    return client.get("/accounts/").status_code == 200


def with_password(user):
    (client := Client()).post("/accounts/login/", {"login": user.email, "password": PASSWORD})
    return client


def test_another_subject_is_refused_until_an_enterprise_admin_unties(db, provider, client, settings):
    vera, root = person("vera"), person("root", is_superuser=True)
    provider.knows(vera.email, sub="first")
    arrive(client)
    provider.knows(vera.email, sub="second")
    assert "tied to another identity" in refusal()
    with pytest.raises(Forbidden):
        ties.untie([vera.pk], actor=by(vera))
    assert is_in(client)

    chosen = {"action": "untie", "_selected_action": [vera.pk, root.pk]}
    listed = with_password(root).post("/admin/participants/user/", chosen, follow=True)
    assert "Untied and signed out: 1 user." in listed.text
    assert not is_in(client)
    assert signed_in() == vera
    provider.knows(vera.email, sub="first")
    assert "tied to another identity" in refusal()
    recorded = Event.objects.filter(data__field="single_sign_on").order_by("pk")
    assert [(e.change.actor, e.data["new"]) for e in recorded] == [(vera, True), (root, False), (vera, True)]

    provider.knows(vera.email, sub="second")
    [app] = settings.SOCIALACCOUNT_PROVIDERS["openid_connect"]["APPS"]
    app["settings"]["openid_configuration_overrides"]["issuer"] = moved = "https://login.example.com"
    provider.id_token = {"iss": moved}
    for arguments in ([], [vera.email, root.email]):
        with pytest.raises(CommandError):
            call_command("untie", *arguments)
    assert "tied to another identity" in refusal()
    call_command("untie", "--everyone")
    assert signed_in() == vera


def test_a_subject_keeps_its_own_account_whatever_address_it_shows(db, provider, settings):
    settings.TRUSTED_DOMAINS, settings.SSO_CREATES_ACCOUNTS = ["example.com"], True
    vera, root = person("vera"), person("root", is_superuser=True)
    for shown in (vera.email, root.email, "lind@example.com"):
        provider.knows(shown, sub="7")
        assert signed_in() == vera
    assert (User.objects.count(), list(ties.tied_users())) == (2, [vera])
    standing.set_standing(vera.pk, is_active=False, actor=operator())
    assert "has no access here" in refusal()


def test_people_of_trusted_domains_can_get_an_account_with_no_role(db, provider, settings):
    settings.TRUSTED_DOMAINS = ["example.com"]
    provider.knows(NINA, name="Nina Okafor")
    assert "has no access here" in refusal()
    settings.SSO_CREATES_ACCOUNTS = True
    nina = signed_in()
    assert (nina.email, nina.name, nina.invitation) == (NINA, "Nina Okafor", None)
    assert not any([nina.has_usable_password(), nina.is_superuser, nina.is_guest])
    assert not any([Assignment.objects.exists(), Message.objects.exists()])

    for stranger in ("nina@example.org", "x@example.org@example.com"):
        provider.knows(stranger)
        assert "has no access here" in refusal()
    provider.knows("no one@example.com")
    assert not get_user(arrive(Client()).client).is_authenticated
    standing.set_standing(nina.pk, is_active=False, actor=operator())
    provider.knows(NINA, sub="another")
    assert "has no access here" in refusal()
    assert User.objects.count() == 1


def test_someone_whom_the_directory_sent_needs_no_role(db, provider):
    nina = User.objects.create(email=NINA, added_by_admin=True)
    provider.knows(NINA)
    assert "has no access here" in refusal()
    DirectoryUser.objects.create(user=nina)
    assert signed_in() == nina


def test_when_required_only_guests_and_named_enterprise_admins_use_a_password(db, provider, settings, client):
    vera, gus = person("vera"), person("gus", is_guest=True)
    named, unnamed = person("ada", is_superuser=True), person("root", is_superuser=True)
    people = [vera, unnamed, gus, named]
    earlier = [with_password(user) for user in people]
    assert all(map(is_in, earlier))
    settings.REQUIRE_SSO, settings.PASSWORD_ADMINS = True, [named.email, vera.email]
    assert [is_in(one) for one in earlier] == [False, False, True, True]
    assert [get_user(with_password(user)).is_authenticated for user in people] == [False, False, True, True]
    standing.set_standing(gus.pk, is_guest=False, actor=operator())
    assert not is_in(earlier[2])

    provider.knows(vera.email)
    arrive(client)
    assert "/accounts/password/change/" not in client.get("/accounts/").text
    assert "/accounts/password/change/" in earlier[3].get("/accounts/").text
    assert client.get("/accounts/password/change/").status_code == 403
    key, _ = enrol(client)
    arrive(client)
    client.post("/accounts/two-step/", {"code": code_for(key)})
    assert is_in(client)


def test_when_required_the_configuration_has_no_door_of_its_own(db, provider, settings):
    named, unnamed = person("ada", is_superuser=True), person("root", is_superuser=True)
    settings.REQUIRE_SSO, settings.PASSWORD_ADMINS = True, [named.email]
    for user in (named, unnamed):
        sent = {"username": user.email, "login": user.email, "password": PASSWORD}
        for door in ("/admin/", "/admin/login/", "/admin/password_change/", "/admin/password_reset/"):
            (client := Client()).post(door, sent)
            assert not get_user(client).is_authenticated
        client.post(client.get("/admin/").url, sent)
        assert (client.get("/admin/").status_code == 200) == (user == named)


def test_a_reset_form_that_was_open_before_it_was_required_sets_no_password(db, provider, settings):
    admins = person("ada", is_superuser=True), person("root", is_superuser=True)
    for user, is_open in zip((*admins, person("vera")), (True, False, False), strict=True):
        settings.REQUIRE_SSO, settings.PASSWORD_ADMINS = False, [admins[0].email]
        form = (client := Client()).get(reset_path(user)).url
        settings.REQUIRE_SSO = True
        client.post(form, {"password1": "quite another one", "password2": "quite another one"})
        user.refresh_from_db()
        assert (get_user(client) == user, user.check_password("quite another one")) == (is_open, is_open)


def test_when_required_no_link_leads_to_a_password(scene, provider, settings, smtp):
    gus = person("gus2", is_guest=True)
    settings.REQUIRE_SSO = True
    smtp.deliver()
    for user, is_open in ((scene.owner, False), (gus, True)):
        user.refresh_from_db()
        assert ("Choose a new password</h1>" in Client().get(reset_path(user), follow=True).text) == is_open
        invitations.request_reset(user.email)
        assert Message.objects.filter(user=user, kind="reset").exists() == is_open

    smtp.deliver()
    actions.add(scene.project.pk, [mention(NINA)], ["viewer"], actor=by(scene.owner))
    link = link_in(smtp.deliver()[-1])
    assert 'type="password"' not in Client().get(link).text
    assert "must use single sign-on" in Client().post(link, {"name": "Nina", "password": PASSWORD}).text
    assert User.objects.get(email=NINA).accepted_at is None
    provider.knows(NINA)
    assert signed_in().accepted_at
