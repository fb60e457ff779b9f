from playwright.sync_api import expect

from participants import standing
from participants.actors import operator
from shibumi_roles.lifecycle.deleting import delete
from shibumi_roles.lifecycle.restoring import restore
from tests.browser.checks import assert_accessible
from tests.browser.steps import expect_status, press
from tests.factories import by, give, roles_on


def test_an_owner_deletes_a_workstream_and_restores_it(page, sign_in, scene):
    delete(scene.milestone.pk, actor=by(scene.owner))
    sign_in(scene.owner)
    page.goto(f"{scene.workstream.get_absolute_url()}delete/")
    expect(page.get_by_role("main")).to_contain_text("restored from the Trash for 30 days")
    press(page, "Delete")
    expect_status(page, "Deleted Technology")
    page.get_by_role("link", name="Trash").click()
    expect(page.get_by_role("main").get_by_role("listitem")).to_contain_text(["2 items", "restored first"])
    assert_accessible(page)
    press(page, "Restore Technology")
    expect_status(page, "Restored Technology and 1 item under it.")

    page.get_by_role("link", name="Trash").click()
    expect(page.get_by_role("button", name="Restore Go-live")).to_be_visible()
    restore(scene.milestone.pk, actor=by(scene.root))
    press(page, "Restore Go-live")
    expect(page.get_by_role("main")).to_contain_text("Someone may have restored it already")


def test_an_enterprise_admin_hands_over_what_someone_holds(page, sign_in, scene):
    give(scene.owner, "sponsor", scene.project, scene.sibling)
    delete(scene.sibling.pk, actor=by(scene.owner))
    standing.set_app_admin(scene.app, scene.owner, actor=operator())
    sign_in(scene.root)
    page.goto(f"/admin/participants/user/{scene.viewer.pk}/change/")
    page.get_by_role("link", name="Hand over everything").click()
    main = page.get_by_role("main")
    expect(main).to_contain_text("Viewer on 1 item")
    page.wait_for_load_state()
    press(page, "Take out Vera Lind")
    page.get_by_label("Who is leaving").fill("oliv")
    page.get_by_role("option", name="Olivia Marsh").click()
    expect(main).to_contain_text("1 role in the trash")
    page.get_by_label("Successor").fill("n")
    page.get_by_label("Successor").press("Enter")
    expect(main).to_contain_text("Pick one from the suggestions")
    page.get_by_label("Successor").fill("nina@example.com")
    page.get_by_role("option", name="Invite nina@example.com").click()
    expect(main).to_contain_text("1 top-level item will be left without an admin")
    assert_accessible(page)

    give(scene.owner, "viewer", scene.milestone)
    press(page, "Hand over and deactivate")
    expect(main).to_contain_text("Something changed while you were looking")
    press(page, "Hand over and deactivate")
    expect_status(page, "Handed 4 roles and 1 app to nina@example.com. Olivia Marsh is deactivated.")
    assert roles_on(scene.sibling) == {("nina@example.com", "Sponsor")}
