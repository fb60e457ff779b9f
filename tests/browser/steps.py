"""What a person does again and again in the Participant window."""

from playwright.sync_api import expect


def dialog(page, title):
    return page.get_by_role("dialog", name=title)


def from_item_menu(page, action):
    press(page, "Item actions")
    page.get_by_role("link", name=action, exact=True).click()
    return dialog(page, action)


def open_window(page, item):
    page.goto(item.get_absolute_url())
    page.get_by_role("button", name="Participants").click()
    window = dialog(page, f"Participants · {item.name}")
    expect(window).to_be_visible()
    return window


def group(window, heading):
    """The lines under a role, under Visible To or under Roles further down."""
    title = window.page.get_by_role("heading", name=heading, level=2)
    return window.locator("section").filter(has=title).get_by_role("listitem")


def open_menu(window, name):
    window.get_by_role("button", name=name).first.click()
    menu = window.locator(":popover-open")
    expect(menu.get_by_role("link").first).to_be_focused()
    return menu


def choose(window, name, action):
    """Click a name, then an action in its menu. Returns the dialog that opens."""
    open_menu(window, name).get_by_role("link", name=action).click()
    opened = dialog(window.page, action)
    expect(opened).to_be_visible()
    return opened


def pick(within, text, option):
    within.get_by_role("combobox").fill(text)
    within.get_by_role("option", name=option).click()


def press(within, label):
    within.get_by_role("button", name=label, exact=True).click()


def cancel(within):
    within.get_by_role("link", name="Cancel").click()


def expect_status(page, text):
    expect(page.locator("#status")).to_contain_text(text)
