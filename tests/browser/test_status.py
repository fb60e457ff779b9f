from playwright.sync_api import expect

from shibumi_roles.status import heartbeat
from tests.browser.checks import assert_accessible
from tests.browser.steps import press


def test_an_enterprise_admin_follows_a_warning_and_sends_a_test_mail(page, sign_in, scene, smtp):
    sign_in(scene.root)
    page.goto("/admin/")
    assert_accessible(page)
    page.get_by_role("link", name="See what to do").click()
    expect(page.get_by_text("1 thing needs attention.")).to_be_visible()
    assert_accessible(page)
    heartbeat.beat()
    press(page, "Send a test mail")
    expect(page.locator(".messagelist")).to_contain_text("took a test mail for root@example.com")
    expect(page.get_by_text("Nothing needs attention.")).to_be_visible()
    assert len(smtp.messages) == 1


def test_a_user_asks_for_a_daily_summary(page, sign_in, scene):
    sign_in(scene.viewer)
    page.goto("/accounts/")
    page.get_by_label("Mail about your new roles").select_option(label="Once a day")
    press(page, "Save")
    expect(page.get_by_text("Your details are saved.")).to_be_visible()
    expect(page.get_by_label("Mail about your new roles")).to_have_value("daily")
    assert_accessible(page)
