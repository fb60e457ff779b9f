"""The checks that the other browser tests lean on do fail when they should."""

import pytest
from django.http import HttpResponse
from django.urls import path

from shibumi_roles.static_files import static
from tests.browser.checks import assert_accessible

PAGE = """<!DOCTYPE html><html lang="en"><title>Sample</title><link rel="icon" href="/static/mark.svg">
<main><h1>{}</h1>{}</main></html>"""
FAULTS = {
    "none": "",
    "script": "<script>document.title = 'Ran'</script>",
    "style": '<p style="color: red">Red</p>',
    "label": "<input>",
}
urlpatterns = [
    path("<fault>/", lambda request, fault: HttpResponse(PAGE.format(request.user, FAULTS[fault])))
]
pytestmark = pytest.mark.urls(__name__)


def test_a_sound_page_passes_and_a_field_without_a_label_does_not(scene, page, sign_in):
    sign_in(scene.viewer)
    page.goto("/none/")
    assert page.inner_text("h1") == "Vera Lind"
    assert page.request.get("/static/mark.svg").ok
    assert_accessible(page)

    page.goto("/label/")
    with pytest.raises(AssertionError, match="label: <input>"):
        assert_accessible(page)


def test_inline_code_is_blocked_and_it_and_errors_are_noticed(scene, page, sign_in, browser_errors):
    sign_in(scene.viewer)
    for fault in ("script", "style"):
        with page.expect_event("pageerror"):
            page.goto(f"/{fault}/")
        assert page.title() == "Sample"
    with page.expect_event("pageerror"):
        page.evaluate("setTimeout(() => missing())")

    script, style, error = (error for error in browser_errors if not error.startswith("Console:"))
    assert "script-src" in script
    assert "style-src" in style
    assert "missing is not defined" in error
    browser_errors.clear()

    page.evaluate("console.warn('Odd'); console.error('Broken')")
    for url in ("/no/such/page", static("missing.js")):
        with page.expect_console_message():
            page.evaluate("url => fetch(url)", url)
    logged, missing = browser_errors
    assert "Broken" in logged
    assert static("missing.js") in missing
    browser_errors.clear()
