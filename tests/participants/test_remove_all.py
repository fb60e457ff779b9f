from participants import actions
from participants.models import InvitationLink, User
from tests.factories import by, give, make_role, mention, roles_on
from tests.participants.traces import events, mailed, refused
from workitems.errors import Forbidden, Invalid
from workitems.models import AccessLevel


def remove_all(user, item, who):
    return actions.remove_all(item.pk, mention(who), actor=by(user))


def test_every_role_here_goes_and_those_below_stay(scene):
    vera = scene.viewer
    give(vera, "sponsor", scene.workstream, scene.milestone)
    outcome = remove_all(scene.owner, scene.workstream, vera)
    assert events(outcome) == [
        ("unassigned", "Technology", role, vera.email) for role in ("Sponsor", "Viewer")
    ]
    assert not vera.has_perm("workitems.view_workitem", scene.project)
    assert vera.has_perm("workitems.delete_workitem", scene.milestone)
    assert mailed() == []


def test_roles_above_the_ceiling_stay_and_if_all_would_stay_it_is_refused(scene):
    finance = make_role(scene.app, "Finance", AccessLevel.VIEW, restricted=True)
    for role in ("Sponsor", "Viewer", finance.name):
        give("Architect", role, scene.project)
    plan = remove_all(scene.collaborator, scene.project, "Architect").plan
    assert (len(plan.remove), len(plan.skipped)) == (1, 2)
    assert roles_on(scene.project) == {("Architect", "Sponsor"), ("Architect", "Finance")}
    with refused(Forbidden, "cannot manage: Finance and Sponsor"):
        remove_all(scene.collaborator, scene.project, "Architect")


def test_inherited_access_cannot_be_removed_further_down(scene):
    with refused(Invalid, "holds no role on this item"):
        remove_all(scene.owner, scene.project, scene.viewer)


def test_a_manager_can_leave(scene):
    remove_all(scene.collaborator, scene.workstream, scene.collaborator)
    assert not scene.collaborator.has_perm("workitems.view_workitem", scene.workstream)


def test_an_invitees_links_die_with_their_last_role(scene):
    give("new@example.com", "viewer", scene.project, scene.sibling)
    invitee = User.objects.get(email="new@example.com")
    InvitationLink.objects.create(user=invitee, digest="0" * 64)
    remove_all(scene.owner, scene.project, invitee)
    assert invitee.links.exists()
    remove_all(scene.owner, scene.sibling, invitee)
    assert not invitee.links.exists()
