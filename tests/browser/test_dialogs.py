"""Leaving a dialog or a page: Back, Forward, reload, and the question before unsaved work is dropped."""

import pytest
from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.office import expect_item, listed, make_office
from tests.browser.steps import (
    cancel,
    choose,
    dialog,
    expect_status,
    from_item_menu,
    open_window,
    pick,
    press,
)
from tests.factories import give, make_item, make_items

LONG = "Consolidation of the regional billing platforms " * 9 + "END"
# The buttons of the uppermost dialog that a finger would miss, without scrolling.
OUT_OF_REACH = """() => [...[...document.querySelectorAll("dialog[open]")].at(-1)
    .querySelectorAll(".actions .button, [data-close], [data-add-row], .window-foot .button")]
    .filter(button => {
        const {x, y, width, height} = button.getBoundingClientRect();
        return !button.contains(document.elementFromPoint(x + width / 2, y + height / 2));
    }).map(button => button.ariaLabel ?? button.textContent)"""


@pytest.fixture
def office(site, sign_in):
    office = make_office()
    sign_in(office.olivia)
    return office


def back(page):
    page.evaluate("history.back()")


def question(page):
    return page.get_by_role("alertdialog", name="Discard your changes?")


def bulk_edit(page):
    page.get_by_role("link", name="Bulk Edit").click()
    return dialog(page, "Bulk Edit")


def test_back_closes_a_dialog_and_forward_and_reload_bring_it_back(page, office):
    page.goto(office.borealis.get_absolute_url())
    window = open_window(page, office.apollo)
    address = page.url
    manage = choose(window, "Vera Lind", "Manage")
    page.reload()
    expect(manage).to_be_visible()
    back(page)
    expect(manage).to_have_count(0)
    expect(window).to_be_visible()
    back(page)
    expect(window).to_have_count(0)
    expect(page.get_by_role("button", name="Participants")).to_be_focused()
    assert page.url == address
    page.go_forward()
    expect(window).to_be_visible()

    # Dialogs that were closed or saved cost no press of Back.
    cancel(choose(window, "Vera Lind", "Manage"))
    page.keyboard.press("Escape")
    expect(window).to_have_count(0)
    expect(from_item_menu(page, "Rename").get_by_label("Name")).to_be_focused()
    page.keyboard.type("Artemis")
    page.keyboard.press("Enter")
    expect_item(page, "Artemis")
    expect(page.get_by_role("dialog")).to_have_count(0)
    back(page)
    expect_item(page, "Borealis")


def test_unsaved_rows_are_dropped_only_after_asking(page, office):
    page.goto(office.billing.get_absolute_url())
    grid = bulk_edit(page)
    name = grid.get_by_label("Name, row 1")
    name.fill("Launch")
    name.fill("Go-live")
    cancel(grid)
    expect(grid).to_have_count(0)

    bulk_edit(page).get_by_label("Due, row 1").fill("soon")
    name.fill("Launch")
    for leave in (
        lambda: back(page),
        lambda: page.keyboard.press("Escape"),
        lambda: cancel(grid),
        lambda: grid.get_by_role("link", name="Close").click(),
        lambda: page.mouse.click(2, 2),
        lambda: back(page),
    ):
        leave()
        press(question(page), "Keep editing")
        expect(name).to_have_value("Launch")
    for _ in range(6):
        page.keyboard.press("Escape")
        page.evaluate("new Promise(requestAnimationFrame)")
    expect(name).to_be_visible()
    if question(page).count():
        press(question(page), "Keep editing")

    # Rows that came back refused are as unsaved as before.
    press(grid, "Save")
    expect(grid.get_by_role("alert")).to_contain_text("Nothing was saved.")
    with page.expect_event("dialog") as asked:
        page.evaluate("setTimeout(() => location.reload())")
    assert asked.value.type == "beforeunload"
    asked.value.dismiss()
    back(page)
    expect(question(page)).to_be_visible()
    assert_accessible(page)
    press(question(page), "Discard")
    expect(grid).to_have_count(0)
    expect(listed(page)).to_have_text(["Go-live"])


def test_other_unsaved_work_is_asked_about_and_saved_work_is_not(page, office):
    asked = []
    page.on("dialog", lambda prompt: (asked.append(prompt.type), prompt.dismiss()))
    window = open_window(page, office.billing)
    pick(window, "carl", "Carlos Núñez")
    back(page)
    press(question(page), "Keep editing")
    press(window, "Add")
    expect_status(page, "Added Carlos Núñez")
    back(page)
    expect(window).to_have_count(0)
    page.reload()
    assert not asked

    press(page, "Edit Details")
    page.get_by_label("Goal", exact=True).fill("Ship it")
    page.get_by_role("link", name="Request").click()
    assert asked == ["beforeunload"]
    press(page, "Save")
    expect_status(page, "Saved Billing.")
    page.get_by_role("link", name="Request").click()
    page.get_by_label("Name", exact=True).fill("Audit")
    page.get_by_role("link", name="Home").click()
    assert len(asked) == 2
    press(page.get_by_role("main"), "Create")
    expect_status(page, "Audit")
    page.get_by_role("link", name="Home").click()
    page.wait_for_url("/")
    assert len(asked) == 2


def test_a_configuration_form_asks_too(page, office):
    asked = []
    page.on("dialog", lambda prompt: (asked.append(prompt.type), prompt.dismiss()))
    office.olivia.is_superuser = True
    office.olivia.save()
    page.goto(f"/admin/participants/user/{office.vera.pk}/change/")
    page.get_by_role("heading", level=1).last.click()
    page.reload()
    page.get_by_label("Name").first.press("x")
    page.get_by_role("link", name="Back to the workspace").click()
    assert asked == ["beforeunload"]
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator(".messagelist")).to_be_visible()
    assert len(asked) == 1


def test_a_long_name_is_clamped_and_buttons_are_in_reach_on_a_phone(page, office):
    project = make_item(office.apollo, "Project", LONG)
    make_item(project, "Task", LONG)
    make_items(project, "Task", [f"Task {n}" for n in range(20)])
    give([office.vera, *(f"Tester {n}" for n in range(12))], "collaborator", project)
    page.set_viewport_size({"width": 375, "height": 560})
    page.goto(project.get_absolute_url())
    heading, row = page.get_by_role("heading", level=1), listed(page).first
    assert heading.bounding_box()["height"] < 70
    assert row.bounding_box()["height"] < 50
    row.hover()
    expect(row).to_have_attribute("title", LONG)
    press(page, "Full name")
    assert heading.evaluate("text => text.scrollHeight - text.clientHeight") < 5
    press(page, "Shorten")

    def check(opened):
        expect(opened).to_be_visible()
        assert page.evaluate(OUT_OF_REACH) == []
        back(page)
        expect(opened).to_have_count(0)

    for action in ("Rename", "Copy", "Move", "Delete"):
        check(from_item_menu(page, action))
    page.get_by_role("link", name="Add Item").click()
    check(page.get_by_role("dialog"))
    check(bulk_edit(page))
    window = open_window(page, project)
    for action in ("Manage", "Replace All", "Remove All"):
        opened = choose(window, "Vera Lind", action)
        expect(opened.get_by_title(LONG).first).to_have_text(f"{LONG[:50]}…{LONG[-20:]}")
        check(opened)
    renaming = choose(window, "Tester 0", "Rename")
    expect(renaming.get_by_label("Name")).to_have_js_property("selectionEnd", len("Tester 0"))
    expect(renaming.get_by_label("Name")).to_have_js_property("selectionStart", 0)
    check(renaming)
    pick(window, "carl", "Carlos Núñez")
    press(window, "Add")
    expect_status(page, "Added Carlos Núñez")
    assert_accessible(page)
    check(window)
