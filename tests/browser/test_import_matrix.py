from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.steps import press
from tests.browser.test_sheets import total, upload
from tests.factories import make_role, roles_on
from tests.shibumi_roles.sheets.test_cells import add
from workitems.models import AccessLevel, WorkItem


def test_a_matrix_is_imported_and_the_reviews_export_changes_nothing(page, sign_in, scene):
    for name in ("Responsible", "Accountable"):
        make_role(scene.app, name, AccessLevel.EDIT)
    add(scene, "Length", "number")
    add(scene, "Remarks", "text")
    sign_in(scene.owner)
    page.goto(f"/sheets/items/{scene.sibling.pk}/")
    header = "Name,Length,Remarks,Remarks,ann@example.com,[Tax]"
    upload(page, "raci.csv", f"{header}\nPlan,2 days,one,two,A,R\nSign,4h,,,R/A,S")
    press(page, "Preview")
    for answer in ("Yes, a matrix in which A is Accountable", "S is Viewer", "Hours"):
        page.get_by_label(answer).check()
        assert_accessible(page)
        press(page, "Continue")
    expect(total(page, "Roles added")).to_have_text("5")
    press(page, "Apply")
    expect(page.get_by_text("The import is done.")).to_be_visible()
    plan = WorkItem.objects.get(name="Plan")
    assert roles_on(plan) == {("ann@example.com", "Accountable"), ("Tax", "Responsible")}
    assert set(plan.values.values()) == {"16", "one\ntwo"}

    page.goto(f"/items/{scene.sibling.pk}/review/")
    with page.expect_download() as download:
        page.get_by_role("link", name="Roles matrix as XLSX").click()
    page.goto(f"/sheets/items/{scene.sibling.pk}/")
    page.get_by_label("Spreadsheet").set_input_files(download.value.path())
    press(page, "Upload")
    press(page, "Preview")
    page.get_by_label("Yes: each of these columns").check()
    press(page, "Continue")
    expect(page.get_by_text("Everything in this file is here already")).to_be_visible()
