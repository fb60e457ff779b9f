from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from participants import actions
from participants.models import Change
from tests.browser.checks import assert_accessible
from tests.browser.steps import dialog, expect_status, open_window, press
from tests.factories import by, mention


def test_an_owner_looks_back_finds_a_mistake_and_undoes_it(page, sign_in, scene):
    now = timezone.localtime()
    Change.objects.update(at=now - timedelta(7))
    actions.remove_all(scene.workstream.pk, mention(scene.viewer), actor=by(scene.collaborator))
    sign_in(scene.owner)

    open_window(page, scene.project).get_by_role("link", name="As of").click()
    past = dialog(page, "Access as of")
    expect(past).to_contain_text("Inherited access (3)")
    past.get_by_label("Date and time").fill(f"{now - timedelta(1):%Y-%m-%dT%H:%M}")
    expect(past.get_by_role("listitem").filter(has_text="Vera Lind")).to_contain_text("Viewer on Technology")
    assert_accessible(page)

    page.goto(scene.program.get_absolute_url())
    page.get_by_role("link", name="History").click()
    page.get_by_label("Include items below").check()
    entries = page.locator(".entry")
    expect(entries).to_have_count(4)
    page.get_by_label("Person affected").fill("vera")
    expect(entries).to_have_count(2)
    page.reload()
    expect(entries.first).to_contain_text("Carlos Núñez took the role Viewer on Technology from Vera Lind")
    assert_accessible(page)

    entries.first.get_by_role("link", name="Undo").click()
    press(dialog(page, "Undo"), "Undo")
    expect_status(page, "Undone.")
    expect(entries.first).to_contain_text("Gave Vera Lind the role Viewer on Technology")
    expect(entries.nth(1)).to_contain_text("Undone by Olivia Marsh")
