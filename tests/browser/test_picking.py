"""The people picker and the window around it, as a quick and careless typist meets them."""

from playwright.sync_api import expect

from participants.models import User
from tests.browser.checks import assert_accessible
from tests.browser.steps import choose, dialog, expect_status, group, open_window, pick, press
from tests.factories import UserFactory, give, roles_on
from tests.smtp import text_of


def paste(page, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("ControlOrMeta+v")


def test_enter_and_tab_take_the_highlighted_person_but_never_a_new_open_resource(page, sign_in, scene):
    sign_in(scene.owner)
    window = open_window(page, scene.project)
    field, chips = window.get_by_role("combobox"), window.locator(".picker > .chip")
    for typed, key, name in (("Otto Breg", "Enter", "Otto Berg"), ("vera", "Tab", "Vera Lind")):
        field.fill(typed)
        field.press(key)
        expect(chips.last).to_contain_text(name)
        expect(field).to_be_focused()

    field.fill("Test lead")
    expect(window.get_by_role("option", name="Add open resource")).to_be_visible()
    assert_accessible(page)
    field.press("Enter")
    expect(field).to_have_value("Test lead")
    field.press("ArrowDown")
    field.press("Enter")
    expect(chips).to_have_count(3)
    press(window, "Add")
    expect_status(page, "“Test lead” is an open resource, which gives no one access.")


def test_a_paste_becomes_chips_that_can_be_corrected_and_sent_with_a_message(page, sign_in, scene, smtp):
    sign_in(scene.owner)
    window = open_window(page, scene.project)
    chips = window.locator(".picker > .chip")
    expect(window.get_by_label("Notify")).to_be_hidden()
    paste(page, "Ann Reed\tann@exmaple.com\nBob Li (bob@supplier.example)\nOtto Breg")
    expect(chips).to_contain_text(["Ann Reed", "Outside", "Otto Breg"])
    assert_accessible(page)

    press(window, "Did you mean ann@example.com?")
    expect(window.locator(".picker > .outside")).to_have_count(1)
    expect_status(page, "Some entries name no one")
    window.get_by_role("button", name="Correct Otto Breg").click()
    expect(page.locator("#status")).to_have_text("")
    window.get_by_role("option", name="Otto Berg").click()
    press(window, "Add a message")
    page.keyboard.type("Welcome aboard")
    press(window, "Add")
    expect(group(window, "Collaborator")).to_contain_text(["Ann Reed", "Bob Li", "Otto Berg"])
    expect(window.get_by_label("Message")).to_be_hidden()
    mails = {mail["To"]: text_of(mail) for mail in smtp.deliver()}
    assert set(mails) == {"ann@example.com", "bob@supplier.example", "otto@example.com"}
    assert all("Welcome aboard" in text for text in mails.values())


def test_a_typed_outside_address_is_marked_before_it_is_added(page, sign_in, scene, smtp):
    sign_in(scene.owner)
    window = open_window(page, scene.project)
    page.keyboard.type("otto@example.com,eve@supplier.example")
    press(window, "Add")
    expect_status(page, "Nothing is sent yet.")
    expect(window.locator(".picker > .chip")).to_contain_text(["Otto Berg", "Outside"])
    assert not roles_on(scene.project)
    window.get_by_label("Notify").uncheck()
    press(window, "Add")
    expect_status(page, "No one was mailed.")
    expect(group(window, "Collaborator").filter(has_text="eve@")).to_contain_text("Outside")
    assert not smtp.deliver()


def test_replace_all_to_a_typed_name_shows_the_successor_first(page, sign_in, scene):
    sign_in(scene.owner)
    replacing = choose(open_window(page, scene.workstream), "Vera Lind", "Replace All")
    replacing.get_by_role("combobox").fill("Otto Breg")
    replacing.get_by_role("button", name="Replace", exact=True).dispatch_event("click")
    expect(replacing.get_by_role("alert")).to_contain_text("Did you mean Otto Berg")
    assert (scene.viewer.email, "Viewer") in roles_on(scene.workstream)
    pick(replacing, "Otto Breg", "Add open resource")
    expect(replacing).to_contain_text("“Otto Breg” is an open resource, which gives no one access.")
    pick(replacing, "Otto Breg", "Otto Berg")
    expect(replacing).to_contain_text("1 role will move to Otto Berg")
    press(replacing, "Replace")
    expect_status(page, "from Vera Lind to Otto Berg.")


def test_only_the_list_scrolls_and_the_link_can_be_copied(page, site, sign_in, scene):
    give(UserFactory.create_batch(30), "viewer", scene.project)
    sign_in(scene.owner)
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.set_viewport_size({"width": 375, "height": 667})
    window = open_window(page, scene.project)
    last = group(window, "Visible To").last
    last.scroll_into_view_if_needed()
    pick(window, "otto", "Otto Berg")
    press(window, "Add")
    expect(group(window, "Collaborator")).to_contain_text(["Otto Berg"])
    expect(group(window, "Collaborator")).not_to_be_in_viewport()
    for part in (
        window.get_by_role("heading", level=1),
        window.get_by_role("combobox"),
        window.locator("#as-of"),
    ):
        expect(part).to_be_in_viewport(ratio=1)
    press(window, "Copy link")
    expect_status(page, "Link copied.")
    assert page.evaluate("navigator.clipboard.readText()") == site + scene.project.get_absolute_url()


def test_a_grids_role_cells_make_chips_and_mark_an_outside_address_before_saving(page, sign_in, scene):
    sign_in(scene.owner)
    page.goto(scene.project.get_absolute_url())
    page.get_by_role("link", name="Bulk Edit").last.click()
    grid = dialog(page, "Bulk Edit")
    grid.get_by_label("Owner, row 1").focus()
    paste(page, "Otto Berg\nAnn Reed (ann@example.com)")
    expect(grid.locator(".picker > .chip")).to_contain_text(["Otto Berg", "Ann Reed"])
    grid.get_by_label("Name, row 2").fill("Review")
    grid.get_by_label("Owner, row 2").fill("Eve@supplier.example")
    press(grid, "Save")
    expect_status(page, "Nothing is sent yet.")
    expect(grid.locator(".picker > .outside")).to_contain_text("eve@supplier.example")
    assert not User.objects.filter(email="eve@supplier.example").exists()
    press(grid, "Save")
    expect_status(page, "Added 1 item and changed 1 item.")
    assert roles_on(scene.milestone) == {("otto@example.com", "Owner")}
    assert User.objects.filter(email="eve@supplier.example").exists()


def test_the_status_line_leaves_the_footer_of_the_windows_own_page_in_reach(page, sign_in, scene):
    give([f"Tester {n}" for n in range(12)], "viewer", scene.project)
    sign_in(scene.owner)
    page.set_viewport_size({"width": 375, "height": 667})
    page.goto(f"{scene.project.get_absolute_url()}participants/")
    pick(page.get_by_role("main"), "Head of testing and release", "Add open resource")
    press(page, "Add")
    expect_status(page, "which gives no one access.")
    expect(page.get_by_role("button", name="Head of testing")).to_be_visible()
    page.evaluate("scrollTo(0, document.documentElement.scrollHeight)")
    footer, said = (page.locator(part).bounding_box() for part in (".window-foot", "#status > div"))
    assert footer["y"] + footer["height"] <= said["y"]
