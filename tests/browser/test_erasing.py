from playwright.sync_api import expect

from participants import standing
from tests.browser.checks import assert_accessible
from tests.factories import by, make_item


def test_an_enterprise_admin_erases_someone_who_has_left(page, sign_in, scene):
    farewell = make_item(scene.project, "Milestone", "Farewell to Vera Lind")
    standing.set_standing(scene.viewer.pk, is_active=False, actor=by(scene.root))
    sign_in(scene.root)
    page.goto(f"/admin/participants/user/{scene.viewer.pk}/change/")
    page.get_by_role("link", name="Erase their name and addresses").click()
    expect(page.get_by_label("Vera Lind")).to_be_checked()
    assert_accessible(page)
    page.get_by_label("I understand that this cannot be undone").check()
    page.get_by_role("button", name="Erase").click()
    expect(page.get_by_text(f"stand under “Former user {scene.viewer.pk}”").first).to_be_visible()
    expect(page.get_by_role("button", name="Save")).to_have_count(0)
    page.goto(f"/admin/erase/{scene.viewer.pk}/")
    expect(page.get_by_text("They have been erased.")).to_be_visible()
    page.goto(farewell.get_absolute_url())
    expect(page.get_by_role("heading", level=1)).to_contain_text(f"Farewell to Former user {scene.viewer.pk}")
