from playwright.sync_api import expect

from participants import actions
from tests.browser.checks import assert_accessible
from tests.factories import by, mention


def test_an_enterprise_admin_reads_why_mail_failed_and_queues_it_again(page, sign_in, scene, smtp):
    actions.add(scene.project.pk, [mention("nina@example.com")], ["viewer"], actor=by(scene.owner))
    smtp.refuse()
    smtp.deliver()
    smtp.accept_all()
    sign_in(scene.root)
    page.goto("/admin/participants/user/?invitation=open")
    expect(page.get_by_text("550 5.1.1 No such mailbox")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Queue failed mail again").click()
    expect(page.get_by_text("Queued 1 failed mail again.")).to_be_visible()
    assert len(smtp.deliver()) == 1
