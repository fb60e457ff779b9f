import threading
from datetime import timedelta

import pytest

from participants.mail import oauth, pacing
from participants.models import MailServer
from shibumi_roles import mail_settings
from tests.participants.mail.servers import TokenService

SIGN_IN = "roles:p%2Fw%23%40%3F@"


@pytest.fixture
def trusted(certificate, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))


@pytest.fixture
def tokens(strict, point_at, monkeypatch):
    oauth.forget_tokens()
    with TokenService() as service:
        threading.Thread(target=service.serve_forever, args=[0.01]).start()
        for name, value in {"TOKEN_URL": service.url, "CLIENT_ID": "app", "CLIENT_SECRET": "s3cret"}.items():
            monkeypatch.setenv(f"SHIBUMI_MAIL_OAUTH_{name}", value)
        point_at(strict, "smtp://roles%40example.com@")
        yield service
        service.shutdown()


@pytest.mark.parametrize(("offered", "encrypted"), [("starttls", True), ("none", False)])
def test_plain_smtp_is_encrypted_whenever_the_server_offers_it(strict, invite, offered, encrypted):
    strict.start(offered)
    invite(1)
    assert (len(strict.deliver()), strict.sign_ins) == (1, [encrypted])


@pytest.mark.parametrize(("sign_in", "arrivals"), [("", 1), (SIGN_IN, 0)])
def test_broken_tls_is_done_without_only_if_there_is_no_password(strict, invite, point_at, sign_in, arrivals):
    strict.tls.sni_callback = lambda *arguments: 80  # The alert for an internal error.
    point_at(strict, f"smtp://{sign_in}")
    invite(1)
    assert (len(strict.deliver()), strict.sign_ins) == (arrivals, [])


@pytest.mark.parametrize(
    ("scheme", "tls", "on_465"),
    [
        ("smtp+tls", "starttls", False),
        ("smtps", "starttls", False),
        ("smtps", "implicit", True),
        ("smtp+ssl", "implicit", False),
    ],
)
def test_required_tls_checks_the_certificate(
    strict, invite, point_at, monkeypatch, request, scheme, tls, on_465
):
    if on_465:  # A test cannot count on having that port.
        monkeypatch.setattr(mail_settings, "IMPLICIT_TLS_PORT", strict.port)
    strict.start(tls)
    point_at(strict, f"{scheme}://{SIGN_IN}")
    invite(1)
    assert (strict.deliver(), strict.sign_ins) == ([], [])
    assert "CERTIFICATE_VERIFY_FAILED" in MailServer.current().last_reply
    request.getfixturevalue("trusted")
    pacing.end_pause()
    assert (len(strict.deliver()), strict.sign_ins) == (1, [True])


def test_required_tls_is_never_done_without(strict, invite, point_at):
    strict.start("none")
    point_at(strict, f"smtp+tls://{SIGN_IN}")
    invite(1)
    assert (strict.deliver(), strict.sign_ins) == ([], [])
    assert "STARTTLS" in MailServer.current().last_reply


@pytest.mark.parametrize(
    ("site", "name"),
    [
        ("https://roles.example.com:8443", "roles.example.com"),
        ("http://127.0.0.1:8000", "[127.0.0.1]"),
        ("http://[::1]", "[IPv6:::1]"),
    ],
)
def test_the_greeting_names_the_site(strict, invite, settings, site, name):
    settings.SITE_URL = site
    invite(1)
    strict.deliver()
    assert strict.greetings == {name}


def test_a_token_is_used_until_it_nearly_ends(trusted, tokens, strict, invite, time_machine):
    for name in ("first", "second"):
        invite(1, name)
        assert len(strict.deliver()) == 1
    scope = "https://outlook.office365.com/.default"
    form = {"grant_type": "client_credentials", "client_id": "app", "client_secret": "s3cret", "scope": scope}
    assert tokens.forms == [form]
    time_machine.move_to(timedelta(minutes=59))
    strict.token = "token-2"
    invite(1)
    assert (len(strict.deliver()), strict.sign_ins) == (1, [True] * 3)


def test_a_refused_secret_or_token_keeps_the_mail_and_says_why(trusted, tokens, strict, invite):
    tokens.secret, strict.token = "another", "token-2"
    invite(3)
    for reply in ("401 invalid_client The secret has expired.", "535 5.7.8"):
        assert strict.deliver() == []
        assert reply in MailServer.current().last_reply
        tokens.secret = "s3cret"
        pacing.end_pause()
    assert (len(strict.deliver()), len(strict.sign_ins)) == (3, 2)


def test_no_token_goes_to_a_server_that_is_not_trusted(tokens, strict, invite):
    invite(1)
    assert (strict.deliver(), strict.sign_ins) == ([], [])
