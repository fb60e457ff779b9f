"""Giving a team a role in the Participant window and in a cell, and what its members then see."""

from playwright.sync_api import expect

from participants.actors import operator
from shibumi_roles.configuration.loading import load_app
from tests.browser.checks import assert_accessible
from tests.browser.office import listed, make_office
from tests.browser.steps import choose, expect_status, group, open_window, pick, press
from tests.factories import give, make_group, make_item, person

TREASURY = """
name = "Treasury"
roles = [{ name = "Finance", level = "edit", restricted = true }]

[[templates]]
name = "Program"
top_level = true
roles = [{ role = "Finance__r", manages_roles = true }]
attributes = [{ name = "Goal" }, { name = "Budget", type = "number" }]
tabs = [
  { name = "Summary", attributes = ["Goal__c"] },
  { name = "Costs", visible_to = ["Finance__r"], attributes = ["Budget__c"] },
]
"""


def test_a_group_is_added_explained_and_removed(page, sign_in, scene, smtp):
    make_group("Internal audit", scene.outsider, scene.viewer, scene.guest)
    sign_in(scene.owner)
    window = open_window(page, scene.project)
    page.keyboard.type("@internal audit")
    expect(window.get_by_role("option")).to_contain_text(["3 people, 1 of them a guest"])
    page.keyboard.press("Escape")
    press(window, "Add")
    expect_status(page, "Nothing is sent yet. Check how many people are in the group")
    expect(window.locator(".picker > .chip")).to_contain_text("3 people, 1 of them a guest")
    expect(window.get_by_label("Notify", exact=True)).to_be_hidden()
    expect(window.get_by_role("button", name="Add a message")).to_be_hidden()
    window.get_by_label("Mail the group’s members").check()
    press(window, "Add a message")
    page.keyboard.type("Please review")
    assert_accessible(page)
    press(window, "Add")
    expect(group(window, "Collaborator")).to_contain_text(["Group · 3 people"])
    expect(group(window, "Visible To").filter(has_text="Otto")).to_contain_text("member of Internal audit")
    assert len(smtp.deliver()) == 3

    removing = choose(window, "Internal audit", "Remove All")
    expect(group(removing, "Keeps access in another way")).to_contain_text(["Gus Tanner", "Vera Lind"])
    assert_accessible(page)
    press(removing, "Remove")
    expect(window.get_by_text("Otto Berg")).to_have_count(0)


def test_a_group_stands_in_a_cell_and_is_found_by_its_filter(page, sign_in, db):
    office = make_office()
    team = make_group("Sales; EMEA", office.carlos)
    give(make_group("Legal"), "sponsor", office.billing)
    sign_in(office.olivia)
    page.goto(office.billing.get_absolute_url())
    page.get_by_role("row", name="Go-live").get_by_role("button", name="Owner").click()
    pick(page, "sales", "Sales; EMEA")
    press(page, "Save")
    expect(page.get_by_role("button", name="Save", exact=True)).to_have_count(0)
    expect(page.get_by_role("row", name="Go-live")).to_contain_text("Sales; EMEA")
    assert team.assignments.get().item == office.task
    page.reload()
    press(page, "Filter")
    for typed, found in (("@Legal", []), ('@"Sales; EMEA"', ["Go-live"])):
        page.get_by_placeholder("Held by").fill(typed)
        expect(listed(page)).to_have_text(found)


def test_a_member_has_the_groups_limited_tab_and_may_give_its_restricted_role(page, sign_in, db):
    program = make_item(load_app(TREASURY, actor=operator()), "Program", "Apollo")
    olivia, fiona = person("olivia", "Olivia Marsh"), person("fiona", "Fiona Bell")
    give(olivia, "owner", program)
    give(make_group("Controllers", fiona), "Finance", program)
    costs = page.get_by_role("link", name="Costs")

    sign_in(olivia)
    window = open_window(page, program)
    expect(page.locator(".tabs")).not_to_contain_text("Costs")
    managing = choose(window, "Controllers", "Manage")
    expect(managing.get_by_role("checkbox", name="Finance")).to_be_disabled()
    expect(managing).to_contain_text("Restricted. Ask Fiona Bell or an enterprise admin.")

    sign_in(fiona)
    page.goto(program.get_absolute_url())
    costs.click()
    expect(page.get_by_role("main")).to_contain_text("Budget")
    press(page, "Your access: Edit")
    expect(page.locator("#why")).to_contain_text("Finance on Apollo, as a member of Controllers")
    managing = choose(open_window(page, program), "Olivia Marsh", "Manage")
    managing.get_by_role("checkbox", name="Finance").check()
    press(managing, "Save")
    expect_status(page, "Olivia Marsh is now Finance.")


def test_bulk_edit_shows_a_pasted_groups_size_before_it_is_saved(page, sign_in, db):
    office = make_office()
    team = make_group("Legal", office.carlos, office.vera)
    sign_in(office.olivia)
    page.goto(office.billing.get_absolute_url())
    page.get_by_role("link", name="Bulk Edit").click()
    grid = page.get_by_role("dialog")
    grid.locator(".picker > [role=combobox]").first.evaluate("field => field.value = 'legal'")
    press(grid, "Save")
    expect_status(page, "Nothing is sent yet.")
    expect(grid.locator(".chip.group")).to_contain_text("2 people")
    assert not team.assignments.exists()
    press(grid, "Save")
    expect(grid).to_have_count(0)
    assert team.assignments.get().item == office.task
