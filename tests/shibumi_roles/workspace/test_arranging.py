from participants.actors import operator
from participants.standing import set_app_admin, set_standing
from tests.factories import UserFactory, give, make_item, roles_on
from tests.pages import Visitor, text_of
from workitems.models import WorkItem
from workitems.rights import Right


def offered(user, route, *args, **query):
    return {place.name for place in Visitor(user).get(route, *args, **query).context["places"].found}


def copied(plan, user, **fields):
    response = Visitor(user).post("copy", plan.billing, under=plan.program.pk, name=user.name, **fields)
    assert response.status_code == 204, text_of(response)
    return WorkItem.objects.get(name=user.name)


def test_a_copy_leaves_out_what_is_hidden_or_restricted(plan):
    below = make_item(plan.billing, "Project", "Invoices")
    plan.fill(below, Budget="7", Notes="Late")
    give(plan.other, "Finance", below)
    give("Lead", "sponsor", below)

    denied, allowed = (
        WorkItem.objects.get(parent=copied(plan, user, with_participants="on"))
        for user in (plan.owner, plan.treasurer)
    )

    assert (plan.values(denied), roles_on(denied)) == ({"Notes": "Late"}, {("Lead", "Sponsor")})
    assert (plan.values(allowed), roles_on(allowed)) == (plan.values(below), roles_on(below))


def test_a_copy_has_only_its_copier_and_no_fresh_contents(plan):
    give(plan.other, "owner", plan.billing)

    made = copied(plan, plan.editor)

    assert roles_on(made) == {(plan.editor.email, "Owner")}
    assert not WorkItem.objects.filter(parent=made).exists()


def test_a_copy_gives_no_role_to_a_deactivated_user(plan):
    give(plan.other, "viewer", plan.billing)
    set_standing(plan.other.pk, is_active=False, actor=operator())

    assert roles_on(copied(plan, plan.editor, with_participants="on")) == {(plan.editor.email, "Owner")}


def test_owning_one_item_lets_nobody_pull_others_under_it(plan):
    give(plan.editor, "owner", plan.payroll)
    hidden, editor = make_item(plan.app, "Project", "Gemini"), Visitor(plan.editor)

    assert editor.post("move", plan.billing, under=plan.payroll.pk).status_code == 403
    assert editor.post("copy", hidden, under=plan.payroll.pk, name="Mine").status_code == 404
    assert editor.post("move", plan.payroll, under=hidden.pk).status_code == 404
    assert editor.get("move", plan.payroll, under=hidden.pk).status_code == 404
    assert editor.post("delete", plan.billing).status_code == 403
    assert editor.post("move", plan.payroll, under=plan.billing.pk).status_code == 204


def test_the_picker_offers_only_allowed_places(plan):
    make_item(plan.billing, "Project", "Invoices")
    make_item(plan.payroll, "Task", "Wrong type")
    make_item(plan.app, "Program", "Hidden")
    give(plan.owner, "viewer", make_item(plan.app, "Program", "Read only"))
    everywhere = {"Apollo", "Billing", "Invoices", "Payroll"}

    assert offered(plan.owner, "move", plan.billing) == {"Payroll"}
    assert offered(plan.owner, "copy", plan.billing) == everywhere
    assert offered(plan.owner, "create", type=plan.billing.template_id) == everywhere
    set_app_admin(plan.app, plan.owner, actor=operator())
    assert offered(plan.owner, "move", plan.billing) == {"Payroll", "Top level"}


def test_nothing_goes_deeper_than_50_levels(plan):
    chain, owner = {2: plan.payroll}, Visitor(plan.owner)
    for level in range(3, 51):
        chain[level] = make_item(chain[level - 1], "Project", f"Level {level}")
    task = make_item(plan.billing, "Task", "Sign")

    def create(level, like):
        url = f"/create/form/?under={chain[level].pk}&type={like.template_id}"
        return owner.client.post(url, {"name": "New"})

    refused = [owner.post(route, plan.billing, under=chain[49].pk) for route in ("copy", "move")]
    for response in (*refused, create(50, task), create(49, plan.billing)):
        assert "50 levels deep at most" in text_of(response)
    assert offered(plan.owner, "move", plan.billing, q="Level 4") & {"Level 48", "Level 49"} == {"Level 48"}
    assert create(49, task).status_code == 204
    assert owner.post("move", plan.billing, under=chain[48].pk).status_code == 204
    assert "Level 48" in owner.reads("item", task)


def test_a_move_changes_access_at_once_and_as_its_preview_said(plan):
    moved = make_item(plan.billing, "Project", "Invoices")
    child = make_item(moved, "Project", "Reminders")
    subtree = [moved, child, make_item(child, "Task", "Print")]
    loses, gains, keeps_part, keeps_all = UserFactory.create_batch(4)
    give([loses, keeps_part, keeps_all, plan.root], "viewer", plan.billing)
    give([gains, keeps_all, "Lead"], "viewer", plan.payroll)
    give(keeps_part, "collaborator", child)
    owner = Visitor(plan.owner)

    effects = owner.get("move", moved, under=plan.payroll.pk).context["effects"]
    owner.post("move", moved, under=plan.payroll.pk)

    assert {e.who.email: (e.after, e.rises_on, e.falls_on) for e in effects} == {
        loses.email: (Right.NONE, 0, 3),
        gains.email: (Right.VIEW, 3, 0),
        keeps_part.email: (Right.NONE, 0, 1),
    }
    for user, statuses in {loses: [404] * 3, gains: [200] * 3, keeps_part: [404, 200, 200]}.items():
        assert [Visitor(user).get("item", item).status_code for item in subtree] == statuses


def test_whoever_moves_an_item_to_top_level_keeps_it(plan):
    owner = Visitor(plan.owner)
    assert owner.post("move", plan.billing, under="top").status_code == 403
    set_app_admin(plan.app, plan.owner, actor=operator())

    assert owner.post("move", plan.billing, under="top").status_code == 204
    assert roles_on(plan.billing) == {(plan.owner.email, "Admin")}


def test_delete_counts_the_subtree_and_leads_to_no_hidden_parent(plan):
    task = make_item(make_item(plan.billing, "Project", "Invoices"), "Task", "Print")
    give(plan.other, "owner", plan.billing)
    visitor = Visitor(plan.other)

    assert visitor.get("delete", plan.billing).context["count"] == 3
    assert visitor.post("delete", plan.billing)["HX-Redirect"] == "/"
    assert Visitor(plan.root).get("item", task).status_code == 404
    assert plan.rows(Visitor(plan.owner), "All") == ["Payroll"]
