from playwright.sync_api import expect

from participants import actions
from participants.actors import operator
from tests.browser.office import expect_item, make_office
from tests.browser.steps import dialog, expect_status, from_item_menu, press
from tests.factories import give, make_item, make_items, mention


def add_item(page, name):
    page.get_by_role("link", name="Add Item").click()
    page.get_by_role("dialog").get_by_label("Name", exact=True).fill(name)
    page.keyboard.press("Enter")
    expect_status(page, name)


def test_the_sidebar_follows_changes_and_keeps_its_open_branches(page, sign_in):
    office = make_office()
    rollout = make_item(office.borealis, "Project", "Rollout")
    sign_in(office.olivia)
    sidebar = page.get_by_role("navigation", name="Main")
    shown = sidebar.locator(".tree a:visible")
    page.goto(rollout.get_absolute_url())
    press(sidebar, "Items under Apollo")
    press(sidebar, "Items under Billing")
    add_item(page, "Pilot")
    expect(shown).to_have_text(["Apollo", "Billing", "Go-live", "Borealis", "Rollout", "Pilot"])

    press(sidebar, "Items under Billing")
    sidebar.get_by_role("link", name="Pilot").click()
    expect_item(page, "Pilot")
    from_item_menu(page, "Rename").get_by_label("Name").press_sequentially("Trial")
    page.keyboard.press("Enter")
    expect_item(page, "Trial")
    expect(shown).to_have_text(["Apollo", "Billing", "Borealis", "Rollout", "Trial"])

    move = from_item_menu(page, "Move")
    move.get_by_role("radio", name="Billing").check()
    press(move, "Continue")
    press(dialog(page, "Move"), "Move")
    expect_status(page, "Moved")
    expect(sidebar.get_by_role("button", name="Items under Rollout")).to_have_count(0)
    page.reload()
    expect(shown).to_have_text(["Apollo", "Billing", "Go-live", "Trial", "Borealis", "Rollout"])
    press(from_item_menu(page, "Delete"), "Delete")
    expect(shown).to_have_text(["Apollo", "Billing", "Go-live", "Borealis", "Rollout"])


def test_a_long_branch_stays_unfolded_and_a_lost_one_goes(page, sign_in):
    office = make_office()
    make_item(office.borealis, "Project", "Rollout")
    make_items(office.billing, "Task", [f"Task {n}" for n in range(35)])
    give(office.carlos, "collaborator", office.billing)
    sign_in(office.carlos)
    sidebar = page.get_by_role("navigation", name="Main")
    page.goto(office.billing.get_absolute_url())
    press(sidebar, "Items under Borealis")
    press(sidebar, "Show more")
    expect(sidebar).to_contain_text("Task 34")
    expect(sidebar).to_contain_text("Rollout")

    actions.remove_all(office.borealis.pk, mention(office.carlos), actor=operator())
    add_item(page, "Latest")
    for _ in ("refreshed", "loaded anew"):
        expect(sidebar.get_by_role("link", name="Latest")).to_be_visible()
        assert "Rollout" not in page.content()
        assert "Borealis" not in page.content()
        page.reload()
