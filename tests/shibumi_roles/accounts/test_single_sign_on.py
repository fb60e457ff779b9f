import pytest
from django.contrib.auth import get_user
from django.core.exceptions import ImproperlyConfigured
from django.test import Client

from participants import actions, invitations, standing
from participants.actors import operator
from participants.models import User
from shibumi_roles.accounts.provider import from_environment
from tests.factories import by, mention, person
from tests.identity import arrive, code_for, enrol, refusal, way_back
from tests.smtp import link_in

VERA, NINA = "vera@example.com", "nina@example.com"


def test_only_a_verified_address_of_an_active_user_signs_in(db, provider, client):
    kim = person("kim")
    provider.knows("Kim@Example.com")
    assert arrive(client, next="/items/7/").url == "/items/7/"
    assert arrive(client, next="https://example.org/").url == "/"
    assert get_user(client) == kim

    for verified in (False, "false", None):
        provider.knows(kim.email, email_verified=verified)
        assert "has not verified your address" in refusal()
    provider.knows("\N{KELVIN SIGN}im@example.com")
    assert "has no access here" in refusal()
    provider.knows(NINA)
    unknown = refusal()
    standing.set_standing(kim.pk, is_active=False, actor=operator())
    provider.knows(kim.email)
    assert refusal() == unknown.replace(NINA, kim.email)
    assert User.objects.count() == 1


def test_it_accepts_an_invitation_while_there_is_a_reason_to_join(scene, provider, smtp, client):
    provider.knows(NINA, name="Nina\nOkafor")
    actions.add(scene.project.pk, [mention(NINA)], ["viewer"], actor=by(scene.owner))
    actions.remove_all(scene.project.pk, mention(NINA), actor=by(scene.owner))
    assert "has no access here" in refusal()

    actions.add(scene.project.pk, [mention(NINA)], ["viewer"], actor=by(scene.owner))
    link = link_in(smtp.deliver()[-1])
    assert "Continue with Acme" in Client().get(link).text
    assert arrive(client).url == scene.project.get_absolute_url()
    nina = get_user(client)
    assert (nina.name, nina.invitation, nina.has_usable_password()) == ("Nina Okafor", None, False)
    assert Client().get(link).status_code == 404
    assert client.get("/accounts/password/change/").url == "/accounts/password/reset/"


def test_after_a_change_of_address_only_the_same_identity_with_the_new_one_gets_in(db, provider, client):
    vera = person("vera")
    provider.knows(VERA, sub="1")
    assert arrive(client).url == "/"
    invitations.change_address(vera.pk, "lind@example.com", actor=operator())
    assert "has no access here" in refusal()
    provider.knows("lind@example.com", sub="2")
    assert "tied to another identity" in refusal()
    provider.knows("lind@example.com", sub="1")
    assert arrive(client).url == "/"


def test_an_answer_that_was_not_meant_for_this_sign_in_is_refused(db, provider, client, caplog):
    provider.knows(person("vera").email)
    for provider.id_token in (
        {"aud": "other"},
        {"iss": "https://example.org"},
        {"exp": 1},
        {"sub": "2"},
        None,
    ):
        assert "could not be completed" in refusal(401)
    assert "Invalid issuer" in caplog.text

    provider.id_token = {}
    back = way_back(client)
    assert Client().get(back).status_code == 401
    assert client.get(back).url == "/"
    assert client.get(back).status_code == 401
    assert client.get(way_back(client) + "&error=access_denied").url == "/accounts/login/"

    back, provider.is_down = way_back(client), True
    assert client.get(back).status_code == client.post("/accounts/sso/").status_code == 502


def test_someone_without_a_password_enrols_and_is_then_asked_for_a_code(db, provider, client, time_machine):
    time_machine.move_to("2027-01-04")
    provider.knows(standing.create_user(VERA, actor=operator()).email)
    arrive(client)
    time_machine.shift(3600)
    asking = client.get("/accounts/two-step/on/", follow=True)
    assert "Continue with Acme" in asking.text
    assert 'type="password"' not in asking.text
    arrive(client)
    key, _ = enrol(client)

    assert arrive(client, next="/items/7/").url == "/accounts/two-step/"
    assert not get_user(client).is_authenticated
    assert client.post("/accounts/two-step/", {"code": code_for(key)}).url == "/items/7/"


def test_settings_that_cannot_work_are_named(monkeypatch):
    monkeypatch.setenv("SHIBUMI_OIDC_ISSUER", "http://login.example.com")
    monkeypatch.setenv("SHIBUMI_OIDC_CLIENT_ID", "roles")
    with pytest.raises(ImproperlyConfigured, match="also needs SHIBUMI_OIDC_CLIENT_SECRET"):
        from_environment()
    monkeypatch.setenv("SHIBUMI_OIDC_CLIENT_SECRET", "secret")
    with pytest.raises(ImproperlyConfigured, match="must look like https://"):
        from_environment()
