"""A field can close while its form is open. What was typed into it is never dropped in silence."""

from participants import actions
from tests.factories import by, give, mention, revise
from tests.pages import Visitor
from tests.shibumi_roles.workspace.paper import Form
from workitems.models import Attribute, WorkItem


def test_a_create_form_gives_back_a_value_whose_field_has_closed(plan):
    at = plan.keys["Propose"]
    give(plan.treasurer, "collaborator", plan.program)
    form = Form.at(Visitor(plan.treasurer), "add_item", plan.program, at)
    actions.set_roles(plan.program.pk, mention(plan.treasurer), ["Collaborator"], actor=by(plan.root))

    refused = form.send({f"{at}-name": "Audit", f"{at}-Budget__c": "750"})

    assert "no longer open to you, so nothing was saved. It held “750”." in refused.text
    assert not WorkItem.objects.filter(name="Audit").exists()
    assert refused.send().status == 204
    assert plan.values(WorkItem.objects.get(name="Audit")) == {}


def test_a_section_is_refused_only_if_the_field_that_closed_was_changed(plan):
    at = plan.keys["Facts"]
    plan.fill(plan.billing, Notes="One\nTwo")
    form = Form.at(Visitor(plan.editor), "edit_section", plan.billing, at)
    Attribute.objects.filter(name="Notes").update(api_name="Remarks__c")
    revise(plan.app)

    refused = form.send({f"{at}-Notes__c": "Late", f"{at}-Status__c": "Red"})

    assert "It held “Late”." in refused.text
    assert (refused.fields[f"{at}-Status__c"], plan.values(plan.billing)) == (["Red"], {"Notes": "One\nTwo"})
    assert form.send({f"{at}-Status__c": "Red"}).status == 204
    assert plan.values(plan.billing) == {"Notes": "One\nTwo", "Status": "Red"}
