import os
from datetime import UTC, datetime

import pytest
from django.contrib.auth import get_user
from django.core.mail import send_mail
from django.core.management import CommandError, call_command
from django.test import Client

from participants.actors import operator
from participants.models import User
from participants.standing import set_standing
from shibumi_roles.demo import letters
from tests.factories import person

AMARA = {"email": "amara@example.com"}


@pytest.fixture
def amara(db):
    return person("amara", "Amara Okafor")


def test_the_main_settings_have_no_one_click_sign_in_and_no_mailbox(client, amara):
    assert client.post("/demo/sign-in/", AMARA).status_code == 404
    assert "Amara" not in client.get("/accounts/login/").text
    client.force_login(amara)
    assert client.get("/demo/mailbox/").status_code == 404
    assert client.get("/demo/people/").status_code == 404


def test_the_command_refuses_to_fill_a_real_database(db):
    with pytest.raises(CommandError, match="apart from real data"):
        call_command("demo")
    assert not User.objects.exists()


@pytest.mark.parametrize(
    ("wanted", "reached"), [("", "/"), ("/a/b/", "/a/b/"), ("//example.org/", "/"), ("nowhere", "/")]
)
def test_one_click_signs_in_and_stays_on_the_site(demo_pages, client, amara, wanted, reached):
    assert "Amara Okafor" in client.get("/accounts/login/").text
    assert client.post("/demo/sign-in/", {**AMARA, "next": wanted}).url == reached
    assert get_user(client) == amara


def test_one_click_needs_a_post_with_a_token_from_this_machine(demo_pages, client, amara):
    assert client.get("/demo/sign-in/", AMARA).status_code == 405
    assert Client(enforce_csrf_checks=True).post("/demo/sign-in/", AMARA).status_code == 403
    assert client.post("/demo/sign-in/", AMARA, REMOTE_ADDR="192.0.2.1").status_code == 403
    assert client.get("/demo/mailbox/", REMOTE_ADDR="192.0.2.1").status_code == 403
    assert get_user(client).is_anonymous


def test_one_click_is_only_for_active_sample_people(demo_pages, client):
    martin = person("martin", "Martin Keller")
    assert martin.name in client.get("/demo/people/").text
    set_standing(martin.pk, is_active=False, actor=operator())
    for user in (martin, person("otto", "Otto Berg")):
        assert client.post("/demo/sign-in/", {"email": user.email}).status_code == 404
        assert user.name not in client.get("/demo/people/").text


def test_the_mailbox_shows_mail_as_text_with_links_to_the_present_port(demo_pages, client, settings):
    assert "No mail yet" in client.get("/demo/mailbox/").text
    send_mail("Für <b>Inês</b>", "<i>Open</i>\nhttp://127.0.0.1:9/a/b/\n", None, ["ines@example.com"])
    assert "Für &lt;b&gt;Inês" in client.get("/demo/mailbox/").text
    (key,) = letters.files()
    page = client.get(f"/demo/mailbox/{key}/").text
    assert "&lt;i&gt;Open" in page
    assert f'<a href="{settings.SITE_URL}/a/b/">' in page
    assert client.get("/demo/mailbox/other/").status_code == 404


def test_the_mailbox_names_the_time_zone_that_its_times_are_in(demo_pages, client, amara):
    send_mail("Hello", "Plain", None, ["ines@example.com"])
    ((key, path),) = letters.files().items()
    sent = datetime(2026, 3, 1, 20, 30, tzinfo=UTC).timestamp()
    os.utime(path, (sent, sent))
    assert "1 Mar, 20:30 UTC" in client.get("/demo/mailbox/").text
    User.objects.filter(pk=amara.pk).update(time_zone="Asia/Tokyo")
    client.force_login(amara)
    assert "2 Mar, 05:30 JST" in client.get("/demo/mailbox/").text
    assert "2 Mar 2026, 05:30 JST" in client.get(f"/demo/mailbox/{key}/").text


def test_the_mailbox_frames_the_html_mail_and_lets_it_run_nothing(demo_pages, client):
    html = '<a href="http://127.0.0.1:9/a/?item=1" style="color: red">Open</a>'
    send_mail("Hello", "Plain", None, ["ines@example.com"], html_message=html)
    (key,) = letters.files()
    framed = f"/demo/mailbox/{key}/html/"
    assert f'src="{framed}"' in client.get(f"/demo/mailbox/{key}/").text
    mail = client.get(framed)
    assert '<a target="_top" href="/a/?item=1" style="color: red">' in mail.text
    assert mail["Content-Security-Policy"].startswith("default-src 'none'; style-src 'unsafe-inline';")
    assert client.get(framed, REMOTE_ADDR="192.0.2.1").status_code == 403
