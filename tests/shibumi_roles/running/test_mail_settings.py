from pathlib import Path

import pytest
from django.core.exceptions import ImproperlyConfigured

from shibumi_roles import environment, mail_settings

OAUTH = {"TOKEN_URL": "https://login.example.com/token", "CLIENT_ID": "app", "CLIENT_SECRET": "hunter2"}


@pytest.fixture(params=["EMAIL_URL", "DATABASE_URL"])
def read(request, monkeypatch):
    """The password and the host that are read from either address."""

    def read(password):
        if request.param == "EMAIL_URL":
            monkeypatch.setenv("EMAIL_URL", f"smtp://me:{password}@example.com")
            return [mail_settings.server()[name] for name in ("EMAIL_HOST_PASSWORD", "EMAIL_HOST")]
        monkeypatch.setenv("DATABASE_URL", f"postgres://me:{password}@example.com/roles")
        return [environment.database(Path())[name] for name in ("PASSWORD", "HOST")]

    return read


@pytest.mark.parametrize("start", ["a/", "12/", "/", "a@b/", "12?", "12/a#", "a@b#c/", "12/a?"])
def test_a_password_that_would_be_misread_is_refused_with_the_cure(read, start):
    with pytest.raises(ImproperlyConfigured, match="%2F for /") as refusal:
        read(f"{start}hunter2")
    assert "hunter2" not in str(refusal.value)


def test_an_encoded_password_and_a_bare_at_sign_are_read(read):
    assert read("a%2F%3F%23%40%25") == ["a/?#@%", "example.com"]
    assert read("a@b") == ["a@b", "example.com"]


@pytest.mark.parametrize(
    "rest", ["me:a#b@host/roles", "host/roles?user=me@host&sslrootcert=/etc/a@b/c", "/roles?host=/run/pg@15/"]
)
def test_database_addresses_that_are_read_rightly_are_not_refused(monkeypatch, rest):
    monkeypatch.setenv("DATABASE_URL", f"postgres://{rest}")
    assert environment.database(Path())["NAME"] == "roles"


@pytest.mark.parametrize(
    ("port", "expected"),
    [(":465", (465, False, True)), (":2525", (2525, True, None)), ("", (587, True, None))],
)
def test_smtps_is_implicit_tls_on_465_and_starttls_elsewhere(monkeypatch, port, expected):
    monkeypatch.setenv("EMAIL_URL", f"smtps://example.com{port}")
    assert tuple(mail_settings.server().get(f"EMAIL_{n}") for n in ("PORT", "USE_TLS", "USE_SSL")) == expected


@pytest.mark.parametrize(
    "sender",
    ["a@example.com, b@example.com", "Acme, Inc <a@example.com>", "a@example..com", "zoë@example.com", "a@"],
)
def test_a_sender_that_no_mail_could_carry_is_refused(monkeypatch, sender):
    monkeypatch.setenv("DEFAULT_FROM_EMAIL", sender)
    with pytest.raises(ImproperlyConfigured, match="DEFAULT_FROM_EMAIL"):
        mail_settings.sender("https://example.com")


@pytest.mark.parametrize(
    "sender", ['"Acme, Inc." <a+b@example.com>', "Zoë <z@bücher.example>", "root@localhost"]
)
def test_a_sound_sender_is_kept(monkeypatch, sender):
    monkeypatch.setenv("DEFAULT_FROM_EMAIL", sender)
    assert mail_settings.sender("https://example.com") == sender


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SHIBUMI_MAIL_OAUTH_CLIENT_ID", ""),
        ("SHIBUMI_MAIL_OAUTH_TOKEN_URL", "http://login.example.com/token"),
        ("EMAIL_URL", "smtp://me:hunter2@example.com"),
        ("EMAIL_URL", "smtp://example.com"),
    ],
)
def test_oauth_that_is_half_set_up_is_refused(monkeypatch, name, value):
    monkeypatch.setenv("EMAIL_URL", "smtp://me@example.com")
    for key, sound in OAUTH.items():
        monkeypatch.setenv(f"SHIBUMI_MAIL_OAUTH_{key}", sound)
    assert mail_settings.server()["EMAIL_OAUTH"]["client_id"] == "app"
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=f"^{name} must"):
        mail_settings.server()
