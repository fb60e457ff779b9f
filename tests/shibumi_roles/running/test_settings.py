import email
import runpy
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.mail import send_mail
from django.db import OperationalError, connection

from shibumi_roles import data_folder, settings


@pytest.fixture
def load(monkeypatch, tmp_path):
    def load(**variables):
        for name, value in {"SHIBUMI_DATA_DIR": str(tmp_path), **variables}.items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(settings.__file__)

    return load


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SITE_URL", "roles.example.com"),
        ("SITE_URL", "https://example.com/roles"),
        ("SITE_URL", "https://example.com:99999"),
        ("DATABASE_URL", "mysql://me:hunter2@db.example.com/roles"),
        ("DATABASE_URL", "postgres://me:hunter2@db.example.com:port/roles"),
        ("DATABASE_URL", "postgres://me:hunter2@db.example.com/"),
        ("DATABASE_URL", "sqlite:///:memory:"),
        ("EMAIL_URL", "mail.example.com"),
        ("EMAIL_URL", "smtp://me:hunter2@mail.example.com:port"),
        ("DEFAULT_FROM_EMAIL", "nobody"),
        ("DEFAULT_FROM_EMAIL", "a@example.com\nBcc: b@example.com"),
        ("SHIBUMI_INVITATIONS_PER_HOUR", "-1"),
        ("SHIBUMI_INVITATION_DOMAINS", "ada@example.com"),
        ("SHIBUMI_DATA_DIR", __file__),
    ],
)
def test_a_bad_value_is_named_in_one_line_that_holds_no_password(load, name, value):
    with pytest.raises(ImproperlyConfigured, match=rf"\A{name} .*\Z") as refusal:
        load(**{name: value})
    assert "hunter2" not in str(refusal.value)


def test_the_site_address_gives_the_host_the_origin_and_the_sender(load):
    loaded = load(SITE_URL="HTTPS://Roles.Example.com:443/")
    assert loaded["ALLOWED_HOSTS"] == ["roles.example.com"]
    assert loaded["CSRF_TRUSTED_ORIGINS"] == ["https://roles.example.com"]
    assert loaded["DEFAULT_FROM_EMAIL"] == "Shibumi Roles <no-reply@roles.example.com>"


def test_empty_variables_count_as_unset(load):
    loaded = load(SITE_URL="", DEBUG="", SECRET_KEY="", EMAIL_URL="")
    assert (loaded["SITE_URL"], loaded["DEBUG"]) == ("http://127.0.0.1:8000", False)
    assert "SECURE_HSTS_SECONDS" not in loaded


def test_a_mail_server_gets_its_usual_port_and_a_time_out(load):
    loaded = load(EMAIL_URL="smtp+tls://me%40example.com:p%2Fw@mail.example.com")
    names = ["HOST_USER", "HOST_PASSWORD", "HOST", "PORT", "USE_TLS", "TIMEOUT"]
    assert [loaded[f"EMAIL_{name}"] for name in names] == [
        "me@example.com",
        "p/w",
        "mail.example.com",
        587,
        True,
        20,
    ]


def test_the_data_folder_is_made_private_but_a_shared_one_is_left_alone(load, tmp_path):
    tmp_path.chmod(0o1777)
    with pytest.raises(ImproperlyConfigured, match="shared"):
        load()
    assert tmp_path.stat().st_mode & 0o777 == 0o777
    tmp_path.chmod(0o755)
    load()
    assert tmp_path.stat().st_mode & 0o777 == 0o700


def test_everyone_who_starts_at_once_gets_the_same_secret_key(tmp_path):
    with ThreadPoolExecutor(16) as pool:
        (key,) = set(pool.map(data_folder.secret_key, [tmp_path] * 64))
    assert len(key) >= 50
    assert (tmp_path / "secret_key").stat().st_mode & 0o777 == 0o600


def test_with_no_server_each_mail_is_a_file(load, settings):
    loaded = load()
    settings.EMAIL_BACKEND, settings.MAIL_DIR = loaded["EMAIL_BACKEND"], loaded["MAIL_DIR"]
    for subject in ("First", "Second"):
        send_mail(subject, "Hello", None, ["ada@example.com"])
    files = sorted(settings.MAIL_DIR.glob("*.eml"))
    assert [email.message_from_bytes(file.read_bytes())["Subject"] for file in files] == ["First", "Second"]


def test_healthz_answers_anyone_at_any_host_while_the_database_does(db, client):
    def broken(*arguments):
        raise OperationalError("gone")

    assert client.get("/healthz", headers={"Host": "other.example.com"}).content == b"ok\n"
    assert client.get("/accounts/login/", headers={"Host": "other.example.com"}).status_code == 400
    with connection.execute_wrapper(broken):
        assert client.get("/healthz").status_code == 503


@pytest.mark.parametrize("path", ["/accounts/login/", "/no/such/page", "/static/mark.svg"])
def test_every_answer_carries_a_strict_content_policy(db, client, path):
    policy = client.get(path)["Content-Security-Policy"]
    assert policy.startswith("default-src 'self';")
    assert "unsafe" not in policy
