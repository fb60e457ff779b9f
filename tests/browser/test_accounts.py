from playwright.sync_api import expect

from participants import actions
from tests.browser.checks import assert_accessible
from tests.factories import PASSWORD, by, mention
from tests.smtp import link_in

NEW = "nina@example.com"


def test_a_newcomer_accepts_signs_out_resets_and_signs_in(page, site, scene, smtp):
    actions.add(scene.project.pk, [mention(NEW)], ["viewer"], actor=by(scene.owner))
    referrers = set()
    page.on("request", lambda request: referrers.add(request.headers.get("referer", "")))
    page.goto(link_in(smtp.deliver()[0]))
    assert_accessible(page)
    page.get_by_label("Your name").fill("Nina Okafor")
    page.get_by_label("Password").fill("a first long phrase")
    page.get_by_role("button", name="Set up account").click()
    expect(page).to_have_url(f"{site}/items/{scene.project.pk}/")
    assert not [referrer for referrer in referrers if "invitation" in referrer]

    page.goto("/accounts/logout/")
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_text("You are signed out.")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("link", name="Forgot your password?").click()
    expect(page.get_by_role("heading", name="Reset your password")).to_be_visible()
    page.get_by_label("Email").fill(NEW)
    page.get_by_role("button", name="Send the link").click()
    expect(page.get_by_role("heading", name="Check your mail")).to_be_visible()
    page.goto(link_in(smtp.deliver()[0]))
    assert_accessible(page)
    page.get_by_label("New password").fill(PASSWORD)
    page.get_by_label("Once more").fill(PASSWORD)
    page.get_by_role("button", name="Save and sign in").click()
    expect(page).to_have_url(f"{site}/")

    page.context.clear_cookies()
    page.goto(f"/items/{scene.project.pk}/")
    page.get_by_label("Email").fill(NEW)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    expect(page).to_have_url(f"{site}/items/{scene.project.pk}/")
