import logging
import os
from html import unescape

import psycopg
import pytest
from django.core.exceptions import BadRequest, PermissionDenied
from django.db import OperationalError, connection
from django.http import Http404
from django.test import Client
from django.urls import path

from shibumi_roles import urls
from shibumi_roles.api import tokens
from shibumi_roles.static_files import static
from shibumi_roles.urls import handler400, handler403, handler404, handler500  # noqa: F401
from tests.factories import person

FAULTS = {"400": BadRequest, "403": PermissionDenied, "404": Http404, "500": ValueError}
BEHIND_A_PROXY = """
from django.core.mail import send_mail
from django.core.management import call_command
from django.test import Client

call_command("check", deploy=True, fail_level="WARNING")
send_mail("Hello", "Hello", None, ["ada@example.com"])
direct = Client(headers={"Host": "127.0.0.1:8000"})
print(direct.get("/healthz").status_code, direct.get("/accounts/login/")["Location"])
page = Client(headers={"Host": "roles.example.com", "X-Forwarded-Proto": "https"}).get("/accounts/login/")
print(page.status_code, page["Strict-Transport-Security"])
"""


def fail(request, status):
    raise FAULTS[status](f"Hush at {request.get_full_path()}")


urlpatterns = [path("fail/<status>/", fail), *urls.urlpatterns]


@pytest.fixture
def visitor(db, settings):
    settings.ROOT_URLCONF = __name__
    client = Client(enforce_csrf_checks=True, raise_request_exception=False)
    client.force_login(person("ada"))
    return client


@pytest.fixture
def log(monkeypatch, tmp_path):
    """What the product's own handler writes."""
    (handler,) = [handler for handler in logging.getLogger().handlers if handler.name == "stderr"]
    with (file := tmp_path / "log").open("w") as stream:
        monkeypatch.setattr(handler, "stream", stream)
        yield file.read_text


@pytest.fixture
def lax_umask():
    before = os.umask(0)
    yield
    os.umask(before)


def test_an_https_installation_passes_the_deployment_check_and_keeps_its_files_private(
    installation, lax_umask, monkeypatch
):
    monkeypatch.delenv("DJANGO_ALLOW_ASYNC_UNSAFE", raising=False)  # The browser tests set it.
    assert installation.run("create_user", "ada@example.com").returncode == 0
    seen = installation.run("shell", "-v0", "-c", BEHIND_A_PROXY, SITE_URL="https://roles.example.com")
    assert seen.stdout.splitlines() == [
        "System check identified no issues (3 silenced).",
        "200 https://roles.example.com/accounts/login/",
        "200 max-age=31536000",
    ], seen.stderr

    made = [installation.folder, *installation.folder.rglob("*")]
    assert any(file.suffix == ".eml" for file in made)
    assert [file.name for file in made if file.stat().st_mode & 0o077] == []


def test_every_error_is_a_styled_page_and_the_same_words_as_text_for_htmx(visitor, settings):
    settings.DATA_UPLOAD_MAX_NUMBER_FIELDS = 2
    visitor.cookies[settings.CSRF_COOKIE_NAME] = "x" * 32
    for status, words, url, form, headers in [
        (400, "could not read", "/fail/400/", None, {}),
        (400, "SITE_URL", "/", None, {"Host": "other.example.com"}),
        (400, "smaller parts", "/accounts/logout/", dict.fromkeys("abcde", "1"), {}),
        (403, "rights", "/fail/403/", None, {}),
        (403, "out of date", "/accounts/logout/", {"a": "1"}, {}),
        (404, "does not exist", "/fail/404/", None, {}),
        (404, "does not exist", "/no/such/page/", None, {}),
        (500, "has logged why", "/fail/500/", None, {}),
    ]:
        ask = visitor.post if form else visitor.get
        page, text = (ask(url, form, headers=headers | more) for more in ({}, {"HX-Request": "true"}))
        assert (page.status_code, text.status_code) == (status, status), url
        assert text["Content-Type"].startswith("text/plain")
        assert words in text.text
        assert text.text in unescape(page.text)
        assert static("site.css") in page.text
        assert "Content-Security-Policy" in page
        assert "Hush" not in page.text


@pytest.mark.parametrize(
    ("cause", "status", "heading"),
    [(None, 500, "Something went wrong"), (psycopg.OperationalError(), 503, "Not available just now")],
)
def test_the_page_for_a_fault_needs_no_database(visitor, cause, status, heading):
    def broken(*arguments):
        raise OperationalError("gone") from cause

    with connection.execute_wrapper(broken):
        page = visitor.get("/")
    assert page.status_code == status
    assert f"<h1>{heading}</h1>" in page.text


def test_a_failed_request_is_logged_without_the_code_and_state_in_its_address(visitor, log):
    visitor.get("/fail/500/?code=s3cr3t&state=s3cr3t&page=2")
    assert "ValueError: Hush at /fail/500/?code=[hidden]&state=[hidden]&page=2" in log()
    assert "s3cr3t" not in log()


def test_no_kind_of_token_is_in_a_message_or_a_traceback(db, log):
    api_token = tokens.create(person("ada"), "Sync")
    texts = [
        "/accounts/invitation/s3cr3t/",
        "/accounts/password/reset/key/1-s3cr3t/",
        "/accounts/login/?next=%2Faccounts%2Finvitation%2Fs3cr3t%2F",
        "/accounts/login/?next=%252Faccounts%252Finvitation%252Fs3cr3t",
        "/accounts/login/?next=/callback/%3Fstate%3Ds3cr3t%26code%3Ds3cr3t",
        "code=s3cr3t&grant_type=authorization_code",
        '{"id_token": "s3cr3t.s3cr3t"}',
        "Authorization: Bearer s3cr3t.s3cr3t.s3cr3t",
        api_token,
    ]
    for text in texts:
        logging.getLogger("django.request").error("Failed: %s", text, exc_info=ValueError(text))
    assert log().count("[hidden]") == 2 * len(texts)
    assert "s3cr3t" not in log()
    assert api_token[-20:] not in log()


def test_a_browser_asks_within_a_minute_whether_a_script_has_changed(client):
    script = client.get("/static/js/requests.js")
    assert script["Cache-Control"] == "max-age=60, public"
    for version, status in [(script["ETag"], 304), ('"older"', 200)]:
        assert client.get("/static/js/requests.js", headers={"If-None-Match": version}).status_code == status


def test_the_demos_stylesheet_is_served_by_the_demo_alone(client, settings):
    addresses = ["/static/demo/demo.css", static("demo/demo.css"), "/assets/000000000000/demo/demo.css"]
    assert [client.get(address).status_code for address in addresses] == [404] * 3
    settings.ROOT_URLCONF = "shibumi_roles.demo.urls"
    assert [client.get(address).status_code for address in addresses] == [200] * 3
    assert "Go to Home" in client.get("/no/such/page/").text
