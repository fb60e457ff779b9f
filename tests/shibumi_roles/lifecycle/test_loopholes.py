"""Ways around a rule that are each made of allowed steps."""

import pytest

from participants import invitations, standing
from participants.actors import operator
from participants.ceiling import Ceiling
from shibumi_roles.configuration.roles import remove_holders
from shibumi_roles.lifecycle import copying, deleting, moving, saving, undoing
from shibumi_roles.lifecycle.batch import Batch, Edit
from tests.factories import by, give, make_item, make_role, mention, revise, roles_on, schema
from tests.pages import Visitor
from workitems.errors import Forbidden, Invalid, NotFound
from workitems.models import AccessLevel, Attribute, Column, Section, Tab


@pytest.fixture
def finance(scene):
    return make_role(scene.app, "Finance", AccessLevel.EDIT, restricted=True)


def test_a_restricted_role_is_not_gained_by_moving_an_item_to_where_it_is_held(scene, finance):
    give(scene.owner, "Finance", scene.sibling)
    with pytest.raises(Forbidden, match="restricted role Finance"):
        moving.move(scene.project.pk, scene.sibling.pk, actor=by(scene.owner))
    give(scene.owner, "Finance", scene.project)
    assert moving.move(scene.project.pk, scene.sibling.pk, actor=by(scene.owner))


def test_giving_a_restricted_role_on_a_new_item_takes_the_right_to_manage_roles(scene, finance):
    give([scene.outsider, scene.collaborator], "Finance", scene.workstream)
    under = scene.workstream.pk
    ceilings = (Ceiling(user, schema(scene.app), [under]) for user in (scene.outsider, scene.collaborator))
    assert [ceiling.allows_on_new_item(under, finance) for ceiling in ceilings] == [False, True]


def test_an_item_in_the_trash_keeps_its_last_admin(scene):
    role, top = make_role(scene.app, "Director", AccessLevel.ADMIN), make_item(scene.app, "Program", "Gemini")
    give(scene.viewer, "Director", top)
    deleting.delete(top.pk, actor=by(scene.viewer))
    standing.set_app_admin(scene.app, scene.outsider, actor=operator())
    with pytest.raises(Forbidden, match="without an admin"):
        remove_holders(role, None, actor=by(scene.outsider))
    assert remove_holders(role, None, actor=by(scene.root)) == 1


def test_undo_does_not_tell_that_a_hidden_value_changed(scene, finance):
    template = scene.project.template
    cost = Attribute.objects.create(template=template, name="Cost", api_name="Cost__c")
    tab = Tab.objects.create(template=template, name="Money")
    tab.visible_to.add(finance)
    Column.objects.create(section=Section.objects.create(tab=tab), attribute=cost)
    revise(scene.app)
    give(scene.outsider, "Finance", scene.project)
    edit = Edit(scene.project.pk, values={cost.pk: "9"})
    change_id = saving.save(Batch(scene.app.pk, edits=[edit]), actor=by(scene.outsider))
    with pytest.raises(NotFound):
        undoing.plan_undo(scene.owner, change_id)
    assert undoing.plan_undo(scene.outsider, change_id).edited_ids == [scene.project.pk]


def test_a_pasted_list_does_not_tell_which_open_resources_hidden_items_use(scene):
    give("Merger Lead", "viewer", scene.sibling)
    said = Visitor(scene.collaborator).reads("suggestions", scene.project, q="[merger lead];[x]")
    assert "merger lead" in said
    assert "Merger" not in said


def test_resend_and_copy_mind_the_allowed_domains(scene, settings):
    give(["in@example.com", "out@example.org"], "viewer", scene.project)
    settings.INVITATION_DOMAINS = ["example.com"]
    invitations.resend(scene.project.pk, mention("in@example.com"), actor=by(scene.owner))
    with pytest.raises(Invalid, match="cannot be invited"):
        invitations.resend(scene.project.pk, mention("out@example.org"), actor=by(scene.owner))
    made = copying.copy(scene.project.pk, scene.sibling.pk, actor=by(scene.owner), with_participants=True)
    assert {who for who, _ in roles_on(made.item)} == {"olivia@example.com", "in@example.com"}
