from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.steps import choose, dialog, expect_status, from_item_menu, group, open_window, press
from tests.factories import give, make_items, roles_on


def test_remove_from_branch_lists_every_role_on_request_and_is_undone(page, sign_in, scene):
    sites = make_items(scene.workstream, "Project", [f"Site {n:02}" for n in range(20)])
    give(scene.viewer, "owner", *sites)
    give(scene.owner, "viewer", scene.workstream)
    sign_in(scene.owner)
    window = open_window(page, scene.workstream)
    expect(group(window, "Viewer").first).to_contain_text("Has Admin: Owner on Apollo")
    assert_accessible(page)

    removal = choose(window, "Vera Lind", "Remove from branch")
    expect(removal).to_contain_text("Admin → No access · 20 items")
    removal.get_by_role("link", name="and 15 more").click()
    expect(removal).to_contain_text("Site 19")
    expect(removal.get_by_role("link", name="Show fewer")).to_be_focused()
    assert_accessible(page)
    press(removal, "Remove")
    expect_status(page, "Removed Vera Lind from 21 roles on 21 items.")
    assert roles_on(sites[-1]) == set()
    press(page, "Undo")
    expect(group(window, "Viewer")).to_contain_text(["Olivia Marsh", "Vera Lind"])


def test_a_viewer_leaves_from_the_window_and_a_guest_from_the_menu(page, site, sign_in, scene):
    sign_in(scene.viewer)
    open_window(page, scene.workstream).get_by_role("link", name="Leave").click()
    expect(dialog(page, "Leave")).to_contain_text("You will no longer be able to open this item")
    assert_accessible(page)
    press(dialog(page, "Leave"), "Leave")
    expect(page).to_have_url(f"{site}/")
    expect_status(page, "You are no longer Viewer of Technology.")

    sign_in(scene.guest)
    page.goto(scene.workstream.get_absolute_url())
    press(from_item_menu(page, "Leave"), "Leave")
    expect_status(page, "You are no longer Collaborator of Technology.")
    assert roles_on(scene.workstream) == {(scene.collaborator.email, "Collaborator")}


def test_the_right_bob_is_removed_and_an_open_resource_gets_its_capitals(page, sign_in, scene):
    give(["bob@example.com", "'bob@example.com", "test lead"], "viewer", scene.project)
    sign_in(scene.owner)
    window = open_window(page, scene.project)
    press(choose(window, "'bob@example.com", "Remove All"), "Remove")
    expect(group(window, "Viewer")).to_have_count(2)

    renaming = choose(window, "test lead", "Rename")
    renaming.get_by_label("Name", exact=True).fill("Test Lead")
    assert_accessible(page)
    press(renaming, "Rename")
    expect_status(page, "Renamed test lead to Test Lead.")
    assert roles_on(scene.project) == {("bob@example.com", "Viewer"), ("Test Lead", "Viewer")}
