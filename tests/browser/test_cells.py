import pytest
from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.office import expect_item, make_office
from tests.browser.steps import dialog, open_window, press
from tests.factories import give
from tests.shibumi_roles.workspace.test_figure_items import Works

PLACES = "cells => cells.map(cell => [cell.offsetLeft, cell.offsetTop, cell.offsetWidth, cell.offsetHeight])"


@pytest.fixture
def office(site, sign_in):
    office = make_office()
    sign_in(office.olivia)
    return office


@pytest.mark.parametrize("width", [1280, 375])
def test_a_cell_is_edited_by_keyboard_in_a_popover_that_moves_nothing(page, office, width):
    page.set_viewport_size({"width": width, "height": 700})
    page.goto(office.billing.get_absolute_url())
    before = page.locator("td, th, dd").evaluate_all(PLACES)
    cell = page.get_by_role("button", name="Edit Due of Go-live")
    cell.press("Enter")
    due = page.get_by_role("textbox", name="Due")
    expect(due).to_be_focused()
    page.keyboard.type("03/04/2027\n")
    expect(due).to_have_accessible_description(
        "“03/04/2027” could be 3 April 2027 or 4 March 2027. Write the one that you mean."
    )
    expect(due).to_be_focused()
    editor = page.get_by_role("form", name="Edit Due")
    expect(editor).to_be_in_viewport(ratio=1)
    assert editor.evaluate("form => form.scrollWidth <= form.clientWidth")
    assert page.locator("td, th, dd").evaluate_all(PLACES) == before
    assert_accessible(page)
    due.fill("27 Apr 2027")
    due.press("Enter")
    expect(cell).to_contain_text("27 Apr 2027")
    expect(cell).to_be_focused()

    cell.press("Enter")
    press(page, "Pick from a calendar")
    page.locator(".date-field [type=date]").fill("2027-05-01")
    expect(due).to_have_value("2027-05-01")


def test_a_refresh_never_takes_away_an_editor_that_is_on_its_way_or_open(page, office):
    page.goto(office.billing.get_absolute_url())
    edit, waiting = page.locator(".edit-whole").first, []
    section = edit.locator("xpath=ancestor::section")
    page.route(f"**{edit.get_attribute('hx-get')}", lambda route: waiting.append(route))

    def refresh():
        section.evaluate("part => delete part.dataset.stale")
        page.evaluate("htmx.trigger('body', 'refresh')")
        expect(section).to_have_attribute("data-stale", "")

    edit.hover()
    page.mouse.down()
    refresh()
    with page.expect_request(f"**{edit.get_attribute('hx-get')}"):
        page.mouse.up()
    refresh()
    waiting.pop().continue_()
    field = section.get_by_role("textbox").first
    field.fill("Not saved yet")
    refresh()
    expect(field).to_have_value("Not saved yet")


def test_one_cell_is_open_at_a_time_and_what_was_typed_is_never_dropped_unasked(page, office):
    page.goto(office.billing.get_absolute_url())
    editor = page.locator(".cell-editor")
    budget, notes = (page.get_by_role("button", name=f"Edit {name} of") for name in ("Budget", "Notes"))
    budget.click()
    expect(editor).to_have_accessible_name("Edit Budget")
    notes.click()
    expect(editor).to_have_accessible_name("Edit Notes")
    page.keyboard.press("Escape")
    expect(editor).to_have_count(0)
    expect(notes).to_be_focused()

    notes.click()
    text = editor.get_by_role("textbox")
    text.fill("Half a\nthought")
    text.press("ArrowUp")
    expect(text).to_be_focused()
    page.get_by_role("searchbox", name="Find in").fill("nothing like it")
    expect(editor.get_by_role("alert")).to_have_text("This is not saved yet. Save it, or cancel.")
    for elsewhere in (budget, page.get_by_role("link", name="History")):
        elsewhere.click()
        expect(text).to_be_focused()
    with page.expect_event("dialog") as leaving:
        page.once("dialog", lambda question: question.dismiss())
        page.evaluate("setTimeout(() => location.reload())")
    assert leaving.value.type == "beforeunload"
    expect(text).to_have_value("Half a\nthought")
    text.press("Control+Enter")
    expect(notes).to_contain_text("Half a thought")

    budget.click()
    text.fill("1,250,000")
    text.press("Escape")
    expect(editor.get_by_role("alert")).to_contain_text("Press Escape again to drop it.")
    text.press("Escape")
    expect(editor).to_have_count(0)
    expect(budget).not_to_contain_text("1,250,000")


def test_typing_replaces_a_cells_value_and_adds_to_its_long_text(page, office):
    page.goto(office.billing.get_absolute_url())
    for name, typed, shown in (
        ("Budget", "640", "640"),
        ("Budget", "1,250,000", "1,250,000"),
        ("Notes", "First", "First"),
        ("Notes", ", second", "First, second"),
    ):
        cell = page.get_by_role("button", name=f"Edit {name} of")
        cell.click()
        expect(page.locator(".cell-editor").get_by_role("textbox")).to_be_focused()
        page.keyboard.type(typed)
        page.keyboard.press("Control+Enter")
        expect(cell).to_contain_text(shown)


def test_a_figure_opens_its_items(page, site, sign_in):
    works = Works()
    give(works.user, "Finance", works.program)
    sign_in(works.user)
    page.goto(works.board.get_absolute_url())
    assert_accessible(page)
    page.get_by_role("link", name="Spend: 3,050").click()
    expect(dialog(page, "Spend").get_by_role("cell")).to_have_text(["900", "", "1,250", "900"])
    assert_accessible(page)
    page.keyboard.press("Escape")
    page.get_by_role("link", name="Not set").click()
    dialog(page, "By status · Not set").get_by_role("link", name="Intranet").click()
    expect_item(page, "Intranet")


def test_as_of_offers_both_passes_of_a_repeated_hour(page, office):
    office.olivia.time_zone = "Europe/Berlin"
    office.olivia.save()
    open_window(page, office.billing).get_by_role("link", name="As of").click()
    past = dialog(page, "Access as of")
    past.get_by_label("Date and time").fill("2024-10-27T02:30")
    past.get_by_role("link", name="Show the second time").click()
    expect(past).to_contain_text("This is the second time (UTC+01:00).")
    assert_accessible(page)
