from datetime import timedelta
from zoneinfo import ZoneInfo

from django.utils import timezone
from playwright.sync_api import expect

from participants.ends.instants import end_of
from participants.ends.reminding import remind_due
from participants.models import Assignment, User
from tests.browser.steps import press
from tests.factories import PASSWORD, roles_on
from tests.smtp import html_of, text_of

MESSAGE = "I join on Monday <script>alert(1)</script>"


def follow(page, mail, link):
    """Open the mail as its reader would, and click the link."""
    page.goto("about:blank")
    page.set_content(html_of(mail))
    page.get_by_role("link", name=link).first.click()


def sign_in_by_form(page, user):
    page.locator("[name=login]").fill(user.email)
    page.locator("[name=password]").fill(PASSWORD)
    press(page, "Sign in")


def test_someone_follows_a_link_asks_gets_in_is_reminded_and_loses_access(
    page, new_context, scene, smtp, time_machine
):
    item, last_day = scene.sibling, timezone.localdate() + timedelta(days=10)
    User.objects.filter(pk=scene.owner.pk).update(time_zone="Asia/Tokyo")
    not_found = page.get_by_role("heading", name="Not found")
    inside = page.get_by_role("heading", name=item.name, level=1)

    page.goto(item.get_absolute_url())
    sign_in_by_form(page, scene.outsider)
    expect(not_found).to_be_visible()
    page.get_by_label("Message").fill(MESSAGE)
    press(page, "Ask for access")
    expect(page.get_by_text("You asked for access")).to_be_visible()

    [request] = smtp.deliver()
    assert request["To"] == scene.owner.email
    approver = new_context().new_page()
    follow(approver, request, "Open the request")
    sign_in_by_form(approver, scene.owner)
    expect(approver.get_by_text(MESSAGE)).to_be_visible()
    assert roles_on(item) == set()
    approver.get_by_label("Last day").fill(last_day.isoformat())
    press(approver, "Approve")
    expect(approver.get_by_role("button", name="Approve", exact=True)).to_have_count(0)
    end = Assignment.objects.get(item=item, user=scene.outsider, role__name="Viewer").until
    assert end == end_of(last_day, ZoneInfo("Asia/Tokyo"))

    remind_due()
    [answer] = smtp.deliver()
    assert answer["Subject"] == "Olivia Marsh approved your request for access to “People”"
    follow(page, answer, "Open the item")
    expect(inside).to_be_visible()

    time_machine.move_to(end - timedelta(days=7) + timedelta(minutes=1))
    remind_due()
    reminders = smtp.deliver()
    assert sorted(mail["To"] for mail in reminders) == [scene.owner.email, scene.outsider.email]
    reminder = smtp.to(scene.outsider.email)[-1]
    assert item.name in text_of(reminder)
    follow(page, reminder, "Ask for more time")
    expect(page.get_by_role("radio", name="More time")).to_be_checked()

    # No worker runs from here on.
    time_machine.move_to(end - timedelta(minutes=1))
    page.goto(item.get_absolute_url())
    expect(inside).to_be_visible()
    time_machine.move_to(end)
    assert page.reload().status == 404
    expect(not_found).to_be_visible()
    expect(page.get_by_role("button", name="Ask for access")).to_be_visible()
