from playwright.sync_api import expect

from shibumi_roles.sheets import jobs
from tests.browser.checks import assert_accessible
from tests.browser.office import make_office
from tests.browser.steps import press
from tests.factories import roles_on
from workitems.models import WorkItem


def upload(page, name, text):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode("cp1252")}
    page.get_by_label("Spreadsheet").set_input_files(file)
    press(page, "Upload")


def total(page, label):
    return page.get_by_role("listitem").filter(has=page.get_by_role("heading", name=label)).locator(".amount")


def test_a_small_file_and_a_large_one_are_imported_and_then_exported(page, sign_in):
    office = make_office()
    sign_in(office.olivia)
    page.goto(office.billing.get_absolute_url())
    press(page, "Item actions")
    page.get_by_role("link", name="Import or export").click()
    upload(
        page, "plan.csv", "Title;Due;Owner;Colour\nCafé;03/04/2027;nina@example.com;red\nTea;soon;[Chef];\n"
    )
    expect(page.get_by_text("Café · Tea")).to_be_visible()
    page.get_by_label("A Title", exact=True).select_option(label="Name")
    assert_accessible(page)
    press(page, "Preview")

    page.locator("[type=radio][value=dmy]").check()
    assert_accessible(page)
    page.get_by_label("Skip invalid cells").check()
    press(page, "Continue")
    expect(total(page, "Created")).to_have_text("2")
    page.reload()
    for text in ("nina@example.com", "Chef", "D (Colour)", "1 skipped cell"):
        expect(page.get_by_text(text, exact=True).first).to_be_visible()
    assert_accessible(page)
    assert not WorkItem.objects.filter(name="Café").exists()
    press(page, "Apply")
    expect(page.get_by_text("The import is done.")).to_be_visible()
    cafe = WorkItem.objects.get(name="Café")
    assert list(cafe.values.values()) == ["2027-04-03"]
    assert roles_on(cafe) == {("nina@example.com", "Owner")}

    page.get_by_role("link", name="Import another file").click()
    rows = jobs.SMALL_ROWS + 1
    upload(page, "large.csv", "Name\n" + "".join(f"Task {n}\n" for n in range(rows)))
    press(page, "Preview")
    expect(page.get_by_role("progressbar", name="Being checked")).to_be_visible()
    assert jobs.run_due()
    press(page, "Apply")
    page.get_by_role("progressbar").wait_for()
    page.get_by_role("link", name="Import and export").first.click()
    page.get_by_role("link", name="large.csv").click()
    page.get_by_role("progressbar").wait_for()
    page.reload()
    expect(page.get_by_role("progressbar", name="Being applied")).to_be_visible()
    assert jobs.run_due()
    expect(total(page, "Created")).to_have_text(f"{rows:,}")

    page.get_by_role("link", name="Import another file").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    assert download.value.suggested_filename == "billing.csv"
    exported = download.value.path().read_text(encoding="utf-8-sig")
    assert "Café" in exported
    assert f"Task {rows - 1}" in exported
