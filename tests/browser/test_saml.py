from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.factories import person


def test_a_reply_posted_from_another_site_signs_in(page, site, idp):
    idp.set_up()  # Again, now that the site has its address.
    idp.knows(person("vera").email)
    page.goto("/accounts/")
    assert_accessible(page)
    page.get_by_role("button", name="Continue with Initech").click()
    with page.expect_request("**/saml/reply/") as posted:
        page.get_by_role("button", name="Go on").click()
    expect(page.get_by_label("Email")).to_have_value("vera@example.com")
    assert "sessionid" not in posted.value.all_headers().get("cookie", "")
