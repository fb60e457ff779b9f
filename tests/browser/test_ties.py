from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.factories import PASSWORD, person
from tests.identity import signed_in


def test_a_new_identity_is_refused_until_an_admin_signs_in_and_unties(page, site, provider, settings):
    vera, ada = person("vera"), person("ada", is_superuser=True)
    settings.REQUIRE_SSO, settings.PASSWORD_ADMINS = True, [ada.email]
    provider.knows(vera.email, sub="first")
    signed_in()
    provider.knows(vera.email, sub="second")
    page.goto("/")
    expect(page.get_by_label("Email")).to_be_hidden()
    assert_accessible(page)
    page.get_by_role("button", name="Continue with Acme").click()
    expect(page.get_by_text("tied to another identity")).to_be_visible()

    page.goto(f"/admin/participants/user/{vera.pk}/change/")
    page.get_by_text("Sign in with a password").click()
    page.get_by_label("Email").fill(ada.email)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in", exact=True).click()
    expect(page.get_by_text(provider.issuer)).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Save and untie").click()
    expect(page.get_by_text("Untied and signed out: 1 user.")).to_be_visible()

    page.context.clear_cookies()
    page.goto("/accounts/")
    page.get_by_role("button", name="Continue with Acme").click()
    expect(page.get_by_label("Email")).to_have_value(vera.email)
