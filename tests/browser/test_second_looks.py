"""Actions that stop and show what would happen before they go on."""

from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.steps import expect_status, from_item_menu, press
from tests.factories import give, make_item, make_role
from workitems.models import AccessLevel


def test_a_move_and_its_undoing_both_name_the_new_holders_of_a_restricted_role(page, sign_in, scene):
    make_role(scene.app, "Finance", AccessLevel.VIEW, restricted=True)
    give(scene.viewer, "Finance", scene.workstream)
    give(scene.outsider, "Finance", scene.sibling)
    sign_in(scene.owner)
    page.goto(scene.project.get_absolute_url())
    moving = from_item_menu(page, "Move")
    moving.get_by_role("radio", name="People").check()
    press(moving, "Continue")
    expect(moving).to_contain_text("restricted role Finance: Otto Berg.")
    assert_accessible(page)
    press(moving, "Move")

    press(page.locator("#status"), "Undo")
    expect(page.get_by_role("main")).to_contain_text("restricted role Finance: Vera Lind.")
    press(page.get_by_role("main"), "Undo")
    expect_status(page, "Moved Billing back.")


def test_delete_asks_again_if_an_item_was_added(page, sign_in, scene):
    sign_in(scene.owner)
    page.goto(scene.project.get_absolute_url())
    deleting = from_item_menu(page, "Delete")
    expect(deleting).to_contain_text("2 items in all")
    make_item(scene.project, "Milestone", "Audit")
    press(deleting, "Delete")
    expect(deleting).to_contain_text("3 items in all")
    press(deleting, "Delete")
    expect_status(page, "Deleted Billing and 2 items under it.")
