"""Sessions and reset links across a deactivation, and where a reset lands."""

import pytest
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP
from django.contrib.auth import get_user
from django.test import Client

from participants import standing
from participants.actors import operator
from tests.factories import PASSWORD, person
from tests.shibumi_roles.accounts.test_sign_in import NEW_PASSWORD, VERA, ask_for_reset, sign_in
from tests.smtp import link_in


def test_reactivating_brings_back_no_session_and_no_reset_link(db, smtp, client):
    vera = person("vera")
    sign_in(client)
    ask_for_reset(VERA)
    link = link_in(smtp.deliver()[0])
    standing.set_standing(vera.pk, is_guest=True, actor=operator())
    assert client.get("/").status_code == 200
    for is_active in (False, True):
        standing.set_standing(vera.pk, is_active=is_active, actor=operator())
    assert client.get("/").status_code == 302
    assert "no longer works" in Client().get(link, follow=True).text
    sign_in(client)
    assert client.get("/").status_code == 200


@pytest.mark.parametrize(
    "written", ["ida@müller.example", "Ida@xn--mller-kva.example", "ida@müller.example\u200e"]
)
def test_any_spelling_signs_in_and_asks_for_a_reset(db, smtp, client, written):
    ida = standing.create_user("ida@müller.example", password=PASSWORD, actor=operator())
    sign_in(client, written)
    assert get_user(client) == ida
    ask_for_reset(written)
    assert [mail["To"] for mail in smtp.deliver()] == ["ida@xn--mller-kva.example"]


def test_spellings_share_one_count_of_wrong_passwords(db, client):
    person("vera")
    for marks in range(5):
        sign_in(client, VERA + "\u200e" * marks, "wrong")
    assert "Too many failed tries" in sign_in(client).text


def reset_form(smtp, client, wanted):
    asked = Client().post("/accounts/password/reset/", {"email": VERA, "next": wanted})
    assert asked.url.startswith("/accounts/password/reset/done/")
    return client.get(link_in(smtp.deliver()[0])).url


@pytest.mark.parametrize(("wanted", "reached"), [("/items/7/?a=1&b=2",) * 2, ("//example.org/", "/")])
def test_a_reset_lands_on_the_link_that_was_followed_if_it_is_on_this_site(db, smtp, client, wanted, reached):
    person("vera")
    assert client.post(reset_form(smtp, client, wanted), NEW_PASSWORD).url == reached


def test_a_reset_lands_there_after_the_second_step_too(db, smtp, client):
    vera = person("vera")
    TOTP.activate(vera, "A" * 32)
    code = RecoveryCodes.activate(vera).get_unused_codes()[0]
    second_step = client.post(reset_form(smtp, client, "/items/7/"), NEW_PASSWORD).url
    assert not get_user(client).is_authenticated
    assert client.post(second_step, {"code": code}).url == "/items/7/"
