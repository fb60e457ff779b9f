"""Asking for more, and deciding from the window and from Home."""

from playwright.sync_api import expect

from participants.ends.instants import in_days, last_day, shown
from tests.browser.checks import assert_accessible
from tests.browser.steps import dialog, expect_status, group, open_window, press
from tests.factories import roles_on
from tests.participants.requests.steps import ask


def test_a_reader_asks_for_more_on_a_phone_and_is_approved_from_home(page, scene, sign_in):
    sign_in(scene.viewer)
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto(scene.project.get_absolute_url())
    press(page, "Your access: View")
    page.get_by_role("link", name="Ask for more").click()
    asking = dialog(page, "Ask for more")
    expect(asking.get_by_role("radio", name="Edit access")).to_be_checked()
    asking.get_by_label("Message").fill("I keep the plan now")
    assert_accessible(page)
    press(asking, "Send request")
    expect_status(page, "You asked for Edit access")

    sign_in(scene.owner)
    page.goto("/")
    page.get_by_role("link", name="Decide").click()
    request = dialog(page, "Request · Billing")
    expect(request).to_contain_text("I keep the plan now")
    request.get_by_label("Last day").fill("tomorow")
    expect(request.locator("#approving")).to_contain_text("is not a date")
    press(request, "Approve")
    expect(request.get_by_role("alert")).to_contain_text("is not a date")
    expect(request.get_by_text("is not a date").locator("visible=true")).to_have_count(1)
    request.get_by_label("Last day").fill(str(last_day(in_days(9))))
    expect(request.get_by_role("alert")).to_have_count(0)
    expect(request).to_contain_text(f"will be Collaborator until {shown(in_days(9))}")
    assert_accessible(page)
    press(request, "Approve")
    expect_status(page, "Vera Lind is now Collaborator until")
    expect(page.get_by_role("heading", name="Requests to decide")).to_have_count(0)


def test_the_window_approves_one_request_and_declines_another(page, scene, sign_in):
    sign_in(scene.outsider)
    page.goto(scene.project.get_absolute_url())
    assert_accessible(page)
    press(page, "Ask for access")
    expect(page.get_by_role("status")).to_contain_text("You asked for access")
    ask(scene.viewer, scene.project)

    sign_in(scene.owner)
    window = open_window(page, scene.project)
    expect(group(window, "Waiting (2)")).to_contain_text(["Otto Berg", "Vera Lind"])
    assert_accessible(page)
    window.get_by_label("Role for Otto Berg").select_option("Collaborator")
    window.get_by_role("button", name="Approve").first.click()
    expect(group(window, "Waiting (1)")).to_contain_text(["Vera Lind"])
    assert roles_on(scene.project) == {("otto@example.com", "Collaborator")}
    window.get_by_role("link", name="Open the request").click()
    dialog(page, "Request · Billing").get_by_role("link", name="Decline").click()
    press(dialog(page, "Decline"), "Decline")
    expect_status(page, "Declined the request of Vera Lind.")
    expect(window.get_by_role("heading", name="Waiting")).to_have_count(0)
