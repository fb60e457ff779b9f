from playwright.sync_api import expect

from participants.models import Group
from tests.browser.checks import assert_accessible
from tests.browser.steps import expect_status, press
from tests.factories import give
from tests.scim import Directory


def test_an_enterprise_admin_connects_a_directory_and_ties_up_what_it_leaves(page, sign_in, scene):
    sign_in(scene.root)
    page.goto("/admin/")
    page.get_by_role("link", name="Directory").click()
    page.get_by_label("Name").fill("Entra")
    press(page, "Make token")
    entra = Directory(page.get_by_label("The new token").input_value())
    assert_accessible(page)

    entra.delete(f"Users/{entra.add_user(scene.owner.email)}")
    finance = entra.add_group("Finance")
    give(Group.live.get(), "viewer", scene.project)
    entra.delete(f"Groups/{finance}")
    entra.add_group("Finance", entra.add_user("nina@example.com"))
    page.goto("/admin/")
    page.get_by_role("link", name="1 deactivated person has something to hand over").click()
    assert_accessible(page)
    page.get_by_role("link", name="Hand over what Olivia Marsh holds").click()
    expect(page.get_by_text("Owner on 1 item")).to_be_visible()
    page.go_back()
    page.get_by_role("link", name="Carry over the roles of Finance").click()
    press(page, "Carry over")
    expect_status(page, "Carried 1 role over to Finance.")
