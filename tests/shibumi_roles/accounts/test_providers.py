"""Mocks shaped after what Entra, Google, Okta and Keycloak document, and the settings that name them."""

import runpy
from urllib.parse import urlencode

import pytest
from django.contrib.auth import get_user
from django.core.exceptions import ImproperlyConfigured

from shibumi_roles.accounts import settings as settings_module
from shibumi_roles.accounts.provider import from_environment
from tests import identity
from tests.factories import person
from tests.identity import arrive, refusal, signed_in, way_back
from tests.pages import text_of

UNVERIFIED = "has not verified your address"


def account_settings(monkeypatch, **variables):
    for name, value in variables.items():
        monkeypatch.setenv(f"SHIBUMI_{name}", value)
    return runpy.run_path(settings_module.__file__)


def test_entra_vouches_in_the_id_token_and_only_for_the_address_there(db, provider):
    vera, kim = person("vera"), person("kim")
    provider.claims = {"sub": "7", "email": vera.email}
    for provider.id_token in ({}, {"xms_edov": False}, {"xms_edov": "0"}):
        assert UNVERIFIED in refusal()
    provider.claims["email"] = kim.email
    for said in (True, "1"):
        provider.id_token = {"xms_edov": said, "email": vera.email}
        assert signed_in() == vera
    provider.claims, provider.id_token = {"sub": "8"}, {"xms_edov": True}
    assert "sent no address" in refusal()


def test_a_trusted_domain_needs_no_word_on_verification(db, provider, settings, caplog):
    vera = person("vera")
    provider.knows(vera.email, email_verified=False)
    for settings.TRUSTED_DOMAINS in ([], ["ample.com", "com", "staff.example.com"]):
        assert UNVERIFIED in refusal()
    assert "'example.com': NotVerified" in caplog.text
    settings.TRUSTED_DOMAINS = ["example.com"]
    assert signed_in() == vera


def test_google_needs_a_managed_domain_or_a_gmail_address(db, provider, settings):
    # The mock stays on loopback, and only signs with Google's name.
    [app] = settings.SOCIALACCOUNT_PROVIDERS["openid_connect"]["APPS"]
    app["settings"]["openid_configuration_overrides"]["issuer"] = google = "https://accounts.google.com"
    settings.TRUSTED_DOMAINS, provider.id_token = ["example.com"], {"iss": google}
    vera, kim = person("vera"), person("kim")
    provider.knows(vera.email)
    assert "private Google account" in refusal()
    provider.knows(vera.email, hd="example.com")
    assert signed_in() == vera
    kim.email = "kim@gmail.com"
    kim.save()
    provider.knows(kim.email)
    assert signed_in() == kim


def test_each_error_of_the_provider_is_logged_and_a_denial_is_explained(db, provider, client, caplog):
    provider.knows(person("vera").email)

    def answered(**error):
        return client.get(f"{way_back(client, next='/items/7/')}&{urlencode(error)}", follow=True)

    unassigned = "User is not assigned to the <b>client</b> application."
    page = answered(error="access_denied", error_description=unassigned)
    assert (page.status_code, unassigned in text_of(page), "<b>client" in page.text) == (403, True, False)
    assert f"access_denied {unassigned}" in caplog.text

    page = answered(error="access_denied", error_subcode="cancel", error_description="Backed out")
    assert page.redirect_chain == [("/accounts/login/?next=%2Fitems%2F7%2F", 302)]
    assert "was cancelled" in page.text
    assert "Backed out" in caplog.text

    assert answered(error="invalid_scope", error_description="No such\nscope").status_code == 401
    assert "invalid_scope No such scope" in caplog.text
    provider.takes = set()
    refusal(401)
    assert "The secret is wrong" in caplog.text
    assert identity.SECRET not in caplog.text
    assert not get_user(client).is_authenticated


def test_the_way_back_is_site_url_whatever_host_the_proxy_names(db, provider, client, settings):
    settings.SITE_URL = "https://roles.example.com:8443"
    provider.knows(person("vera").email)
    assert way_back(client).startswith("https://roles.example.com:8443/accounts/sso/callback/?")
    assert arrive(client).url == "/"


def test_the_secret_goes_the_way_that_the_provider_takes_it(db, provider, settings, monkeypatch):
    vera = person("vera")
    provider.knows(vera.email)
    for way in ("post", "basic", "basic, not decoded"):
        provider.takes = {way}
        assert signed_in() == vera
    monkeypatch.setenv("SHIBUMI_OIDC_AUTH_METHOD", "client_secret_basic")
    settings.SOCIALACCOUNT_PROVIDERS, provider.takes = from_environment(), {"post"}
    refusal(401)
    provider.takes = {"basic"}
    assert signed_in() == vera


def test_an_office_can_be_given_more_sign_ins(db, provider, client, settings, monkeypatch):
    for allowed in (2, 3):
        limits = account_settings(monkeypatch, SIGN_INS_PER_MINUTE=str(allowed))["ACCOUNT_RATE_LIMITS"]
        settings.ACCOUNT_RATE_LIMITS = limits
        answers = [client.post("/accounts/sso/", REMOTE_ADDR=f"192.0.2.{allowed}") for _ in range(4)]
        assert [answer.status_code for answer in answers] == [200] * allowed + [429] * (4 - allowed)


OIDC = {"OIDC_ISSUER": "https://login.example.com", "OIDC_CLIENT_ID": "roles", "OIDC_CLIENT_SECRET": "s"}
ENTRA = "https://login.microsoftonline.com"


@pytest.mark.parametrize(
    ("variables", "complaint"),
    [
        (OIDC | {"OIDC_ISSUER": f"{ENTRA}/common/v2.0"}, "many organisations"),
        (OIDC | {"OIDC_ISSUER": f"{ENTRA}/Organizations/"}, "many organisations"),
        (OIDC | {"OIDC_ISSUER": f"{ENTRA}/{{tenantid}}/v2.0"}, "many organisations"),
        (OIDC | {"OIDC_ISSUER": f"{ENTRA}/9188040d-6c67-4c5b-b112-36a304b66dad/v2.0"}, "many organisations"),
        (OIDC | {"OIDC_AUTH_METHOD": "jwt"}, "client_secret_basic or client_secret_post"),
        ({"REQUIRE_SSO": "true"}, "no provider is set up"),
        (OIDC | {"SSO_CREATES_ACCOUNTS": "true"}, "needs SHIBUMI_TRUSTED_DOMAINS"),
        ({"PASSWORD_ADMINS": "ada"}, "must list addresses"),
        ({"SIGN_INS_PER_MINUTE": "0"}, "at least 1"),
    ],
)
def test_settings_that_would_shut_everyone_out_or_let_strangers_in_stop_the_start(
    monkeypatch, variables, complaint
):
    with pytest.raises(ImproperlyConfigured, match=complaint):
        account_settings(monkeypatch, **variables)


def test_good_settings_are_read(monkeypatch):
    issuer = f"{ENTRA}/0b7e6a52-1111-2222-3333-444455556666/v2.0"
    more = {"REQUIRE_SSO": "true", "PASSWORD_ADMINS": "Ada@Example.com, bo@example.com"}
    read = account_settings(monkeypatch, **OIDC | more | {"OIDC_ISSUER": issuer})
    assert read["PASSWORD_ADMINS"] == ["ada@example.com", "bo@example.com"]
    assert (read["REQUIRE_SSO"], read["SSO_BUTTONS"]) == (True, {"single_sign_on": "single sign-on"})
