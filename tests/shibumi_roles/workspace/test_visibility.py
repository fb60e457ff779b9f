from tests.factories import give, make_item
from tests.pages import Visitor
from tests.shibumi_roles.workspace.paper import Form


def sees(plan, user, tab):
    visitor, layout = Visitor(user), plan.tabs[tab]
    (status,) = {
        visitor.get("tab", plan.billing, layout.key).status_code,
        visitor.get("section", plan.billing, layout.sections[0].key).status_code,
    }
    assert (tab in visitor.reads("item", plan.billing).split()) == (status == 200)
    return status == 200


def test_a_limited_tab_opens_to_its_role_and_to_no_admin(plan):
    give(plan.other, "Finance", plan.billing)

    seen = [sees(plan, user, "Money") for user in (plan.treasurer, plan.other, plan.owner, plan.root)]

    assert seen == [True, True, False, False]


def test_a_role_from_above_does_not_count_where_it_must_be_held_here(plan):
    plan.fill(plan.billing, Verdict="Sound")
    give(plan.other, "Reviewer", plan.billing)
    give(plan.editor, "Reviewer", plan.program)

    assert (sees(plan, plan.other, "Review"), sees(plan, plan.editor, "Review")) == (True, False)
    assert "Sound" not in Visitor(plan.editor).reads("item", plan.program)


def test_a_tab_and_its_values_follow_the_condition(plan):
    plan.fill(plan.billing, Remedy="Hire")
    for status, shown in (("Green", False), ("Red", True)):
        plan.fill(plan.billing, Status=status)
        assert sees(plan, plan.root, "Recovery") == shown
        assert ("Hire" in Visitor(plan.root).reads("item", plan.program)) == shown
        assert plan.rows(Visitor(plan.root), "Full", {"Remedy__c": "hire"}) == ["Billing"] * shown


def test_a_hidden_attribute_neither_shows_nor_sorts_nor_filters(plan):
    plan.fill(plan.billing, Budget="98765")
    plan.fill(plan.payroll, Budget="5")
    owner, treasurer = Visitor(plan.owner), Visitor(plan.treasurer)

    for word in ("Budget", "98,765", "Costly"):
        assert word in treasurer.reads("item", plan.program)
        assert word not in owner.reads("item", plan.program)
    for state, expected in [
        ({"sort": "Budget__c"}, ["Payroll", "Billing"]),
        ({"Budget__c-to": "5"}, ["Payroll"]),
        ({"saved": "Costly"}, ["Billing"]),
    ]:
        assert plan.rows(treasurer, "Full", state) == expected
        assert plan.rows(owner, "Full", state) == ["Billing", "Payroll"]


def test_a_value_that_is_hidden_on_some_rows_counts_as_empty_there(plan):
    audit = make_item(plan.program, "Project", "Audit")
    for item, budget in ((plan.billing, "900"), (plan.payroll, "200"), (audit, "500")):
        plan.fill(item, Budget=budget)
    give(plan.editor, "Finance", audit)
    editor = Visitor(plan.editor)

    for title in ("Full", "All", "Outline"):
        for sort in ("Budget__c", "-Budget__c"):
            assert plan.rows(editor, title, {"sort": sort}) == ["Audit", "Billing", "Payroll"]
        assert plan.rows(editor, title, {"Budget__c-from": "1"}) == ["Audit"]
    assert plan.rows(editor, "Full", {"saved": "Costly"}) == ["Audit"]


def test_a_crafted_post_writes_no_hidden_value(plan):
    owner, at, facts = Visitor(plan.owner), plan.billing.pk, plan.keys["Facts"]
    budget = {f"{at}-Budget__c": "1"}

    assert owner.post("edit_field", at, "Budget__c", **budget).status_code == 404
    assert owner.post("edit_section", at, plan.keys["Money"]).status_code == 404
    as_offered = budget | {f"{at}-Budget__c.was": ""}
    assert Form.at(owner, "bulk_edit", plan.program, plan.keys["Full"]).send(as_offered).status == 422
    assert Form.at(owner, "bulk_edit", plan.program, plan.keys["Full"]).send(budget).status == 422
    assert owner.post("edit_section", at, facts, **{f"{facts}-Budget__c": "1"}).status_code == 422
    assert plan.values(plan.billing) == {}
    assert Visitor(plan.treasurer).post("edit_field", at, "Budget__c", **budget).status_code == 204
    assert plan.values(plan.billing) == {"Budget": "1"}
