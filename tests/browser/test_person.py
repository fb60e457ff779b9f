"""Search as you type, a person's page, and the mail switch on Copy."""

from playwright.sync_api import expect

from participants.models import Message
from tests.browser.checks import assert_accessible
from tests.browser.office import expect_item
from tests.browser.steps import dialog, expect_status, from_item_menu, open_menu, open_window, press
from tests.factories import give, roles_on


def search_box(page):
    return page.get_by_role("searchbox", name="Search", exact=True)


def hits(page):
    return page.get_by_role("search").get_by_role("link")


def test_search_follows_typing_and_works_by_keyboard_alone(page, scene, sign_in):
    sign_in(scene.viewer)
    page.goto("/")
    page.keyboard.press("/")
    page.keyboard.type("apollo go/")
    expect(search_box(page)).to_have_value("apollo go/")
    expect(page.get_by_role("search")).to_contain_text("Nothing that you can open matches")
    page.keyboard.press("Control+k")
    page.keyboard.type("billing go")
    expect(hits(page)).to_contain_text(["Technology › Billing", "All results"])
    assert_accessible(page)
    page.keyboard.press("ArrowDown")
    expect(hits(page).first).to_be_focused()
    page.keyboard.press("Escape")
    expect(hits(page)).to_have_count(0)
    page.keyboard.type("-l")
    expect(hits(page)).to_have_count(2)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect_item(page, "Go-live")


def test_on_a_phone_search_finds_a_person_whose_roles_a_manager_then_removes(page, scene, sign_in):
    give(scene.viewer, "collaborator", scene.milestone)
    sign_in(scene.owner)
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto("/")
    page.keyboard.press("Control+k")
    page.keyboard.type("vera")
    hits(page).filter(has_text="Vera Lind").click()
    expect_item(page, "Vera Lind")
    assert_accessible(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    page.get_by_role("link", name="Remove from branch").click()
    dialog(page, "Remove from branch").get_by_role("button", name="Remove").click()
    expect(page.get_by_role("main")).to_contain_text("Vera Lind holds no role")
    assert roles_on(scene.milestone) == set()


def test_a_name_in_the_window_leads_to_the_page_and_replace_all_starts_there(page, scene, sign_in):
    sign_in(scene.owner)
    open_menu(open_window(page, scene.workstream), "Vera Lind").get_by_role(
        "link", name="their roles"
    ).click()
    expect_item(page, "Vera Lind")
    press(page, "Actions for Technology")
    page.locator(":popover-open").get_by_role("link", name="Replace All").click()
    expect(dialog(page, "Replace All")).to_contain_text("Technology")

    sign_in(scene.viewer)
    open_window(page, scene.workstream).get_by_role("link", name="Carlos Núñez", exact=True).click()
    expect_item(page, "Carlos Núñez")


def test_a_guest_leaves_an_item_from_my_roles(page, scene, sign_in):
    give(scene.guest, "viewer", scene.project)
    sign_in(scene.guest)
    page.goto("/")
    page.get_by_role("link", name="My roles").click()
    expect_item(page, "My roles")
    assert_accessible(page)
    press(page, "Actions for Billing")
    page.get_by_role("link", name="Leave").click()
    dialog(page, "Leave").get_by_role("button", name="Leave").click()
    expect(page.get_by_role("button", name="Actions for Billing")).to_have_count(0)
    assert roles_on(scene.project) == set()


def test_the_mail_switch_on_copy_comes_with_the_participants(page, scene, sign_in):
    sign_in(scene.owner)
    page.goto(scene.workstream.get_absolute_url())
    copy = from_item_menu(page, "Copy")
    expect(copy.get_by_label("Notify them")).to_be_hidden()
    copy.get_by_label("Copy participants").check()
    copy.get_by_label("Notify them").uncheck()
    assert_accessible(page)
    press(copy, "Copy")
    expect_status(page, "No one is mailed")
    assert not Message.objects.exists()
