from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.office import make_office
from tests.browser.steps import press
from tests.browser.test_sheets import upload
from tests.factories import person, roles_on
from workitems.models import WorkItem


def test_names_are_matched_once_and_that_survives_a_corrected_file(page, sign_in):
    office = make_office()
    person("ida", "Ida Moss")
    sign_in(office.olivia)
    page.goto(office.billing.get_absolute_url())
    press(page, "Item actions")
    page.get_by_role("link", name="Import or export").click()
    sheet = "Name,Crew,Due\nSurvey,Ida Moss; Al Poe,soon\nDig,Chef[50%]; Jo Fry; Al Poe,\nPour,N/A,\n"
    upload(page, "plan.csv", sheet)
    page.get_by_label("B Crew", exact=True).select_option(label="Viewer")
    press(page, "Preview")

    expect(page.get_by_label("Ida Moss", exact=True)).to_have_value("")
    page.get_by_label("Jo Fry", exact=True).select_option(label="Leave out")
    page.get_by_label("Al Poe", exact=True).select_option("other")
    page.get_by_label("Name or email for Al Poe").fill("al@example.com")
    page.get_by_role("option", name="al@example.com").click()
    press(page, "Preview")
    expect(page.get_by_text("Choose who this is.")).to_be_visible()
    assert_accessible(page)
    press(page, "Accept 1 suggestion and preview")

    page.get_by_role("link", name="upload it again").click()
    upload(page, "corrected.csv", sheet.replace("soon", "2027-01-31"))
    expect(page.get_by_text("mapped as you chose for plan.csv")).to_be_visible()
    press(page, "Preview")
    expect(page.get_by_label("Al Poe", exact=True)).to_have_value("al@example.com")
    press(page, "Preview")
    page.get_by_role("link", name="Back to people").click()
    expect(page.get_by_label("Ida Moss", exact=True)).to_have_value("ida@example.com")
    press(page, "Preview")
    press(page, "Apply")
    expect(page.get_by_text("The import is done.")).to_be_visible()
    survey, dig, pour = (WorkItem.objects.get(name=name) for name in ("Survey", "Dig", "Pour"))
    assert roles_on(survey) == {("ida@example.com", "Viewer"), ("al@example.com", "Viewer")}
    assert roles_on(dig) == {("Chef", "Viewer"), ("al@example.com", "Viewer")}
    assert not roles_on(pour)
