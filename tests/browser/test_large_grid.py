import pytest
from playwright.sync_api import expect

from tests.browser.office import make_office
from tests.browser.steps import dialog, expect_status, press
from workitems.models import WorkItem

PASTE = """(field, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", text);
    field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


@pytest.fixture
def office(site, sign_in):
    office = make_office()
    sign_in(office.olivia)
    return office


def open_grid(page, office):
    page.goto(office.billing.get_absolute_url())
    page.get_by_role("link", name="Bulk Edit").click()
    return dialog(page, "Bulk Edit")


def test_too_much_text_is_refused_and_kept_and_untouched_text_does_not_count(page, office):
    notes = "語" * 30_000
    grid = open_grid(page, office)
    grid.get_by_label("Name, row 2").evaluate(PASTE, "\n".join(f"Step {n}\t{notes}" for n in range(10)))
    press(grid, "Save")
    expect(grid.get_by_role("alert")).to_contain_text("come to 2.6 MB, and Bulk Edit takes 2.5 MB")
    expect(grid.get_by_label("Notes, row 11")).to_have_value(notes)
    assert WorkItem.objects.filter(parent=office.billing).count() == 1

    grid.get_by_label("Notes, row 11").fill("")
    press(grid, "Save")
    expect_status(page, "Added 10 items.")

    grid = open_grid(page, office)
    grid.get_by_label("Name, row 1", exact=True).fill("Launch")
    press(grid, "Save")
    expect_status(page, "Changed 1 item.")
    assert sum(notes in item.values.values() for item in WorkItem.objects.all()) == 9
