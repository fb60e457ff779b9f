from playwright.sync_api import expect

from participants import standing
from participants.actors import operator
from shibumi_roles.configuration.configuring import create_app
from tests.browser.checks import assert_accessible
from tests.browser.steps import group, open_window, pick, press
from tests.factories import give, make_item, person


def follow(page, *links):
    for name in links:
        page.get_by_role("link", name=name, exact=True).click()


def save(page, confirmation):
    press(page, "Save")
    expect(page.locator(".messagelist")).to_contain_text(confirmation)


def assert_usable(page):
    assert_accessible(page)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_an_app_admin_makes_a_role_that_manages_roles_and_has_a_tab_of_its_own(page, sign_in):
    app = create_app("Audits", "", actor=operator())
    ada, hana, olivia, vera = map(person, ["ada", "hana", "olivia", "vera"])
    standing.set_app_admin(app, ada, actor=operator())
    sign_in(ada)
    page.goto("/")
    follow(page, "Configuration", "Roles", "Add role")
    page.get_by_label("Name", exact=True).fill("Auditor")
    page.get_by_label("Edit: also edits").check()
    save(page, "Auditor")

    follow(page, "Templates", "Add template")
    page.get_by_label("Name", exact=True).fill("Audit")
    page.get_by_label("top level").check()
    save(page, "Audit")
    follow(page, "Roles")
    page.get_by_label("Auditor: enabled").check()
    page.get_by_label("Auditor: may manage roles").check()
    save(page, "Saved the roles")
    assert_usable(page)

    follow(page, "Tabs", "Add tab")
    page.get_by_label("Name", exact=True).fill("Summary")
    save(page, "Summary")
    follow(page, "Audit", "Add tab")
    page.get_by_label("Name", exact=True).fill("Findings")
    page.get_by_label("Auditor").check()
    assert_usable(page)
    save(page, "Findings")

    audit = make_item(app, "Audit", "Year end")
    give(olivia, "owner", audit)
    give(hana, "Auditor__r", audit)
    sign_in(hana)
    window = open_window(page, audit)
    expect(page.locator("nav.tabs")).to_contain_text("Findings")
    window.get_by_role("button", name="Role:").click()
    roles = window.get_by_role("group", name="Roles")
    expect(roles.get_by_text("Viewer")).to_be_visible()
    expect(roles.get_by_text("Sponsor")).to_have_count(0)
    roles.get_by_text("Viewer").click()
    pick(window, "vera", vera.email)
    press(window, "Add")
    expect(group(window, "Viewer")).to_contain_text("Vera")

    sign_in(olivia)
    page.goto(audit.get_absolute_url())
    expect(page.get_by_role("heading", name="Year end")).to_be_visible()
    assert "Findings" not in page.content()


def test_an_enterprise_admin_deactivates_an_owner_on_a_phone_in_the_dark(page, sign_in, scene):
    page.set_viewport_size({"width": 375, "height": 700})
    page.emulate_media(color_scheme="dark")
    sign_in(scene.root)
    page.goto("/admin/")
    assert_usable(page)
    follow(page, "Users")
    page.get_by_role("searchbox").fill("marsh")
    press(page, "Search")
    expect(page.locator("#result_list tbody tr")).to_have_count(1)
    assert_usable(page)
    follow(page, "Olivia Marsh")
    page.get_by_label("Active", exact=True).uncheck()
    assert_usable(page)
    save(page, "Olivia Marsh was saved")
    follow(page, "Apollo")
    expect(page.get_by_role("heading", name="Apollo")).to_be_visible()
