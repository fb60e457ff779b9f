from playwright.sync_api import expect

from participants import actions
from tests.browser.steps import cancel, choose, expect_status, group, open_window, pick, press
from tests.factories import PASSWORD, by, give, make_item, make_items, make_role, mention, roles_on
from tests.smtp import link_in, text_of
from workitems.models import AccessLevel


def test_manage_leaves_a_locked_role_and_a_newer_change_alone(page, sign_in, scene):
    vera = scene.viewer
    make_role(scene.app, "Auditor", AccessLevel.VIEW)
    give(vera, "sponsor", scene.project)
    give(vera, "viewer", scene.project)
    sign_in(scene.collaborator)
    window = open_window(page, scene.project)

    manage = choose(window, "Vera Lind", "Manage")
    expect(manage.get_by_label("Sponsor")).to_be_checked()
    expect(manage.get_by_label("Sponsor")).to_be_disabled()
    cancel(manage)
    expect(window.get_by_role("button", name="Vera Lind").first).to_be_focused()

    manage = choose(window, "Vera Lind", "Manage")
    actions.manage(
        scene.project.pk, mention(vera), tick={"Auditor__r"}, untick={"viewer"}, actor=by(scene.owner)
    )
    manage.get_by_label("Collaborator").check()
    press(manage, "Save")
    expect_status(page, "Vera Lind is now Collaborator.")
    expect(group(window, "Auditor")).to_contain_text(["Vera Lind"])
    expect(window.get_by_role("button", name="Vera Lind").first).to_be_focused()
    assert {role for _, role in roles_on(scene.project)} == {"Sponsor", "Collaborator", "Auditor"}


def test_remove_all_says_what_remains_and_removing_oneself_lands_on_home(page, site, sign_in, scene):
    give(scene.viewer, "owner", scene.milestone)
    sign_in(scene.collaborator)
    window = open_window(page, scene.workstream)

    removal = choose(window, "Vera Lind", "Remove All")
    expect(removal).to_contain_text("1 role further down")
    expect(removal).to_contain_text("Go-live")
    press(removal, "Remove")
    expect_status(page, "Removed Vera Lind as Viewer.")
    expect(group(window, "Roles further down")).to_contain_text(["Vera Lind"])
    expect(window.locator(":focus")).to_have_count(1)
    assert roles_on(scene.milestone) == {(scene.viewer.email, "Owner")}

    press(choose(window, "Carlos Núñez", "Remove All"), "Remove")
    expect(page).to_have_url(f"{site}/")
    expect_status(page, "You no longer have access to Technology.")
    expect(page.get_by_text("You hold no role yet.")).to_be_visible()


def test_replace_all_moves_what_the_actor_may_manage_and_says_what_stays(page, sign_in, scene):
    vera, otto = scene.viewer.email, scene.outsider.email
    give(vera, "collaborator", scene.project, scene.sibling)
    give(vera, "owner", scene.milestone)
    sign_in(scene.collaborator)
    window = open_window(page, scene.workstream)

    replacing = choose(window, "Vera Lind", "Replace All")
    expect(replacing.get_by_role("combobox")).to_be_focused()
    expect(group(replacing, "2 roles will move")).to_contain_text(["Technology", "Billing"])
    expect(group(replacing, "1 role that you cannot manage will stay")).to_contain_text(["Go-live"])
    press(replacing, "Replace")
    expect(replacing.get_by_role("alert")).to_have_text("Pick who takes over.")
    pick(replacing, "otto", "Otto Berg")
    expect(replacing).to_contain_text("2 roles will move to Otto Berg")
    press(replacing, "Replace")

    expect_status(page, "from Vera Lind to Otto Berg. 1 role that you cannot manage stays: Owner.")
    expect(group(window, "Viewer")).to_contain_text(["Otto Berg"])
    expect(window.locator(":focus")).to_have_count(1)
    assert roles_on(scene.project) == {(otto, "Collaborator")}
    assert roles_on(scene.milestone) == {(vera, "Owner")}
    assert roles_on(scene.sibling) == {(vera, "Collaborator")}


def test_one_assign_all_staffs_thirty_items_with_a_newcomer(page, new_context, sign_in, scene, smtp):
    projects = make_items(scene.workstream, "Project", [f"Rollout {n:02}" for n in range(30)])
    milestone = make_item(projects[0], "Milestone", "Pilot")
    give("Data steward", "collaborator", *projects)
    sign_in(scene.owner)
    window = open_window(page, scene.program)
    expect(group(window, "Roles further down").filter(has_text="Data steward")).to_contain_text("30 roles")
    assigning = choose(window, "Data steward", "Assign All")
    pick(assigning, "nina@example.com", "Invite nina@example.com")
    expect(assigning).to_contain_text("30 roles will move to nina@example.com")
    press(assigning, "Assign")
    expect_status(page, "Handed 30 roles on 30 items from Data steward to nina@example.com.")
    expect(window.locator("#roster").get_by_text("Data steward")).to_have_count(0)

    (mail,) = smtp.deliver()
    assert mail["To"] == "nina@example.com"
    assert all(project.name in text_of(mail) for project in projects)

    nina = new_context().new_page()
    nina.goto(link_in(mail))
    nina.get_by_label("Your name").fill("Nina Okafor")
    nina.get_by_label("Password").fill(PASSWORD)
    press(nina, "Set up account")
    main = nina.get_by_role("main")
    names, listed = [project.name for project in projects], main.get_by_role("link", name="Rollout")
    expect(listed).to_have_text(names[:25])
    main.get_by_role("link", name="Next").click()
    expect(listed).to_have_text(names[25:])
    nina.go_back()
    expect(listed).to_have_text(names[:25])
    seen = text_of(mail) + nina.content()
    main.get_by_role("link", name="Rollout 00").click()
    main.get_by_role("link", name="Pilot").click()
    expect(main.get_by_role("heading", level=1)).to_have_text(milestone.name)
    crumbs = nina.get_by_role("navigation", name="Breadcrumb")
    expect(crumbs.get_by_role("listitem")).to_have_text(["Portfolio", "Rollout 00"])
    seen += nina.content()
    for hidden in (scene.program, scene.workstream, scene.project):
        assert hidden.name not in seen
        assert nina.goto(hidden.get_absolute_url()).status == 404
