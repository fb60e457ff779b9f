"""A real Chromium on a live server. A script error, a console error or a policy breach fails the test."""

import os
import re
import shutil
import time
from urllib.parse import urlsplit

import pytest
from django.core.signals import request_finished, request_started
from django.db import connections
from django.test import Client
from playwright.sync_api import Locator, Page, expect

from shibumi_roles import static_files

# The headless shell builds no browser window around each page, and so takes half the time.
BROWSERS = [
    "chromium-headless-shell",
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
REPORT_BREACHES = """document.addEventListener("securitypolicyviolation", event => reportError(new Error(
    `Content-Security-Policy: ${event.violatedDirective} blocked ${event.blockedURI}`
    + ` at ${event.sourceFile}:${event.lineNumber}`)))"""
PATIENCE_MS = 15_000
REFUSED = re.compile(r"Failed to load resource: the server responded with a status of 4\d\d")


@pytest.fixture(scope="session")
def chromium():
    names = [os.environ["CHROMIUM"]] if os.environ.get("CHROMIUM") else BROWSERS
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("No Chromium found: install it (apt-get install chromium), or set CHROMIUM to its path.")
    return path


@pytest.fixture(scope="session")
def browser_type_launch_args(chromium, browser_type_launch_args):
    return {**browser_type_launch_args, "executable_path": chromium, "args": QUIET}


@pytest.fixture(scope="session")
def playwright(chromium, django_db_setup, playwright):
    """Playwright keeps an event loop running in this thread, which Django mistakes for async code."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        yield playwright
        connections.close_all()


@pytest.fixture(scope="session")
def browser_context_args(browser_context_args, live_server):
    return {**browser_context_args, "base_url": live_server.url, "viewport": {"width": 1280, "height": 800}}


@pytest.fixture(autouse=True)
def _no_quicker_than_the_scripts(monkeypatch):
    """Playwright would click and type as soon as an element is drawn, before the page's scripts have run."""

    def once_loaded(act):
        def waiting(locator, *arguments, **options):
            locator.wait_for(state="attached")
            locator.page.wait_for_load_state()
            return act(locator, *arguments, **options)

        return waiting

    for name in ("click", "fill", "press", "check", "set_input_files"):
        monkeypatch.setattr(Locator, name, once_loaded(getattr(Locator, name)))


@pytest.fixture(autouse=True)
def _no_leaving_before_the_scripts(monkeypatch):
    """A page's script marks its history entry, and Playwright would take that for the end of going back."""

    def once_loaded(go):
        def waiting(page, **options):
            page.wait_for_load_state()
            return go(page, **options)

        return waiting

    for name in ("go_back", "go_forward", "reload"):
        monkeypatch.setattr(Page, name, once_loaded(getattr(Page, name)))


@pytest.fixture
def site(live_server, transactional_db, settings):
    """The live server's address. The database is emptied only once its last request has ended."""
    settings.SITE_URL = live_server.url
    running = []

    def started(**signal):
        running.append(signal)

    def finished(**signal):
        del running[-1:]

    request_started.connect(started)
    request_finished.connect(finished)
    yield live_server.url
    deadline = time.monotonic() + 5
    while running and time.monotonic() < deadline:
        time.sleep(0.01)
    request_started.disconnect(started)
    request_finished.disconnect(finished)


@pytest.fixture
def browser_errors():
    """What went wrong in any page so far. A test that means to cause an error clears it."""
    errors = []
    yield errors
    assert not errors, "\n".join(errors)


@pytest.fixture
def new_context(site, browser_errors, new_context):
    """Call it for a second person's browser, watched like the first."""

    def note_console_error(message):
        url = message.location["url"]
        # The browser reports every refusal, though only a missing static file is never meant.
        is_refusal = REFUSED.match(message.text) and not static_files.ADDRESS.fullmatch(urlsplit(url).path)
        if message.type == "error" and not is_refusal:
            browser_errors.append(f"Console: {message.text} at {url}")

    def watched(**options):
        context = new_context(**options)
        context.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)
        context.add_init_script(REPORT_BREACHES)
        context.on("weberror", lambda event: browser_errors.append(event.error.stack or event.error.message))
        context.on("console", note_console_error)
        return context

    return watched


@pytest.fixture
def sign_in(context, site, settings):
    """sign_in(user) signs `page` in without the form; sign_in(user, other_context) another browser."""

    def sign_in(user, context=context):
        client = Client()
        client.force_login(user)
        name = settings.SESSION_COOKIE_NAME
        context.add_cookies([{"name": name, "value": client.cookies[name].value, "url": site}])

    return sign_in
