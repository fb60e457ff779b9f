from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.steps import choose, dialog, expect_status, group, open_window, pick, press
from tests.factories import roles_on


def test_a_change_is_previewed_made_explained_and_undone(page, sign_in, scene):
    sign_in(scene.owner)
    window, before = open_window(page, scene.workstream), roles_on(scene.workstream)
    manage = choose(window, "Vera Lind", "Manage")
    manage.get_by_label("Sponsor").check()
    expect(manage).to_contain_text("View → Admin · 3 items")
    expect(manage).to_contain_text("Vera Lind will get one mail.")
    assert_accessible(page)
    press(manage, "Save")
    expect(group(window, "Sponsor")).to_contain_text(["Vera Lind"])

    window.get_by_role("link", name="Check access").click()
    why = dialog(page, "Check access")
    pick(why, "vera", "Vera Lind")
    expect(why).to_contain_text("Admin · Sponsor on Technology")
    pick(why, "otto", "Otto Berg")
    expect(why).to_contain_text("Cannot open this item.")
    assert_accessible(page)
    page.keyboard.press("Escape")

    press(page.locator("#status"), "Undo")
    expect_status(page, "Undone.")
    expect(group(window, "Sponsor")).to_have_count(0)
    assert roles_on(scene.workstream) == before


def test_a_move_is_undone_from_the_status_line(page, sign_in, scene):
    sign_in(scene.owner)
    page.goto(scene.project.get_absolute_url())
    press(page, "Item actions")
    page.get_by_role("link", name="Move").click()
    page.get_by_role("radio", name="People").check()
    press(page, "Continue")
    press(dialog(page, "Move"), "Move")
    crumbs = page.get_by_role("navigation", name="Breadcrumb")
    expect(crumbs).to_contain_text("People")
    press(page.locator("#status"), "Undo")
    expect_status(page, "Moved Billing back.")
    expect(crumbs).to_contain_text("Technology")
