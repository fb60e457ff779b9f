from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.steps import choose, dialog, expect_status, from_item_menu, group, open_window, pick, press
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


def test_a_deletion_and_a_rename_are_undone_from_the_status_line(page, sign_in, scene):
    sign_in(scene.owner)
    page.goto(scene.project.get_absolute_url())
    press(from_item_menu(page, "Delete"), "Delete")
    expect_status(page, "Deleted Billing")
    press(page.locator("#status"), "Undo")
    expect_status(page, "Undone: 2 items restored.")

    rename = from_item_menu(page, "Rename")
    rename.get_by_label("Name").fill("Tech")
    press(rename, "Save")
    expect_status(page, "Renamed.")
    press(page.locator("#status"), "Undo")
    expect_status(page, "Undone: 1 item changed back.")
    expect(page.get_by_role("heading", level=1)).to_have_text("Technology")


def test_an_import_is_undone_from_its_result_page(page, sign_in, scene):
    sign_in(scene.owner)
    page.goto(f"/sheets/items/{scene.workstream.pk}/")
    text = (
        f"ID,Type,Name,Viewer\n{scene.project.pk},Project,Billing,[Tester]\n"
        f"{scene.milestone.pk},Milestone,Launch,\n,Project,Payroll,\n"
    )
    file = {"name": "plan.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.get_by_label("Spreadsheet").set_input_files(file)
    for step in ("Upload", "Preview", "Apply"):
        press(page, step)
    expect(page.locator("#status").get_by_role("button", name="Undo")).to_be_visible()
    result = page.url
    page.get_by_role("link", name="Undo the import").click()
    asked = dialog(page, "Undo")
    for words in ("1 item will go to the trash", "“Launch” → “Go-live”", "1 role will be taken away"):
        expect(asked).to_contain_text(words)
    assert_accessible(page)
    press(asked.locator("form"), "Undo")
    expect_status(page, "Undone: 1 item moved to the trash, 1 item changed back and 1 role taken away.")
    expect(page.get_by_role("heading", level=1)).to_have_text("Technology")
    page.goto(result)
    expect(page.get_by_text("This import has been undone.")).to_be_visible()
    expect(page.get_by_role("link", name="Undo the import")).to_have_count(0)
