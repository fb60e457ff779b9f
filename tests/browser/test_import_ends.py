from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from participants.ends import instants
from tests.browser.checks import assert_accessible
from tests.browser.steps import press
from tests.browser.test_sheets import upload
from tests.factories import give


def test_ends_are_imported_without_those_that_have_passed_and_reviewed(page, sign_in, scene):
    day = timezone.localdate() + timedelta(days=40)
    give(scene.outsider, "viewer", scene.project)
    sign_in(scene.owner)
    page.goto(f"/sheets/items/{scene.workstream.pk}/")
    rows = f"Billing,otto@example.com until {day}\nPilot,[Tax] until {day}; bo@example.com until 2020-01-31"
    upload(page, "plan.csv", f"Name,Viewer\n{rows}")
    press(page, "Preview")
    page.get_by_label("Leave out the roles that have ended").check()
    assert_accessible(page)
    press(page, "Continue")
    expect(page.get_by_text("Kept, with a change of end: 1 role.")).to_be_visible()
    expect(page.get_by_text(f"[Tax] until {day}")).to_be_visible()
    assert_accessible(page)
    press(page, "Apply")
    expect(page.get_by_text("The import is done.")).to_be_visible()

    page.goto(f"/items/{scene.workstream.pk}/review/")
    page.get_by_text("Guests with no end").click()
    expect(page.locator("#flag-guests")).to_contain_text("Gus Tanner")
    assert_accessible(page)
    page.get_by_role("cell", name="Viewer on Billing").hover()
    expect(page.locator(".matrix-tip")).to_contain_text(f"until {instants.shown(instants.end_of(day))}")
