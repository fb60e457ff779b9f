from io import StringIO

import pytest
from django.contrib.auth import get_user
from django.core.management import CommandError, call_command
from django.test import Client

from participants import actions
from tests.factories import PASSWORD, by, mention, person
from tests.identity import code_for, enrol
from tests.pages import Visitor
from tests.shibumi_roles.accounts.test_sign_in import NEW_PASSWORD, VERA, ask_for_reset, sign_in
from tests.smtp import link_in

ASK, ENROL = "/accounts/two-step/", "/accounts/two-step/on/"


def signed_in(address=VERA):
    sign_in(client := Client(), address)
    return client


def gets_in_with(code):
    (client := signed_in()).post(ASK, {"code": code})
    return get_user(client).is_authenticated


def test_each_code_works_once_and_guessing_is_paused(db):
    person("vera")
    elsewhere, client = signed_in(), signed_in()
    assert "That code is wrong" in client.post(ENROL, {"code": "no"}).text
    key, codes = enrol(client)
    assert get_user(client).is_authenticated
    assert not get_user(elsewhere).is_authenticated
    assert client.post(ENROL, {"code": code_for(key)}).url == "/accounts/two-step/codes/"
    assert client.get("/accounts/two-step/codes/download/").text.split() == codes

    waiting = signed_in()
    assert waiting.get("/").url.startswith("/accounts/login/")
    assert "This field is required" in waiting.post(ASK).text
    waiting.post("/accounts/logout/")
    assert waiting.get(ASK).url == "/accounts/login/"

    for code in (code_for(key), codes[0]):
        assert [gets_in_with(code), gets_in_with(code)] == [True, False]
    fresh = client.post("/accounts/two-step/codes/new/", follow=True).context["unused_codes"]
    assert [gets_in_with(codes[1]), gets_in_with(fresh[0])] == [False, True]
    waiting = signed_in()
    for _ in range(5):
        waiting.post(ASK, {"code": "wrong"})
    assert not gets_in_with(fresh[1])


def test_a_password_reset_does_not_skip_the_code(db, smtp, client):
    person("vera")
    key, _ = enrol(signed_in())
    ask_for_reset(VERA)
    form = client.get(link_in(smtp.deliver()[0])).url
    assert client.post(form, NEW_PASSWORD).url == ASK
    assert not get_user(client).is_authenticated
    assert client.post(ASK, {"code": code_for(key)}).url == "/"


def test_later_changes_ask_again_and_then_a_password_is_not_enough(db, time_machine):
    time_machine.move_to("2027-01-04")
    root = person("vera", is_superuser=True)
    client = signed_in()
    time_machine.shift(3600)
    assert client.get(ENROL).url.startswith("/accounts/confirm/")
    client.post("/accounts/confirm/", {"password": PASSWORD})
    key, _ = enrol(client)

    time_machine.shift(3600)
    client.post("/accounts/confirm/", {"password": PASSWORD})
    for page in ("codes/", "codes/download/", "codes/new/", "off/"):
        assert client.get(ASK + page).url.startswith("/accounts/two-step/confirm/")
    client.post("/accounts/two-step/off/")
    client.post("/accounts/two-step/confirm/", {"code": code_for(key), "next": "/accounts/two-step/off/"})
    assert get_user(signed_in()) == root
    history = Visitor(root).reads("all_history")
    assert "turned on two-step sign-in" in history
    assert "turned off two-step sign-in" in history


def test_where_it_is_required_nothing_opens_before_enrolling(scene, settings, smtp):
    settings.REQUIRE_MFA = True
    client, pages = signed_in(scene.root.email), ["/", "/admin/", "/api/graphql", "/accounts/tokens/"]

    def query():
        return client.post("/api/graphql", {"query": "{ __typename }"}, content_type="application/json")

    assert {client.get(page).url for page in pages} == {ENROL}
    assert client.post("/accounts/tokens/", {"name": "Script"}).url == ENROL
    assert client.get("/", headers={"HX-Request": "true"}).status_code == query().status_code == 403
    enrol(client)
    assert {client.get(page).status_code for page in pages} == {query().status_code} == {200}
    client.post("/accounts/two-step/off/")
    assert client.get("/").url == ENROL

    actions.add(scene.project.pk, [mention("nina@example.com")], ["viewer"], actor=by(scene.owner))
    landed = Client().post(link_in(smtp.deliver()[0]), {"name": "Nina", "password": PASSWORD}, follow=True)
    assert "Your organisation requires it" in landed.text


def test_an_operator_lets_a_locked_out_user_back_in(db, monkeypatch):
    def run(*arguments, typed=""):
        monkeypatch.setattr("sys.stdin", StringIO(typed))
        call_command(*arguments, stdout=StringIO())

    person("vera")
    with pytest.raises(CommandError, match="does not use two-step"):
        run("reset_mfa", VERA)
    enrol(phone := signed_in())
    run("reset_mfa", VERA)
    assert not get_user(phone).is_authenticated
    assert get_user(laptop := signed_in()).is_authenticated

    with pytest.raises(CommandError, match="too common"):
        run("set_password", VERA, "--password-stdin", typed="password123")
    with pytest.raises(CommandError, match="no terminal"):
        run("set_password", VERA)
    run("set_password", VERA, "--password-stdin", typed="another long phrase\n")
    assert not get_user(laptop).is_authenticated
    assert sign_in(laptop, password="another long phrase").url == "/"
