"""Giving a role an end in the window and in a field, moving it, and renewing a role that has ended."""

from datetime import timedelta

from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.steps import choose, expect_status, group, open_window, pick, press
from tests.factories import give


def test_an_end_is_given_moved_and_renewed(page, sign_in, scene):
    give(scene.viewer, "sponsor", scene.project, until=timezone.now() - timedelta(days=2))
    sign_in(scene.owner)
    window = open_window(page, scene.project)
    pick(window, "otto", "Otto Berg")
    press(window, "Add an end date")
    page.keyboard.type("2099-03-31")
    assert_accessible(page)
    press(window, "Add")
    expect(group(window, "Collaborator")).to_contain_text(["until 31 Mar 2099"])
    expect(window.get_by_label("Last day")).to_be_hidden()

    pick(window, "otto", "Otto Berg")
    press(window, "Add an end date")
    page.keyboard.type("2099-04-30")
    press(window, "Add")
    expect(window.get_by_role("alert")).to_contain_text("until 30 Apr 2099 instead of until 31 Mar 2099")
    press(window, "Add")
    expect(group(window, "Collaborator")).to_contain_text(["until 30 Apr 2099"])

    managing = choose(window, "Otto Berg", "Manage")
    managing.get_by_role("textbox", name="Last day").fill("1 May 2099")
    expect(managing).to_contain_text("will be Collaborator until 1 May 2099 instead of until 30 Apr 2099")
    assert_accessible(page)
    press(managing, "Save")
    expect(group(window, "Collaborator")).to_contain_text(["until 1 May 2099"])

    group(window, "Ended lately").get_by_role("button", name="Renew for 30 days").click()
    expect_status(page, "Vera Lind is now Sponsor until")
    expect(group(window, "Ended lately")).to_have_count(0)

    page.goto(reverse("edit_field", args=[scene.project.pk, "collaborator"]))
    pick(page.locator("main"), "otto until 2099-06-30", "Otto Berg")
    expect(page.locator(".picker > .chip")).to_contain_text(["until 30 Jun 2099"])
    expect(page.locator(".picker > .chip")).to_have_count(1)
    assert_accessible(page)
    press(page, "Save")
    expect_status(page, "Saved Billing")
    expect(group(open_window(page, scene.project), "Collaborator")).to_contain_text(["until 30 Jun 2099"])
