"""A group from its making to its restoring."""

from playwright.sync_api import expect

from participants.models import Group
from tests.browser.checks import assert_accessible
from tests.browser.office import expect_item
from tests.browser.steps import dialog, expect_status, pick, press
from tests.factories import give, make_group


def members(page):
    return page.locator("#entries").get_by_role("listitem")


def from_group_menu(page, action):
    press(page, "Group actions")
    page.get_by_role("link", name=action, exact=True).click()
    return dialog(page, action)


def test_a_manager_adds_a_list_filters_removes_and_undoes_on_a_phone(page, scene, sign_in):
    give(make_group("Audit", scene.guest, managers=[scene.collaborator]), "collaborator", scene.project)
    sign_in(scene.collaborator)
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto("/groups/")
    assert_accessible(page)
    page.get_by_role("link", name="Audit").click()
    expect_item(page, "Audit")
    page.get_by_role("link", name="Add members").click()
    adding = dialog(page, "Add members")
    pick(adding, "otto@example.com, vera@example.com", "Add these 2")
    expect(adding).to_contain_text("Gains access")
    assert_accessible(page)
    press(adding, "Add")
    expect(members(page)).to_contain_text(["Gus Tanner", "Otto Berg", "Vera Lind"])
    expect(page.get_by_role("main")).to_contain_text("3 people")
    assert_accessible(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 375

    page.get_by_role("searchbox", name="Filter members").fill("otto")
    expect(members(page)).to_have_count(1)
    page.get_by_role("link", name="Remove Otto Berg").click()
    press(dialog(page, "Remove members"), "Remove")
    expect_status(page, "Removed Otto Berg from Audit.")
    expect(members(page)).to_have_count(0)
    press(page, "Undo")
    expect(members(page).filter(has_text="Otto Berg")).to_have_count(1)
    page.get_by_role("link", name="History").click()
    expect(page.get_by_role("main")).to_contain_text("Undone by Carlos")
    assert_accessible(page)


def test_an_enterprise_admin_makes_renames_deletes_and_restores_a_group(page, scene, sign_in):
    sign_in(scene.root)
    page.goto("/admin/")
    page.get_by_role("link", name="Groups").click()
    assert_accessible(page)
    page.get_by_role("link", name="Add a group").click()
    page.get_by_label("Name", exact=True).fill("Audit")
    page.get_by_role("combobox", name="Members").fill("otto")
    page.get_by_role("option", name="Otto Berg").click()
    assert_accessible(page)
    press(page, "Make group")
    expect_item(page, "Audit")
    give(Group.live.get(), "viewer", scene.project)

    managers = from_group_menu(page, "Managers")
    pick(managers, "carl", "Carlos Núñez")
    press(managers, "Save")
    expect(page.get_by_role("main")).to_contain_text("Managed by Carlos Núñez")
    renaming = from_group_menu(page, "Rename")
    renaming.get_by_label("Name").fill("Internal audit")
    press(renaming, "Rename")
    expect_item(page, "Internal audit")
    deleting = from_group_menu(page, "Delete")
    expect(deleting).to_contain_text("Billing")
    assert_accessible(page)
    press(deleting, "Delete")
    expect_item(page, "Deleted groups")
    page.get_by_role("link", name="Restore Internal audit").click()
    press(dialog(page, "Restore"), "Restore")
    expect_status(page, "Restored Internal audit, with its members and 1 role.")
    page.get_by_role("link", name="Roles", exact=True).click()
    expect(page.get_by_role("main").get_by_role("link", name="Billing")).to_be_visible()
    assert_accessible(page)
