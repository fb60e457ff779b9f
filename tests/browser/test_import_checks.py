from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.office import make_office
from tests.browser.steps import press
from workitems.models import WorkItem


def test_the_page_asks_before_it_guesses_and_applies_only_what_it_showed(page, sign_in):
    office = make_office()
    sign_in(office.olivia)
    page.goto(f"/sheets/items/{office.billing.pk}/")
    text = f"ID,Name,Due,Viewer\n{office.task.pk},設計,2027-05-03,[Tester]\n,開発,2027-06-01,\n,試験,,\n"
    file = {"name": "plan.csv", "mimeType": "text/csv", "buffer": text.encode("cp932")}
    page.get_by_label("Spreadsheet").set_input_files(file)
    press(page, "Upload")
    page.get_by_label("Japanese (Shift JIS)").check()
    assert_accessible(page)
    press(page, "Continue")
    press(page, "Preview")
    page.get_by_label("Ids from here").check()
    press(page, "Continue")
    tree = page.get_by_role("list", name="The tree afterwards")
    expect(tree).to_contain_text("Go-live → 設計")

    WorkItem.objects.filter(pk=office.task.pk).update(name="Launch")
    press(page, "Apply")
    expect(page.get_by_role("alert").filter(has_text="Things have changed")).to_be_visible()
    expect(tree).to_contain_text("Launch → 設計")
    assert_accessible(page)
    press(page, "Apply")
    expect(page.get_by_text("The import is done.")).to_be_visible()
    assert {item.name for item in office.billing.children.all()} == {"設計", "開発", "試験"}
