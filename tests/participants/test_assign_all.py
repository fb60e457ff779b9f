from participants import actions
from participants.models import User
from tests.factories import by, give, make_items, mention, roles_on
from tests.participants.traces import events, mailed, refused
from workitems.access import readable
from workitems.errors import Forbidden, Invalid, LimitExceeded

NEW = "new@example.com"


def assign_all(user, item, resource, successor):
    return actions.assign_all(item.pk, mention(resource), mention(successor), actor=by(user))


def test_thirty_roles_further_down_go_to_a_newcomer_in_one_message(scene):
    projects = make_items(scene.workstream, "Project", [f"Site {n}" for n in range(30)])
    give("Site lead", "owner", *projects, scene.sibling)
    outcome = assign_all(scene.owner, scene.workstream, "SITE LEAD", NEW)
    assert set(readable(User.objects.get(email=NEW))) == set(projects)
    assert roles_on(scene.sibling) == {("Site lead", "Owner")}
    assert (len(events(outcome)), mailed()) == (60, [NEW])


def test_it_goes_from_an_open_resource_that_holds_a_role_to_a_person(scene):
    give("Architect", "viewer", scene.project)
    with refused(Invalid, "use Replace All"):
        assign_all(scene.owner, scene.program, scene.viewer, NEW)
    with refused(Invalid, "to a person"):
        assign_all(scene.owner, scene.program, "Architect", "Tester")
    with refused(Invalid, "hold no role"):
        assign_all(scene.owner, scene.program, "Tester", NEW)
    assert assign_all(scene.owner, scene.program, "Architect", NEW).change_id


def test_an_edit_level_manager_cannot_take_an_open_resources_admin_role(scene):
    give("Architect", "owner", scene.project)
    give("Architect", "viewer", scene.milestone)
    assign_all(scene.collaborator, scene.workstream, "Architect", scene.collaborator)
    assert roles_on(scene.project) == {("Architect", "Owner")}
    assert roles_on(scene.milestone) == {(scene.collaborator.email, "Viewer")}
    with refused(Forbidden, "Nothing can be changed"):
        assign_all(scene.collaborator, scene.workstream, "Architect", scene.collaborator)


def test_allowed_domains_and_the_invitation_limit_bind_the_successor(scene, settings):
    give("Architect", "viewer", scene.project)
    settings.INVITATION_DOMAINS, settings.INVITATIONS_PER_HOUR = ["example.org"], 0
    with refused(Invalid, "cannot be invited"):
        assign_all(scene.owner, scene.program, "Architect", NEW)
    with refused(LimitExceeded):
        assign_all(scene.owner, scene.program, "Architect", "new@example.org")
    assert assign_all(scene.owner, scene.program, "Architect", scene.outsider).change_id
