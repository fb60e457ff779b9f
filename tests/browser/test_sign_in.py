from playwright.sync_api import expect

from participants import actions
from tests.browser.checks import assert_accessible
from tests.factories import by, mention
from tests.identity import code_for


def test_a_newcomer_comes_through_the_provider_enrols_and_returns(page, site, scene, provider, settings):
    settings.REQUIRE_MFA = True
    provider.knows("nina@example.com", name="Nina Okafor")
    actions.add(scene.project.pk, [mention("nina@example.com")], ["viewer"], actor=by(scene.owner))
    page.goto("/")
    page.get_by_role("button", name="Continue with Acme").click()
    expect(page.get_by_role("img", name="QR code")).not_to_have_js_property("naturalWidth", 0)
    assert_accessible(page)
    page.get_by_label("Code").fill(code_for(page.locator(".key").inner_text()))
    page.get_by_role("button", name="Turn on").click()
    recovery_code = page.get_by_role("listitem").first.inner_text()
    page.get_by_role("link", name="Done").click()
    page.get_by_label("Time zone").select_option(label="Lagos (Africa)")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Your details are saved.")).to_be_visible()
    assert_accessible(page)

    page.context.clear_cookies()
    page.goto(scene.project.get_absolute_url())
    page.get_by_role("button", name="Continue with Acme").click()
    page.get_by_label("Code").fill(recovery_code)
    page.get_by_role("button", name="Sign in").click()
    expect(page).to_have_url(site + scene.project.get_absolute_url())
