from datetime import timedelta

import pytest
from django.contrib.auth import get_user
from django.test import Client
from django.utils import timezone

from participants import actions, invitations, standing
from participants.actors import operator
from tests.factories import PASSWORD, by, give, mention, person
from tests.smtp import link_in

VERA = "vera@example.com"
NEW_PASSWORD = dict.fromkeys(["password1", "password2"], "another long phrase")


@pytest.fixture
def vera(db):
    return person("vera")


def sign_in(client, address=VERA, password=PASSWORD, **more):
    return client.post("/accounts/login/", {"login": address, "password": password, **more})


def ask_for_reset(address):
    return Client().post("/accounts/password/reset/", {"email": address})


def deactivate(user):
    standing.set_standing(user.pk, is_active=False, actor=operator())


@pytest.mark.parametrize(("wanted", "reached"), [("/items/7/", "/items/7/"), ("https://example.org/", "/")])
def test_signing_in_ignores_letter_case_and_stays_on_this_site(vera, client, wanted, reached):
    assert sign_in(client, " Vera@EXAMPLE.com ", next=wanted).url == reached
    assert get_user(client) == vera


def test_a_wrong_password_an_unknown_address_and_a_deactivated_user_get_one_answer(vera, client):
    deactivate(person("otto"))
    for attempt in (VERA, "wrong"), ("nobody@example.com", PASSWORD), ("otto@example.com", PASSWORD):
        errors = sign_in(client, *attempt).context["form"].errors
        assert errors == {"__all__": ["That address and password do not match."]}


def test_five_wrong_passwords_pause_sign_in(vera, client):
    for _ in range(5):
        sign_in(client, password="wrong")
    assert "Too many failed tries" in sign_in(client).text
    assert not get_user(client).is_authenticated


def test_only_a_post_signs_out(vera, client):
    client.force_login(vera)
    assert client.get("/accounts/logout/").status_code == 200
    assert get_user(client) == vera
    assert client.post("/accounts/logout/").url == "/accounts/login/"
    assert not get_user(client).is_authenticated


def test_there_is_no_page_for_changing_ones_address(vera, client):
    client.force_login(vera)
    assert client.get("/accounts/email/").status_code == 404


def test_a_reset_link_works_once_and_signs_other_browsers_out(vera, smtp, client):
    elsewhere = Client()
    elsewhere.force_login(vera)
    ask_for_reset("VERA@example.com")
    assert smtp.messages == []
    [mail] = smtp.deliver()
    Client().get(link_in(mail), follow=True)
    assert client.post(client.get(link_in(mail)).url, NEW_PASSWORD).url == "/"
    assert get_user(client).check_password("another long phrase")
    assert not get_user(elsewhere).is_authenticated
    assert "no longer works" in Client().get(link_in(mail), follow=True).text


@pytest.mark.parametrize("since", ["deactivated", "new address", "three hours"])
def test_a_reset_link_dies(vera, smtp, client, time_machine, since):
    ask_for_reset(VERA)
    form = client.get(link_in(smtp.deliver()[0])).url
    if since == "deactivated":
        deactivate(vera)
    elif since == "new address":
        invitations.change_address(vera.pk, "lind@example.com", actor=operator())
    else:
        time_machine.move_to(timezone.now() + timedelta(hours=3))
    assert "no longer works" in client.post(form, NEW_PASSWORD).text


def test_a_reset_answers_everyone_alike_and_mails_only_those_who_may_come_in(scene, smtp):
    give([f"{name}@example.com" for name in ("nina", "former")], "viewer", scene.project)
    actions.remove_all(scene.project.pk, mention("former@example.com"), actor=by(scene.owner))
    deactivate(scene.outsider)
    for name in "vera", "nina", "former", "otto", "nobody":
        assert ask_for_reset(f"{name}@example.com").url == "/accounts/password/reset/done/"
    pages = {mail["To"]: link_in(mail).split("/")[4] for mail in smtp.deliver()}
    assert pages == {VERA: "password", "nina@example.com": "invitation"}


def test_resets_cannot_flood_a_mailbox(vera, smtp):
    for _ in range(5):
        assert ask_for_reset(VERA).status_code == 302
        smtp.deliver()
    assert len(smtp.messages) == 3
    assert "Wait a minute" in ask_for_reset(VERA).text
