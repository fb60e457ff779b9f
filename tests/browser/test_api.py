from playwright.sync_api import expect

from shibumi_roles.api import tokens
from tests.browser.checks import assert_accessible
from tests.browser.steps import press


def test_someone_makes_a_token_and_runs_a_query_in_the_explorer(page, sign_in, scene):
    sign_in(scene.owner)
    page.goto("/accounts/tokens/")

    page.get_by_label("Name").fill("Nightly sync")
    page.get_by_label("Read-only").check()
    press(page, "Make token")

    token = tokens.recognise(page.get_by_label("Your new token").input_value())
    assert (token.user, token.read_only) == (scene.owner, True)
    expect(page.locator("#tokens")).to_have_count(1)
    assert_accessible(page)

    press(page, "Revoke Nightly sync")
    expect(page.get_by_text("You have no tokens.")).to_be_visible()

    page.get_by_role("link", name="API explorer").click()
    page.get_by_role("button", name="Execute query").click()
    expect(page.get_by_label("Result Window")).to_contain_text("Olivia Marsh")
    page.get_by_role("button", name="Show Documentation Explorer").click()
    expect(page.get_by_role("link", name="WorkItemConnection")).to_be_visible()
