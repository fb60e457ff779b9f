import re

from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.factories import give
from tests.shibumi_roles.workspace.test_figures import works  # noqa: F401


def test_a_presentation_shows_a_slide_at_a_time_and_prints_one_a_page(page, sign_in, works):  # noqa: F811
    give(works.user, "viewer", works.program)
    sign_in(works.user)
    page.goto(works.board.get_absolute_url())
    showing = page.locator(".slide:visible h2")
    expect(showing).to_have_text(["All"])
    page.get_by_role("button", name="Next").click()
    page.keyboard.press("ArrowRight")
    expect(showing).to_have_text(["By status"])
    page.reload()
    expect(showing).to_have_text(["By status"])
    assert_accessible(page)
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 3
