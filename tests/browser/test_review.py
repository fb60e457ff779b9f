from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.steps import choose, dialog, press
from tests.factories import give


def test_a_manager_reads_the_review_clears_a_flag_and_drills_down(page, sign_in, scene):
    give(scene.collaborator, "viewer", scene.project)
    sign_in(scene.owner)
    page.goto(scene.program.get_absolute_url())
    press(page, "Item actions")
    page.get_by_role("link", name="Access review").click()
    expect(page.get_by_role("heading", name="4 users on 5 items")).to_be_visible()

    tip, items = page.locator(".matrix-tip"), page.get_by_role("rowheader")
    page.get_by_role("cell", name="Also here: Viewer").hover()
    expect(tip).to_contain_text("Carlos Núñez · BillingEdit · Collaborator on Technology")
    page.mouse.move(0, 0)
    page.locator("td[tabindex='0']").focus()
    page.keyboard.press("ArrowDown")
    expect(tip).to_contain_text("Olivia Marsh · TechnologyAdmin · Owner on Apollo")
    page.keyboard.press("Escape")
    expect(tip).to_be_hidden()

    page.get_by_label("Also items where no role is held").check()
    expect(items).to_have_count(5)
    page.get_by_text("Items with no Owner").click()
    page.get_by_text("Roles that add no access").click()
    assert_accessible(page)
    page.locator("#flag-idle").get_by_role("link", name="Participants").click()
    window = dialog(page, "Participants · Billing")
    press(choose(window, "Carlos Núñez", "Remove All"), "Remove")
    expect(page.locator("#flag-idle")).to_have_text("Roles that add no access 0")
    window.get_by_role("link", name="Close").click()
    expect(items).to_have_count(5)
    expect(page.get_by_text("Add an Owner to each.")).to_be_visible()

    page.get_by_label("Filter people").fill("vera")
    expect(page.get_by_role("columnheader")).to_have_count(2)
    page.reload()
    items.get_by_role("link", name="Technology", exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Access review · Technology")
    expect(page.get_by_role("columnheader")).to_have_text(["Item", "Vera Lind"])
    with page.expect_download() as download:
        page.get_by_role("link", name="XLSX", exact=True).click()
    assert download.value.suggested_filename == "technology-access.xlsx"
