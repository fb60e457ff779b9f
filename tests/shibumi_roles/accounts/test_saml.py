"""SAML sign-in, with pysaml2 as the provider."""

import re
import sys
from datetime import timedelta

import pytest
import time_machine
from django.contrib.auth import get_user
from django.core.exceptions import ImproperlyConfigured
from django.test import Client
from django.utils import timezone
from saml2 import saml, samlp, xmldsig

from participants.models import User
from shibumi_roles.accounts.saml import provider, replies
from tests.factories import person
from tests.identity import enrol
from tests.pages import text_of
from tests.saml_provider import encoded

VERA, ADA = "vera@example.com", "ada@example.com"
ELSEWHERE, PAST, FUTURE = "https://other.example.com/", "2020-01-01T00:00:00Z", "2999-01-01T00:00:00Z"


@pytest.fixture(autouse=True)
def vera(idp):
    idp.knows(VERA)
    return person("vera")


def begin(client, **fields):
    return client.post("/accounts/saml/", fields)["Refresh"].removeprefix("0; url=")


def deliver(client, reply):
    """As in a browser, the post from the provider's site has no cookies, and the redirect after it has."""
    page = Client(enforce_csrf_checks=True).post("/accounts/saml/reply/", {"SAMLResponse": encoded(reply)})
    client.cookies.update(page.cookies)
    return client.get(page.url) if page.status_code == 303 else page


def signed_in(idp, **how):
    client = Client()
    deliver(client, idp.answer(begin(client), **how))
    return get_user(client)


def refusal(client, reply, status=401):
    page = deliver(client, reply)
    assert (page.status_code, get_user(client).is_authenticated) == (status, False)
    return text_of(page)


def later(**time):
    return time_machine.travel(timezone.now() + timedelta(**time))


def confirmation(response):
    return response.assertion.subject.subject_confirmation[0].subject_confirmation_data


def conditions(response):
    return response.assertion.conditions


def setting(part, name, value):
    return {"edit": lambda response: setattr(part(response), name, value)}


def test_a_good_reply_signs_in_and_leads_to_the_page_wanted_if_it_is_on_this_site(idp, vera):
    for wanted, landing, signs in [("/accounts/", "/accounts/", ""), (ELSEWHERE, "/", "response")]:
        first_tab = begin(client := Client(), next=wanted)
        begin(client, next="/second-tab/")
        page = deliver(client, idp.answer(first_tab, signs=f"assertion {signs}"))
        assert (page.url, get_user(client), page.cookies["saml_reply"].value) == (landing, vera, "")


SHA1 = {"sign_alg": xmldsig.SIG_RSA_SHA1, "digest_alg": xmldsig.DIGEST_SHA1}
OTHER_AUDIENCE = [saml.AudienceRestriction([saml.Audience(text=ELSEWHERE)])]
BAD_REPLIES = {
    "unsigned": ({"signs": ""}, "is not signed"),
    "signed only outside": ({"signs": "response"}, "is not signed"),
    "signed with SHA-1": ({"algorithms": SHA1}, "Deprecated signature algorithm"),
    "expired": (setting(conditions, "not_on_or_after", PAST), "expired"),
    "early": (setting(conditions, "not_before", FUTURE), "not yet valid"),
    "too late to deliver": (setting(confirmation, "not_on_or_after", PAST), "SubjectConfirmation"),
    "endless": (setting(confirmation, "not_on_or_after", None), "never expires"),
    "other audience": (setting(conditions, "audience_restriction", OTHER_AUDIENCE), "not a valid audience"),
    "no audience": (setting(conditions, "audience_restriction", []), "names no audience"),
    "other destination": (setting(lambda response: response, "destination", ELSEWHERE), "instead of"),
    "other recipient": (setting(confirmation, "recipient", ELSEWHERE), "SubjectConfirmation"),
    "no recipient": (setting(confirmation, "recipient", None), "one recipient"),
    "other issuer": (
        setting(lambda response: response.assertion.issuer, "text", ELSEWHERE),
        "Invalid issuer",
    ),
    "unasked": (setting(confirmation, "in_response_to", None), "answers no request"),
}


def test_a_bad_reply_is_refused_and_its_cause_is_logged(idp, client, vera, caplog):
    request = begin(client)
    good = idp.answer(request)
    person("ada")
    bad = {name: (idp.answer(request, **how), cause) for name, (how, cause) in BAD_REPLIES.items()} | {
        "altered": (good.replace(VERA, ADA), "Signature validation failed"),
        "empty": ("", "empty"),
        "huge": (good + " " * replies.LONGEST_REPLY, "longer than"),
        "not XML": ("hello", "Start tag expected"),
        "other XML": ("<hello/>", "Missing Status"),
        "with a DTD": ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DTDForbidden"),
    }
    for name, (reply, cause) in bad.items():
        caplog.clear()
        assert "could not be completed" in refusal(client, reply), name
        assert cause in caplog.text, name
        assert VERA not in caplog.text
    deliver(client, good)
    assert get_user(client) == vera


def test_a_reply_works_once_and_only_in_the_browser_that_asked(idp, client, vera):
    reply = idp.answer(begin(client))
    other_request = idp.asked(begin(other := Client()))["in_response_to"]
    refusal(other, reply)
    # The first InResponseTo lies outside the signature.
    refusal(other, re.sub(r'InResponseTo="\w+"', f'InResponseTo="{other_request}"', reply, count=1))
    refusal(other, re.sub(r'InResponseTo="\w+"', "", reply, count=1))
    deliver(client, reply)
    assert get_user(client) == vera
    assert deliver(client, reply).status_code == 401
    client.post("/accounts/logout/")
    begin(client)
    refusal(client, reply)
    assert client.get("/accounts/saml/finish/").status_code == 401


def test_a_reply_that_was_refused_is_used_up_too(idp, client):
    idp.knows(ADA)
    reply = idp.answer(begin(client))
    assert "has no access here" in refusal(client, reply, 403)
    ada = person("ada")
    refusal(client, reply)
    assert signed_in(idp) == ada


def test_a_sign_in_must_be_finished_within_a_quarter_of_an_hour(idp, client, vera, caplog):
    def lasting(response):
        conditions(response).not_on_or_after = confirmation(response).not_on_or_after = FUTURE

    reply = idp.answer(begin(client), lasting)
    with later(minutes=16):
        refusal(client, reply)
    assert "late" in caplog.text
    with later(minutes=14):
        deliver(client, reply)
        assert get_user(client) == vera


def test_the_providers_refusal_is_logged_and_shown_to_the_browser_that_asked(idp, client, caplog):
    asked, why = idp.asked(begin(client)), (samlp.STATUS_REQUEST_DENIED, "Not assigned to <this> app")
    reply = str(idp.pysaml2.create_error_response(asked["in_response_to"], asked["destination"], why))
    assert "Not assigned" not in refusal(Client(), reply)
    assert "It says: Not assigned to <this> app" in refusal(client, reply, 403)
    assert "Not assigned" in caplog.text


def test_the_rules_of_admission_hold(idp, client, vera, settings):
    assert signed_in(idp) == vera
    idp.knows(VERA, subject="8")
    assert "tied to another identity" in refusal(client, idp.answer(begin(client)), 403)
    idp.knows(User.objects.create(email="ivo@example.org", accepted_at=timezone.now()).email, subject="9")
    assert "not one that this site trusts" in refusal(client, idp.answer(begin(client)), 403)
    settings.SSO_CREATES_ACCOUNTS = settings.REQUIRE_SSO = True
    idp.knows(ADA, subject="10", givenName="Åda", sn="Lind")
    deliver(client, idp.answer(begin(client)))
    assert (get_user(client).name, client.get("/accounts/").status_code) == ("Åda Lind", 200)
    enrol(client)
    other = Client()
    assert deliver(other, idp.answer(begin(other))).url == "/accounts/two-step/"
    assert not get_user(other).is_authenticated


def test_a_lasting_attribute_names_the_subject_before_the_name_id_does(idp, vera):
    entra = {f"{replies.CLAIMS}/emailaddress": VERA, f"{replies.MICROSOFT}/objectidentifier": "3f2a"}
    for name_id, kind in [
        ("v@example.com", saml.NAMEID_FORMAT_EMAILADDRESS),
        ("x", saml.NAMEID_FORMAT_TRANSIENT),
    ]:
        idp.knows(None, name_id, kind, **entra)
        assert signed_in(idp) == vera


def test_who_it_is_must_be_clear(idp, client, vera, caplog):
    idp.knows(VERA, kind=saml.NAMEID_FORMAT_TRANSIENT)
    refusal(client, idp.answer(begin(client)))
    idp.knows([VERA, ADA])
    refusal(client, idp.answer(begin(client)))
    assert re.search("not transient.*several addresses", caplog.text, re.DOTALL)
    idp.knows(None, VERA, saml.NAMEID_FORMAT_PERSISTENT)
    assert "sent no address" in refusal(client, idp.answer(begin(client)), 403)
    idp.knows(None, VERA, saml.NAMEID_FORMAT_EMAILADDRESS)
    assert signed_in(idp) == vera


def test_addresses_come_from_the_site_url_and_not_from_the_request(idp, client, vera, settings):
    settings.SITE_URL = "https://roles.example.com:8443"
    idp.set_up()
    metadata = client.get("/accounts/saml/metadata/").text
    assert 'WantAssertionsSigned="true"' in metadata
    assert "validUntil" not in metadata
    assert idp.asked(begin(client))["destination"] == "https://roles.example.com:8443/accounts/saml/reply/"
    assert signed_in(idp) == vera


def test_a_new_key_is_trusted_once_the_metadata_is_fetched_again(idp, client, vera, caplog):
    idp.is_down = True
    assert client.post("/accounts/saml/").status_code == 502
    assert "answers 503" in caplog.text
    idp.is_down = False
    request = begin(client)
    idp.set_up(key="second")
    refusal(client, idp.answer(request))
    assert "Signature validation failed" in caplog.text
    with later(minutes=11):
        assert (signed_in(idp), idp.fetches) == (vera, 2)


def test_a_metadata_file_may_hold_several_keys_and_is_read_at_each_sign_in(idp, vera, settings, monkeypatch):
    (path := idp.folder / "metadata.xml").write_text(first := idp.metadata, "utf-8-sig")
    monkeypatch.setenv("SHIBUMI_SAML_METADATA", str(path))
    settings.SAML_PROVIDER = provider.from_environment()
    assert signed_in(idp) == vera
    idp.set_up(key="second")
    assert not signed_in(idp).is_authenticated
    key = re.compile(r"<\w+:KeyDescriptor.*KeyDescriptor>", re.DOTALL)
    path.write_text(key.sub(lambda old: old[0] + key.search(idp.metadata)[0], first))
    assert (signed_in(idp), idp.fetches) == (vera, 0)


def test_a_bad_setting_stops_the_start_and_names_the_cause(idp, monkeypatch):
    def complaint(place):
        monkeypatch.setenv("SHIBUMI_SAML_METADATA", str(place))
        with pytest.raises(ImproperlyConfigured, match="SHIBUMI_SAML_METADATA") as raised:
            provider.from_environment()
        return str(raised.value)

    path, good = idp.folder / "metadata.xml", idp.metadata
    assert "cannot be read: No such file" in complaint(path)
    assert "https address or a file's full path" in complaint("http://login.example.com/metadata")
    for content, cause in [
        ("", "is not SAML metadata"),
        ("<html/>", "exactly one identity provider"),
        (f"<all>{good}{good}</all>", "exactly one identity provider"),
        (good.replace("HTTP-Redirect", "HTTP-POST"), "HTTP-Redirect"),
        (good.replace("127.0.0.1", "login.example.com"), "no https sign-in address"),
        (good.replace("X509Certificate>MII", "X509Certificate>"), "no signing certificate"),
    ]:
        path.write_text(content)
        assert cause in complaint(path)
    path.write_text(good)
    monkeypatch.delenv("SHIBUMI_TRUSTED_DOMAINS")
    assert "needs SHIBUMI_TRUSTED_DOMAINS" in complaint(path)
    monkeypatch.setitem(sys.modules, "onelogin.saml2.auth", None)
    assert "needs the saml extra" in complaint(path)
    monkeypatch.delenv("SHIBUMI_SAML_METADATA")
    assert provider.from_environment() is None
