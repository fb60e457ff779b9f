"""Giving a role an end in the window and in a field, moving it, and renewing a role that has ended."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.steps import choose, expect_status, group, open_window, pick, press
from tests.factories import give, make_role
from workitems.models import AccessLevel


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
    pick(page.locator("main"), "otto until 2020-06-30", "Otto Berg")
    for _ in range(2):
        with page.expect_response(lambda response: response.request.method == "POST"):
            press(page, "Save")
        expect(page.locator("main").get_by_text("30 Jun 2020 has passed")).to_be_visible()
    pick(page.locator("main"), "otto until 2099-06-30", "Otto Berg")
    expect(page.locator(".picker > .chip")).to_contain_text(["until 30 Jun 2099"])
    expect(page.locator(".picker > .chip")).to_have_count(1)
    assert_accessible(page)
    press(page, "Save")
    expect_status(page, "Saved Billing")
    expect(group(open_window(page, scene.project), "Collaborator")).to_contain_text(["until 30 Jun 2099"])


def test_a_locked_role_keeps_its_name_whole_on_a_phone(page, sign_in, scene):
    make_role(scene.app, "Finance Team", AccessLevel.EDIT, restricted=True)
    give(scene.viewer, "viewer", scene.project)
    sign_in(scene.owner)
    page.set_viewport_size({"width": 375, "height": 700})
    managing = choose(open_window(page, scene.project), "Vera Lind", "Manage")
    locked, plain = (managing.locator(".check").get_by_text(name) for name in ("Finance Team", "Sponsor"))
    assert locked.bounding_box()["height"] == pytest.approx(plain.bounding_box()["height"], abs=1)
