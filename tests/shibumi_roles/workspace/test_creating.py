import pytest

from participants.actors import operator
from participants.standing import set_app_admin
from tests.factories import UserFactory, give, roles_on
from tests.pages import Visitor
from tests.shibumi_roles.workspace.paper import Form
from workitems.models import WorkItem

WAYS = ["add item", "bulk edit", "create form", "sidebar"]


def opened(plan, user, way):
    """The form, and what its fields' names start with."""
    visitor, program, keys = Visitor(user), plan.program, plan.keys
    if way == "sidebar":
        return Form.at(visitor, "create_item", under=program.pk, type=plan.billing.template_id), ""
    if way == "create form":
        return Form.at(visitor, "add_item", program, keys["Propose"]), f"{keys['Propose']}-"
    if way == "bulk edit":
        return Form.at(visitor, "bulk_edit", program, keys["Full"]), "new0-"
    return Form.at(visitor, "add_item", program, keys["Full"]), ""


@pytest.mark.parametrize("way", WAYS)
def test_the_owner_is_whoever_the_field_names_or_else_the_creator(plan, way):
    for name, typed in {"Absent": None, "Empty": "", "Filled": plan.other.email}.items():
        form, at = opened(plan, plan.editor, way)
        assert (f"{at}owner" in form.fields) == (way != "add item")

        form.send({f"{at}name": name, f"{at}owner": typed}, without=[f"{at}owner"] * (typed is None))

        made = WorkItem.objects.get(name=name)
        owner = plan.other if typed and way != "add item" else plan.editor
        assert roles_on(made) == {(owner.email, "Owner")}
        assert roles_on(WorkItem.objects.get(parent=made, name="Kick-off")) == set()


def test_a_grid_without_an_owner_column_makes_the_creator_owner(plan):
    Form.at(Visitor(plan.editor), "bulk_edit", plan.program, plan.keys["Bare"]).send({"new0-name": "New"})

    assert roles_on(WorkItem.objects.get(name="New")) == {(plan.editor.email, "Owner")}


@pytest.mark.parametrize("way", WAYS)
def test_only_a_holder_gives_a_restricted_role_or_its_values_to_a_new_item(plan, way):
    give(plan.treasurer, "collaborator", plan.program)
    for user in (plan.owner, plan.treasurer):
        form, at = opened(plan, user, way)
        assert ("Budget" in form.text) == (user == plan.treasurer)
        answer = form.send({f"{at}name": user.name, f"{at}Finance__r": user.email, f"{at}Budget__c": "7"})
        if answer.status != 204:
            answer.send()

    denied, allowed = (WorkItem.objects.get(name=user.name) for user in (plan.owner, plan.treasurer))
    assert (roles_on(denied), plan.values(denied)) == ({(plan.owner.email, "Owner")}, {})
    assert (plan.treasurer.email, "Finance") in roles_on(allowed)
    assert plan.values(allowed) == {"Budget": "7"}


@pytest.mark.parametrize("way", WAYS)
def test_an_invalid_new_item_is_marked_at_its_fields_and_keeps_its_text(plan, way):
    form, at = opened(plan, plan.editor, way)

    answer = form.send({f"{at}name": " ", f"{at}Due__c": "soon"})

    assert (answer.status, answer.marked) == (422, {f"{at}name", f"{at}Due__c"})
    assert answer.fields[f"{at}Due__c"] == ["soon"]
    assert WorkItem.objects.count() == 3


def test_a_guest_owns_what_they_create_and_assigns_nobody(plan):
    guest = UserFactory(is_guest=True)
    give(guest, "collaborator", plan.program)
    form, _ = opened(plan, guest, "sidebar")

    form.send({"name": "New", "owner": plan.other.email})

    assert "owner" not in form.fields
    assert roles_on(WorkItem.objects.get(name="New")) == {(guest.email, "Owner")}


def test_whoever_creates_at_top_level_does_not_lose_the_item(plan):
    admin, root, other = plan.editor, plan.root, plan.other.email
    set_app_admin(plan.app, admin, actor=operator())
    where = {"under": "top", "type": plan.program.template_id}
    cases = [
        (admin, "", {(admin.email, "Owner")}),
        (admin, other, {(other, "Owner"), (admin.email, "Admin")}),
        (root, other, {(other, "Owner")}),
        (root, "[Director]", {("Director", "Owner"), (root.email, "Admin")}),
        (root, "new@example.com", {("new@example.com", "Owner"), (root.email, "Admin")}),
    ]
    for at, (user, owner, expected) in enumerate(cases):
        Form.at(Visitor(user), "create_item", **where).send({"name": f"Top {at}", "owner": owner})
        assert roles_on(WorkItem.objects.get(name=f"Top {at}")) == expected
    assert Visitor(plan.owner).get("create_item", **where).status_code == 403
