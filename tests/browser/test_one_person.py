from playwright.sync_api import expect

from participants import standing
from participants.actors import operator
from tests.browser.checks import assert_accessible
from tests.factories import PASSWORD, give, person
from tests.smtp import link_in
from tests.upgrades.test_spellings import stored_as, upgrade


def test_someone_at_an_international_domain_signs_in(page, site, scene):
    ida = standing.create_user("ida@straße.example", password=PASSWORD, actor=operator())
    give(ida, "viewer", scene.project)
    page.goto(scene.project.get_absolute_url())
    page.get_by_label("Email").fill(ida.email)
    page.get_by_label("Password").fill(PASSWORD)
    assert_accessible(page)
    page.get_by_role("button", name="Sign in").click()
    expect(page).to_have_url(site + scene.project.get_absolute_url())


def test_a_reset_lands_on_the_link_that_was_followed(page, site, scene, smtp):
    page.goto(scene.project.get_absolute_url())
    page.get_by_role("link", name="Forgot your password?").click()
    page.get_by_label("Email").fill(scene.viewer.email)
    page.get_by_role("button", name="Send the link").click()
    expect(page.get_by_role("heading", name="Check your mail")).to_be_visible()
    page.context.clear_cookies()
    page.goto(link_in(smtp.deliver()[0]))
    for label in ("New password", "Once more"):
        page.get_by_label(label).fill("another long phrase")
    page.get_by_role("button", name="Save and sign in").click()
    expect(page).to_have_url(site + scene.project.get_absolute_url())


def test_an_admin_finds_two_accounts_at_one_address_and_the_way_to_join_them(page, scene, sign_in):
    give(second := person("second", "Vera L"), "collaborator", scene.project)
    stored_as(second, scene.viewer.email + "\u2060")
    upgrade()
    sign_in(scene.root)
    page.goto("/admin/")
    assert_accessible(page)
    page.get_by_role("link", name="Hand it over").click()
    expect(page.get_by_role("main")).to_contain_text("Vera L")
