import pytest
from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.steps import cancel, choose, group, open_menu, open_window, press
from tests.factories import UserFactory, give

DIALOGS = [
    ("Vera Lind", "Manage"),
    ("Vera Lind", "Replace All"),
    ("Test lead", "Assign All"),
    ("Test lead", "Remove All"),
]
SIDEWAYS = """() => [document.documentElement, ...document.querySelectorAll("main, dialog, .panel")]
    .filter(box => box.scrollWidth > box.clientWidth).map(box => box.tagName)"""


def test_a_viewer_opens_the_tree_and_reads_the_window_without_form_or_menu(page, sign_in, scene):
    give(scene.outsider, "sponsor", scene.milestone)
    sign_in(scene.viewer)
    page.goto("/")
    sidebar = page.get_by_role("navigation", name="Main")
    expect(sidebar.locator(".tree a")).to_have_text(["Technology"])
    press(sidebar, "Items under Technology")
    press(sidebar, "Items under Billing")
    expect(sidebar.get_by_role("link", name="Go-live")).to_be_visible()
    press(sidebar, "Items under Technology")
    expect(sidebar.get_by_role("link", name="Go-live")).to_be_hidden()

    window = open_window(page, scene.milestone)
    expect(group(window, "Sponsor")).to_contain_text(["Otto Berg"])
    inheriting = group(window, "Visible To (4)")
    expect(inheriting.filter(has_text="Olivia Marsh")).to_contain_text("Admin · from a higher level")
    expect(inheriting.filter(has_text="Vera Lind")).to_contain_text("View · Viewer on Technology")
    expect(window.get_by_role("combobox")).to_have_count(0)
    expect(window.get_by_role("button")).to_have_text(["Copy link"])
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Participants")).to_be_focused()


def test_a_long_list_pages_and_filters_and_keeps_its_place_after_an_action(page, sign_in, scene):
    give([UserFactory(name=f"Reader {n:02}") for n in range(35)], "viewer", scene.sibling)
    sign_in(scene.owner)
    window = open_window(page, scene.sibling)
    viewers, search = group(window, "Viewer"), window.get_by_role("searchbox")
    expect(viewers).to_have_count(30)
    window.get_by_role("link", name="Next").click()
    expect(viewers).to_have_count(5)
    press(choose(window, "Reader 34", "Remove All"), "Remove")
    expect(window).to_contain_text("31–34 of 34")

    search.fill("reader 07")
    expect(viewers).to_have_count(1)
    expect(search).to_be_focused()
    press(choose(window, "Reader 07", "Remove All"), "Remove")
    expect(window).to_contain_text("No one with a role on this item matches.")
    expect(search).to_have_value("reader 07")


@pytest.mark.parametrize(("scheme", "width"), [("light", 1280), ("dark", 375)])
def test_every_screen_is_accessible_and_fits(page, sign_in, scene, scheme, width):
    def check():
        assert_accessible(page)
        assert page.evaluate(SIDEWAYS) == []

    give(["Test lead", "a.newcomer.with.a.very.long.address@example.com"], "viewer", scene.workstream)
    give([scene.outsider, "Test lead"], "owner", scene.project)
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": width, "height": 800})
    sign_in(scene.collaborator)
    page.goto("/")
    check()
    window = open_window(page, scene.workstream)
    window.get_by_role("combobox").fill("ot")
    expect(window.get_by_role("option").first).to_be_visible()
    check()
    window.get_by_role("option").first.click()
    open_menu(window, "Test lead")
    check()
    page.keyboard.press("Escape")
    for name, action in DIALOGS:
        opened = choose(window, name, action)
        check()
        cancel(opened)
    page.keyboard.press("Escape")
    press(page.get_by_role("alertdialog"), "Discard")
    expect(window).to_have_count(0)
    check()
