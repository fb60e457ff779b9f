from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.steps import dialog, expect_status, pick, press
from tests.factories import PASSWORD, person, roles_on
from tests.smtp import link_in, text_of
from workitems.models import App, WorkItem

NEW = "nina@example.com"


def test_from_an_empty_installation_to_an_invitation_in_ten_page_loads(page, site, smtp):
    root = person("root", "Ruth Adler", is_superuser=True)
    root.set_password(PASSWORD)
    root.save()
    loads = []
    page.on("domcontentloaded", lambda loaded: loads.append(loaded.url))

    page.goto("/")
    page.get_by_label("Email").fill(root.email)
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")
    expect(page.get_by_role("heading", name="Start with a ready-made app")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Use Portfolio").dblclick()
    expect_status(page, "Portfolio is ready.")
    assert_accessible(page)

    page.get_by_role("link", name="New Program").click()
    form = dialog(page, "New Program")
    form.get_by_label("Name").fill("Apollo")
    press(form, "Create")
    expect_status(page, "Created Apollo.")

    press(page, "Participants")
    window = dialog(page, "Participants · Apollo")
    pick(window, NEW, f"Invite {NEW}")
    press(window, "Add")
    expect(window.get_by_role("listitem").filter(has_text=NEW)).to_contain_text("Invited")

    (invitation,) = smtp.deliver()
    assert invitation["To"] == NEW
    assert "Apollo" in text_of(invitation)
    assert "/invitation" in link_in(invitation)
    assert roles_on(WorkItem.objects.get(name="Apollo")) == {(root.email, "Owner"), (NEW, "Collaborator")}
    assert App.objects.count() == 1
    assert len(loads) <= 10, loads
