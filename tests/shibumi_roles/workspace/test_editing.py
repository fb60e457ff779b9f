import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from shibumi_roles.lifecycle import deleting, moving
from tests.factories import by, give, make_items, roles_on
from tests.pages import Visitor, status_line
from tests.shibumi_roles.workspace.paper import Form
from workitems.models import WorkItem


def facts(plan, user):
    return Form.at(Visitor(user), "edit_section", plan.billing, plan.keys["Facts"])


def grid(plan, user):
    return Form.at(Visitor(user), "bulk_edit", plan.program, plan.keys["Full"])


def test_two_people_who_edit_different_fields_keep_both(plan):
    at = plan.keys["Facts"]
    first, second = facts(plan, plan.owner), facts(plan, plan.owner)

    first.send({f"{at}-Status__c": "Red", f"{at}-owner": plan.other.email})
    second.send({f"{at}-Notes__c": "Late", f"{at}-owner": "[Lead]"})

    assert plan.values(plan.billing) == {"Status": "Red", "Notes": "Late"}
    assert roles_on(plan.billing) == {(plan.other.email, "Owner"), ("Lead", "Owner")}


def test_the_second_edit_of_a_field_is_refused_and_can_then_be_saved_knowingly(plan):
    notes = f"{plan.keys['Facts']}-Notes__c"
    first, second = facts(plan, plan.owner), facts(plan, plan.editor)
    first.send({notes: "Early\r\nfor once"})

    refused = second.send({notes: "Late"})

    assert (refused.status, refused.marked, refused.fields[notes]) == (409, {notes}, ["Late"])
    assert "Someone else changed this to “Early for once”" in refused.text
    assert plan.values(plan.billing) == {"Notes": "Early\nfor once"}
    assert refused.send().status == 204
    assert plan.values(plan.billing) == {"Notes": "Late"}


def test_a_rename_does_not_overwrite_a_newer_one(plan):
    first, second = (Form.at(Visitor(plan.editor), "rename", plan.billing) for _ in range(2))

    assert (first.send({"name": "One"}).status, second.send({"name": "Two"}).status) == (204, 409)
    assert WorkItem.objects.get(pk=plan.billing.pk).name == "One"


def test_an_untouched_grid_changes_nothing(plan):
    plan.fill(plan.billing, Status="Red", Due="2027-01-31", Notes="One\nTwo", Funded="false")
    give([plan.other, "Lead; acting"], "owner", plan.billing)

    assert status_line(grid(plan, plan.owner).send().response) == "Nothing changed."


def test_a_grid_saves_all_or_nothing_and_keeps_what_was_typed(plan):
    good = {f"{plan.billing.pk}-Funded__c": "yes", "new0-name": "Audit", "new0-owner": plan.other.email}
    bad = {f"{plan.payroll.pk}-Status__c": "Purple", f"{plan.payroll.pk}-owner": "ana@"}

    refused = grid(plan, plan.owner).send(good | bad)

    assert (refused.status, refused.marked) == (422, set(bad))
    assert all(text in refused.fields[name] for name, text in (good | bad).items())
    assert (plan.values(plan.billing), WorkItem.objects.count()) == ({}, 3)
    assert status_line(refused.send(dict.fromkeys(bad, "")).response) == "Added 1 item and changed 1 item."
    assert plan.values(plan.billing) == {"Funded": "true"}
    assert roles_on(WorkItem.objects.get(name="Audit")) == {(plan.other.email, "Owner")}


def test_an_edit_level_manager_cannot_post_themselves_into_an_owner_cell(plan):
    at = plan.billing.pk

    refused = grid(plan, plan.editor).send({f"{at}-owner": plan.editor.email, f"{at}-Notes__c": "Mine"})

    assert refused.status == 403
    assert (roles_on(plan.billing), plan.values(plan.billing)) == (set(), {})


@pytest.mark.parametrize("fate", ["moved", "deleted"])
def test_a_row_that_has_gone_stops_the_grid_once(plan, fate):
    form = grid(plan, plan.editor)
    if fate == "moved":
        moving.move(plan.payroll.pk, plan.billing.pk, actor=by(plan.owner))
    else:
        deleting.delete(plan.payroll.pk, actor=by(plan.owner))

    refused = form.send({f"{item.pk}-Notes__c": "Late" for item in (plan.billing, plan.payroll)})

    assert "“Payroll” has been moved or deleted" in refused.text
    assert plan.values(plan.billing) == {}
    assert status_line(refused.send().response) == "Changed 1 item."
    assert plan.values(plan.billing) == {"Notes": "Late"}


def test_a_cell_that_has_become_hidden_is_not_dropped_in_silence(plan):
    plan.fill(plan.billing, Status="Red")
    form = grid(plan, plan.editor)
    plan.fill(plan.billing, Status="Green")

    refused = form.send({f"{plan.billing.pk}-Remedy__c": "Hire", f"{plan.payroll.pk}-Notes__c": "Late"})

    assert "no longer open to you" in refused.text
    assert plan.values(plan.payroll) == {}
    assert refused.send().status == 204
    assert (plan.values(plan.billing), plan.values(plan.payroll)) == ({"Status": "Green"}, {"Notes": "Late"})


def test_untouched_rows_add_no_queries_to_a_save(plan):
    def queries(count):
        give(plan.other, "owner", *make_items(plan.program, "Project", ["More"] * count))
        form = grid(plan, plan.owner)
        with CaptureQueriesContext(connection) as captured:
            assert form.send({f"{plan.billing.pk}-Notes__c": str(count)}).status == 204
        return len(captured)

    assert queries(2) == queries(20)
