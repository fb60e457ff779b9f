import pytest
from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.office import expect_item, listed, make_office
from tests.browser.steps import dialog, expect_status, from_item_menu, group, pick, press
from tests.factories import give, make_items, roles_on
from workitems.models import WorkItem


@pytest.fixture
def office(site, sign_in):
    office = make_office()
    sign_in(office.olivia)
    return office


def named(name):
    return WorkItem.objects.get(name=name)


def test_a_role_cell_and_a_role_field_are_edited_in_place(page, office):
    page.goto(office.billing.get_absolute_url())
    cell = page.get_by_role("button", name="Edit Owner of Go-live")
    cell.click()
    editor = page.get_by_role("form", name="Edit Owner")
    pick(editor, "nunez", "Carlos Núñez")
    pick(editor, "Test lead", "Add open resource")
    assert_accessible(page)
    press(editor, "Save")
    expect(cell.locator(".chip")).to_contain_text(["Carlos Núñez", "Test lead"])
    expect(cell).to_be_focused()
    assert roles_on(office.task) == {(office.carlos.email, "Owner"), ("Test lead", "Owner")}

    page.keyboard.press("Enter")
    press(editor, "Take out Carlos Núñez")
    press(editor, "Cancel")
    expect(cell).to_contain_text("Carlos Núñez")
    cell.click()
    press(editor, "Take out Test lead")
    press(editor, "Save")
    expect(editor).to_have_count(0)
    expect(cell).not_to_contain_text("Test lead")
    assert roles_on(office.task) == {(office.carlos.email, "Owner")}

    field = page.get_by_role("button", name="Edit Sponsor of Billing")
    field.click()
    editor = page.get_by_role("form", name="Edit Sponsor")
    pick(editor, "vera", "Vera Lind")
    press(editor, "Save")
    expect(field).to_contain_text("Vera Lind")
    expect(field).to_be_focused()
    assert roles_on(office.billing) == {(office.vera.email, "Sponsor")}


def test_a_form_keeps_what_was_typed_through_a_bad_value_and_a_conflict(page, new_context, sign_in, office):
    give(office.carlos, "collaborator", office.billing)
    page.goto(office.billing.get_absolute_url())
    press(page, "Edit Details")
    form = page.get_by_role("form", name="Edit Details")
    budget = form.get_by_label("Budget")
    budget.fill("plenty")
    form.get_by_label("Goal").fill("One invoice a month")
    press(form, "Save")
    expect(budget).to_have_accessible_description("“plenty” is not a number. Write it like 1250.5.")
    expect(budget).to_be_focused()
    expect(budget).to_have_value("plenty")
    assert_accessible(page)

    carlos = new_context().new_page()
    sign_in(office.carlos, carlos.context)
    carlos.goto(office.billing.get_absolute_url())
    carlos.get_by_role("button", name="Edit Budget of Billing").click()
    carlos.get_by_role("textbox", name="Budget").fill("700")
    carlos.keyboard.press("Enter")
    expect_status(carlos, "Saved Billing.")

    budget.fill("900")
    press(form, "Save")
    expect(form.locator(".error")).to_contain_text("700")
    expect(budget).to_have_value("900")
    carlos.reload()
    expect(carlos.get_by_role("definition")).to_contain_text(["700"])
    expect(carlos.get_by_text("One invoice a month")).to_have_count(0)
    press(form, "Save")
    expect(page.get_by_role("definition")).to_contain_text(["900", "One invoice a month"])
    expect(page.get_by_role("button", name="Edit Details")).to_be_focused()


def test_bulk_edit_takes_a_paste_and_saves_all_of_it_or_nothing(page, context, office):
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(office.billing.get_absolute_url())
    page.get_by_role("link", name="Bulk Edit").click()
    grid = dialog(page, "Bulk Edit")
    grid.get_by_label("Name, row 1").fill("Launch")
    rows = [
        'Design\t"Two lines,\none ""quoted"""\t2027-01-04\tvera@example.com',
        "Build\t\t2027-02-01\t[Engineer]",
        "Test\t\t\t",
        "Train\t\t\t",
        "Close\t\tsoon\t",
    ]
    page.evaluate("text => navigator.clipboard.writeText(text)", "\r\n".join(rows) + "\r\n")
    grid.get_by_label("Name, row 2").press("ControlOrMeta+v")
    expect_status(page, "Pasted 5 rows.")
    page.keyboard.press("Escape")
    press(page.get_by_role("alertdialog"), "Keep editing")
    press(grid, "Save")

    expect(grid.get_by_role("alert")).to_have_text("Nothing was saved. Check the marked cells in 1 row.")
    due = grid.get_by_label("Due, row 6")
    expect(due).to_have_accessible_description("“soon” is not a date. Write it like 2027-03-31.")
    expect(due).to_be_focused()
    expect(grid.get_by_label("Notes, row 2")).to_have_value('Two lines,\none "quoted"')
    assert [item.name for item in WorkItem.objects.filter(parent=office.billing)] == ["Go-live"]
    assert_accessible(page)

    due.fill("2027-03-01")
    press(grid, "Save")
    expect_status(page, "Added 5 items and changed 1 item.")
    expect(listed(page)).to_have_text(["Launch", "Design", "Build", "Test", "Train", "Close"])
    expect(page.get_by_role("button", name="Edit Notes of Design")).to_contain_text('one "quoted"')
    assert roles_on(named("Design")) == {(office.vera.email, "Owner")}
    assert roles_on(named("Build")) == {("Engineer", "Owner")}


def test_add_item_a_create_form_and_the_sidebar_each_make_an_item_with_its_owner(page, office):
    page.goto(office.billing.get_absolute_url())
    page.get_by_role("link", name="Add Item").click()
    form = dialog(page, "New Task")
    press(form, "Create")
    expect(form.get_by_label("Name")).to_have_accessible_description("Enter a name.")
    expect(form.get_by_label("Owner")).to_have_count(0)
    assert_accessible(page)
    form.get_by_label("Name").fill("Audit")
    press(form, "Create")
    expect(listed(page)).to_have_text(["Go-live", "Audit"])
    assert roles_on(named("Audit")) == {(office.olivia.email, "Owner")}

    page.get_by_role("link", name="Request").click()
    page.wait_for_load_state()
    main = page.get_by_role("main")
    main.get_by_label("Name").fill("Refunds")
    pick(main, "vera", "Vera Lind")
    assert_accessible(page)
    press(main, "Create")
    expect_item(page, "Refunds")
    assert roles_on(named("Refunds")) == {(office.vera.email, "Owner")}

    page.get_by_role("link", name="Create", exact=True).click()
    first_step = dialog(page, "Create")
    first_step.get_by_label("What").select_option("Task")
    expect(first_step.get_by_role("radio", name="Billing")).to_be_checked()
    first_step.get_by_label("What").select_option("Project")
    expect(first_step.get_by_role("radiogroup").locator("label")).to_have_text(["Apollo", "Borealis"])
    first_step.get_by_role("radio", name="Borealis").check()
    with page.expect_request_finished():
        first_step.get_by_label("Where").fill("o")
    assert_accessible(page)
    press(first_step, "Continue")
    form = dialog(page, "New Project")
    form.get_by_label("Name").fill("Payroll")
    pick(form, "carl", "Carlos Núñez")
    press(form, "Create")
    expect_item(page, "Payroll")
    assert named("Payroll").parent == office.borealis
    assert roles_on(named("Payroll")) == {(office.carlos.email, "Owner")}


def test_an_item_is_renamed_copied_moved_and_deleted_on_a_phone_in_the_dark(page, office):
    page.set_viewport_size({"width": 375, "height": 700})
    page.emulate_media(color_scheme="dark")
    page.goto(office.billing.get_absolute_url())
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    renaming = from_item_menu(page, "Rename")
    renaming.get_by_label("Name").fill("Invoicing")
    press(renaming, "Save")
    expect_item(page, "Invoicing")

    copying = from_item_menu(page, "Copy")
    expect(copying.get_by_role("radio", name="Apollo")).to_be_checked()
    assert_accessible(page)
    copying.get_by_label("Copy to").fill("bor")
    page.keyboard.press("Enter")
    expect(copying.get_by_role("radiogroup").locator("label")).to_have_text(["Borealis"])
    copying.get_by_label("Copy to").clear()
    expect(copying.get_by_role("radio", name="Apollo")).to_be_checked()
    press(copying, "Copy")
    expect_item(page, "Copy of Invoicing")
    expect(listed(page)).to_have_text(["Go-live"])

    moving = from_item_menu(page, "Move")
    expect(moving.get_by_role("radiogroup").locator("label")).to_have_text(["Borealis"])
    moving.get_by_role("radio").check()
    press(moving, "Continue")
    expect(group(moving, "Gain")).to_contain_text(["Carlos Núñez"])
    expect(group(moving, "Lose")).to_contain_text(["Vera Lind"])
    assert named("Copy of Invoicing").parent == office.apollo
    assert_accessible(page)
    press(moving, "Move")
    expect(page.get_by_role("navigation", name="Breadcrumb")).to_contain_text("Borealis")
    page.wait_for_load_state()

    deleting = from_item_menu(page, "Delete")
    expect(deleting).to_contain_text("2 items in all")
    assert_accessible(page)
    press(deleting, "Delete")
    expect_item(page, "Borealis")
    expect_status(page, "Deleted Copy of Invoicing and 1 item under it.")
    assert {item.name for item in WorkItem.objects.all()} == {"Apollo", "Borealis", "Invoicing", "Go-live"}


def test_a_list_keeps_its_state_over_a_reload_and_the_outline_and_search_find_the_rest(page, office):
    names = [f"Step {n:02}" for n in range(80)]
    steps = make_items(office.billing, "Task", names)
    give(office.vera, "owner", steps[7])
    page.goto(office.billing.get_absolute_url())
    heading = page.get_by_role("columnheader", name="Name")
    for direction in ("ascending", "descending"):
        heading.get_by_role("link").click()
        expect(heading).to_have_attribute("aria-sort", direction)
    page.get_by_label("Find in Tasks").fill("step")
    expect(page.get_by_text("1–50 of 80")).to_be_visible()
    page.get_by_role("link", name="Next page").click()
    page.wait_for_url("**page=2*")
    page.reload()
    expect(listed(page)).to_have_text(names[29::-1])
    expect(page.get_by_label("Find in Tasks")).to_have_value("step")

    press(page, "Filter")
    page.get_by_role("searchbox", name="Owner").fill("vera")
    expect(listed(page)).to_have_text(["Step 07"])
    assert_accessible(page)
    page.get_by_role("radio", name="Dated").check()
    page.get_by_role("link", name="Clear the filters").click()
    expect(page.get_by_text("1–50 of 81")).to_be_visible()

    page.goto(office.apollo.get_absolute_url())
    outline = page.get_by_role("table", name="Outline")
    expect(listed(page)).to_have_text(["Billing"])
    press(outline, "Items under Billing")
    press(outline, "Show more")
    expect(listed(page)).to_have_text(["Billing", "Go-live", *names])
    press(outline, "Items under Billing")
    expect(listed(page)).to_have_text(["Billing"])
    assert_accessible(page)

    page.get_by_label("Search", exact=True).fill("go-li")
    page.keyboard.press("Enter")
    expect_item(page, "Search")
    assert_accessible(page)
    page.get_by_role("main").get_by_role("link", name="Go-live").click()
    expect_item(page, "Go-live")


def test_a_long_title_of_a_list_is_not_squeezed_by_its_search_box_on_a_phone(page, office):
    page.set_viewport_size({"width": 320, "height": 700})
    page.goto(office.billing.get_absolute_url())
    title = page.locator(".section-head:has(a.button) > h2").first
    one_line = title.bounding_box()["height"]
    title.evaluate("title => title.textContent = 'Recommendations'")
    assert title.bounding_box()["height"] == one_line
