from django.urls import reverse
from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.steps import press
from tests.browser.test_sheets import upload
from tests.factories import person
from tests.shibumi_roles.sheets.test_structure import load_works, tree

PLAN = """Printed,on,Monday
Task Name,Assigned To,Cost
Fair,,
   Stalls,bo@example.com,4
   Stalls,cy@example.com,4
   Music,,6
Total,,14
"""


def test_a_plan_from_another_tool_comes_in_by_answering_questions(page, sign_in, tmp_path):
    ada = person("ada")
    app = load_works(tmp_path, ada)
    sign_in(ada)
    page.goto(reverse("app_sheets", args=[app.pk]))
    upload(page, "plan.csv", PLAN)
    expect(page.get_by_label("A Task Name")).to_have_value("Name")
    page.get_by_label("Header row").fill("1")
    press(page, "Read again")
    expect(page.get_by_text("under the headers in row 1")).to_be_visible()
    page.get_by_label("Header row").fill("2")
    press(page, "Read again")
    expect(page.get_by_text("under the headers in row 2")).to_be_visible()
    expect(page.get_by_text("Suggested", exact=True)).to_have_count(2)
    assert_accessible(page)
    press(page, "Preview")
    for answer in ("Leave out row 7", "Read the indentation as the tree", "Join such rows"):
        page.get_by_label(answer).check()
        press(page, "Continue")
    press(page, "Apply")
    expect(page.get_by_text("The import is done.")).to_be_visible()
    assert tree() == "Fair(Stalls Music)"
