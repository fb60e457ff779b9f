from playwright.sync_api import expect

from participants.actors import operator
from shibumi_roles.configuration.loading import load_app
from tests.browser.checks import assert_accessible
from tests.browser.steps import press
from tests.factories import give, make_item, person
from tests.shibumi_roles.configuration import finance


def test_an_admin_goes_from_an_item_to_its_preview_ticks_a_role_and_comes_back(page, sign_in):
    app, root = load_app(finance.FILE, actor=operator()), person("root", is_superuser=True)
    bridge = make_item(make_item(app, "Program", "Apollo"), "Project", "Bridge")
    give(root, "owner", bridge)
    sign_in(root)
    page.goto(bridge.get_absolute_url())
    head = page.locator(".item-head").element_handle()
    page.evaluate("htmx.trigger('body', 'refresh')")
    page.wait_for_function("head => !head.isConnected", arg=head)
    press(page, "Item actions")
    page.get_by_role("link", name="Configure template").click()

    preview = page.get_by_role("region", name="Preview")
    expect(preview.get_by_role("link")).to_have_text(["Summary", "Tender"])
    finance_here = page.get_by_role("group", name="On this Project").get_by_label("Finance")
    finance_here.check()
    expect(preview.get_by_role("link")).to_have_text(["Summary", "Money", "Tender"])
    expect(finance_here).to_be_focused()
    preview.get_by_role("link", name="Money").click()
    expect(preview.get_by_role("term")).to_have_text(["Budget"])
    page.get_by_label("Phase").select_option("Sealed")
    expect(preview.get_by_role("link")).to_have_text(["Summary", "Money"])
    page.reload()
    expect(preview.get_by_role("term")).to_have_text(["Budget"])
    assert_accessible(page)

    page.get_by_role("link", name="Items", exact=True).click()
    page.get_by_role("link", name="Bridge").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Bridge")
