from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from tests.browser.steps import choose, expect_status, group, open_menu, open_window, pick, press
from tests.factories import PASSWORD, roles_on
from tests.smtp import link_in

CLEAR = "rgba(0, 0, 0, 0)"


def test_an_owner_adds_a_user_a_newcomer_an_open_resource_and_a_pasted_list(page, sign_in, scene, smtp):
    sign_in(scene.owner)
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    window = open_window(page, scene.sibling)
    field, collaborators = window.get_by_role("combobox"), group(window, "Collaborator")

    expect(field).to_be_focused()
    page.keyboard.type("NUNE")
    expect(window.get_by_role("option")).to_contain_text(["Carlos Núñez", "Add open resource"])
    page.keyboard.press("ArrowDown")
    expect(window.get_by_role("option", selected=True)).to_contain_text("Add open resource")
    page.keyboard.press("ArrowUp")
    page.keyboard.press("Enter")
    expect(window.get_by_role("button", name="Take out Carlos Núñez")).to_be_visible()
    page.keyboard.press("Enter")
    expect_status(page, "Added Carlos Núñez as Collaborator.")
    expect(collaborators).to_contain_text(["Carlos Núñez"])
    expect(page.locator("#participants [data-initials='CN']")).to_be_attached()
    expect(field).to_be_focused()

    pick(window, "nina@example.com", "Invite nina@example.com")
    press(window, "Add")
    expect(collaborators.filter(has_text="nina@example.com")).to_contain_text("Invited")
    expect(field).to_be_focused()
    smtp.deliver()
    press(window, "Resend : nina@example.com")
    expect_status(page, "An invitation to nina@example.com is queued.")
    expect(window.get_by_role("button", name="Resend")).to_be_focused()
    (again,) = smtp.deliver()
    assert again["To"] == "nina@example.com"
    assert "invitation" in link_in(again)

    pick(window, "Test lead", "Add open resource")
    press(window, "Add")
    expect(collaborators.get_by_text("Test lead")).not_to_have_css("background-color", CLEAR)
    expect(collaborators.get_by_text("Carlos Núñez")).to_have_css("background-color", CLEAR)
    expect(open_menu(window, "Test lead").get_by_role("link")).to_have_text(
        ["Manage", "Assign All", "Remove All", "Rename"]
    )
    page.keyboard.press("Escape")

    outlook = "Berg, Otto <OTTO@example.com>; Ada Quill <ada@example.com>\nvera@example.com"
    page.evaluate("text => navigator.clipboard.writeText(text)", outlook)
    field.press("ControlOrMeta+v")
    expect(window.get_by_role("button", name="Take out")).to_have_count(3)
    press(window, "Add")
    expect(collaborators).to_have_count(6)
    added = [f"{handle}@example.com" for handle in ("carlos", "nina", "otto", "ada", "vera")]
    assert roles_on(scene.sibling) == {(who, "Collaborator") for who in [*added, "Test lead"]}


def test_the_role_drop_down_picks_one_role_or_several(page, sign_in, scene):
    sign_in(scene.owner)
    window = open_window(page, scene.sibling)
    button, roles = window.get_by_role("button", name="Role:"), window.get_by_role("group", name="Roles")
    expect(button).to_have_text("Role: Collaborator")

    button.click()
    roles.get_by_text("Viewer").click(modifiers=["Control"])
    expect(button).to_have_text("Role: Viewer")
    roles.get_by_text("Sponsor").click(modifiers=["Meta"])
    expect(button).to_have_text("Role: Sponsor, Viewer")
    roles.get_by_text("Viewer").click(modifiers=["Control"])
    expect(button).to_have_text("Role: Sponsor")
    roles.get_by_text("Owner").click()
    expect(roles).to_be_hidden()
    expect(button).to_have_text("Role: Owner")
    expect(button).to_be_focused()

    window = open_window(page, scene.sibling)
    pick(window, "otto", "Otto Berg")
    button.press("Enter")
    expect(roles.get_by_label("Collaborator")).to_be_focused()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Space")
    roles.get_by_label("Sponsor").click()
    expect(roles).to_be_visible()
    page.keyboard.press("Escape")
    press(window, "Add")
    expect_status(page, "Added Otto Berg as Sponsor and Viewer.")
    assert roles_on(scene.sibling) == {(scene.outsider.email, "Sponsor"), (scene.outsider.email, "Viewer")}


def test_what_was_typed_outlasts_a_refusal_a_lost_connection_and_an_expired_sign_in(
    page, sign_in, scene, browser_errors
):
    sign_in(scene.owner)
    window = open_window(page, scene.sibling)
    field, alert = window.get_by_role("combobox"), window.get_by_role("alert")
    pick(window, "otto", "Otto Berg")
    field.fill("nina@")
    press(window, "Add")
    expect(alert).to_contain_text("nina@")
    expect(field).to_have_value("nina@")
    field.clear()

    page.context.set_offline(True)
    press(window, "Add")
    expect(alert).to_contain_text("The connection was lost.")
    page.context.set_offline(False)
    browser_errors[:] = [error for error in browser_errors if "ERR_INTERNET_DISCONNECTED" not in error]

    Session.objects.all().delete()
    press(window, "Add")
    expect(alert).to_contain_text("Your sign-in has expired.")
    expect(page.get_by_label("Password")).to_have_count(0)
    assert not roles_on(scene.sibling)
    with page.context.expect_page() as opened:
        alert.get_by_role("link", name="Sign in again").click()
    tab = opened.value
    tab.get_by_label("Email").fill(scene.owner.email)
    tab.get_by_label("Password").fill(PASSWORD)
    press(tab, "Sign in")
    expect(tab.get_by_role("heading", name="People", level=1)).to_be_visible()
    tab.close()

    press(window, "Add")
    expect(group(window, "Collaborator")).to_contain_text(["Otto Berg"])
    expect(alert).to_have_count(0)


def test_a_half_filled_add_form_outlasts_another_action(page, sign_in, scene):
    sign_in(scene.owner)
    window = open_window(page, scene.workstream)
    pick(window, "otto", "Otto Berg")
    window.get_by_role("button", name="Role:").click()
    window.get_by_role("group", name="Roles").get_by_text("Sponsor").click()
    press(choose(window, "Vera Lind", "Remove All"), "Remove")
    expect(group(window, "Viewer")).to_have_count(0)

    press(window, "Add")
    expect(group(window, "Sponsor")).to_contain_text(["Otto Berg"])
    expect(window.get_by_role("button", name="Take out")).to_have_count(0)
    expect(window.get_by_role("button", name="Role:")).to_have_text("Role: Collaborator")
