from datetime import timedelta

import pytest
from django.utils import timezone

from participants import actions, mentions, standing
from participants.actors import Actor, operator
from participants.models import Change, Invitation, OpenResource, User, Via
from tests.factories import by, give, make_app, make_item, make_role, roles_on
from tests.participants.traces import events, mailed, refused
from workitems.errors import Forbidden, Invalid, LimitExceeded, NotFound
from workitems.models import AccessLevel, Grant

NEW = "new@example.com"


def add(user, item, text, *roles):
    return actions.add(item.pk, mentions.parse(text), roles, actor=by(user))


def test_several_people_get_several_roles_and_one_message_each_but_the_actor_none(scene):
    who = [NEW, scene.owner.email, scene.outsider.email]
    outcome = add(scene.owner, scene.project, ", ".join(who), "Sponsor", "Viewer")
    assert roles_on(scene.project) == {(one, role) for one in who for role in ("Sponsor", "Viewer")}
    assert events(outcome) == sorted(("assigned", "Billing", r, one) for one, r in roles_on(scene.project))
    assert mailed() == [NEW, scene.outsider.email]


def test_an_unknown_address_becomes_an_invited_user_who_holds_the_role(scene):
    add(scene.owner, scene.project, f"Nia Okafor <{NEW}>", "Viewer")
    user = User.objects.get(email=NEW)
    assert (user.name, user.invitation, user.has_usable_password()) == (
        "Nia Okafor",
        Invitation.INVITED,
        False,
    )
    assert user.has_perm("workitems.view_workitem", scene.milestone)


def test_one_address_in_two_letter_cases_is_one_account(scene):
    add(scene.owner, scene.project, "New@Example.com, NEW@example.com", "Viewer")
    add(scene.owner, scene.sibling, "Someone Else < nEw@example.COM >", "Viewer")
    assert User.objects.get(email__iexact=NEW).name == ""
    assert roles_on(scene.project) == roles_on(scene.sibling) == {(NEW, "Viewer")}


def test_a_role_that_is_held_already_leaves_no_record_and_no_message(scene):
    assert add(scene.owner, scene.workstream, scene.viewer.email, "Viewer").change_id is None
    assert mailed() == []


@pytest.mark.parametrize("role", ["Owner", "Sponsor", "Admin", "Observer"])
def test_the_ceiling_goes_by_level_and_never_by_name(scene, role):
    make_role(scene.app, "Observer", AccessLevel.ADMIN)
    make_role(scene.app, "Chief Owner", AccessLevel.EDIT)
    for who in (NEW, scene.collaborator.email, "[Architect]"):
        with refused(Forbidden, "admin-level role"):
            add(scene.collaborator, scene.project, who, "Viewer", role)
    assert add(scene.collaborator, scene.project, NEW, "Viewer", "Collaborator", "Chief Owner").change_id
    assert add(scene.owner, scene.project, NEW, role).change_id


def test_an_edit_level_role_with_the_switch_off_adds_nobody(scene):
    make_role(scene.app, "Analyst", AccessLevel.EDIT)
    make_role(scene.app, "Lead", AccessLevel.EDIT, manages_roles=True)
    give(scene.outsider, "Analyst", scene.project)
    with refused(Forbidden, "not manage its roles"):
        add(scene.outsider, scene.project, NEW, "Viewer")
    give(scene.outsider, "Lead", scene.workstream)
    assert add(scene.outsider, scene.project, NEW, "Viewer").change_id


def test_a_restricted_role_is_given_by_its_managing_holders_and_enterprise_admins_only(scene):
    make_role(scene.app, "Finance", AccessLevel.VIEW, restricted=True)
    give([scene.collaborator, scene.viewer], "Finance", scene.project)
    for user, item in [(scene.owner, scene.project), (scene.collaborator, scene.workstream)]:
        with refused(Forbidden, "restricted role"):
            add(user, item, user.email, "Finance")
    with refused(Forbidden, "View access"):
        add(scene.viewer, scene.project, NEW, "Finance")
    assert add(scene.collaborator, scene.milestone, NEW, "Finance").change_id
    assert add(scene.root, scene.program, NEW, "Finance").change_id


def test_only_this_apps_roles_that_are_enabled_on_the_template_can_be_given(scene):
    make_role(scene.app, "Tester", AccessLevel.VIEW, on=["Project"])
    make_role(make_app("Other"), "Stranger", AccessLevel.VIEW)
    with refused(Invalid, "not enabled on Workstreams"):
        add(scene.root, scene.workstream, NEW, "Tester")
    with refused(Invalid, "has no role"):
        add(scene.root, scene.project, NEW, "Stranger")
    assert add(scene.root, scene.project, NEW, "Tester").change_id


def test_someone_and_a_role_must_be_named(scene):
    with refused(Invalid, "Enter a name"):
        add(scene.owner, scene.project, "", "Viewer")
    with refused(Invalid, "at least one role"):
        add(scene.owner, scene.project, NEW)


def test_a_role_on_an_item_lets_nobody_staff_the_item_above(scene):
    with refused(NotFound):
        add(scene.collaborator, scene.program, NEW, "Viewer")


def test_one_deactivated_user_stops_the_whole_list(scene):
    standing.set_standing(scene.outsider.pk, is_active=False, actor=operator())
    with refused(Invalid, "deactivated"):
        add(scene.owner, scene.project, f"{NEW}, {scene.outsider.email}", "Viewer")


def test_allowed_domains_limit_who_is_invited_and_not_who_has_signed_up(scene, settings):
    give("earlier@example.com", "viewer", scene.sibling)
    settings.INVITATION_DOMAINS = ["example.org"]
    for address in (NEW, "a@sub.example.org", "a@notexample.org", "earlier@example.com"):
        with refused(Invalid, "only addresses at example.org"):
            add(scene.owner, scene.project, address, "Viewer")
    add(scene.owner, scene.project, f"a@EXAMPLE.org, {scene.outsider.email}, [Architect]", "Viewer")
    assert len(roles_on(scene.project)) == 3


def test_each_user_may_invite_so_many_new_people_an_hour(scene, settings):
    settings.INVITATIONS_PER_HOUR = 2
    actions.add(
        scene.project.pk, mentions.parse("i@example.com"), ["Viewer"], actor=Actor(scene.owner, Via.IMPORT)
    )
    add(scene.owner, scene.project, "a@example.com", "Viewer")
    with refused(LimitExceeded, "2 new people an hour"):
        add(scene.owner, scene.project, "b@example.com, c@example.com", "Viewer")
    assert add(scene.owner, scene.sibling, "a@example.com, b@example.com, [Architect]", "Viewer").change_id
    assert add(scene.collaborator, scene.project, "c@example.com", "Viewer").change_id
    User.objects.update(created_at=timezone.now() - timedelta(minutes=61))
    Change.objects.update(at=timezone.now() - timedelta(minutes=61))
    assert add(scene.owner, scene.project, "d@example.com", "Viewer").change_id


def test_an_open_resource_is_one_within_an_app_opens_nothing_and_gets_no_mail(scene):
    elsewhere = make_item(make_app("Other"), "Program", "Gemini")
    grants = Grant.objects.count()
    add(scene.root, scene.project, "Größe Lead, [GRÖSSE LEAD]", "Owner")
    add(scene.root, scene.sibling, "größe  lead", "Owner")
    add(scene.root, elsewhere, "größe lead", "Owner")
    assert roles_on(scene.project) == roles_on(scene.sibling) == {("Größe Lead", "Owner")}
    assert (OpenResource.objects.count(), Grant.objects.count(), mailed()) == (2, grants, [])


def test_a_users_name_makes_no_open_resource_by_accident(scene):
    with refused(Invalid, "is a user's name"):
        add(scene.owner, scene.project, "carlos nunez", "Viewer")
    add(scene.owner, scene.project, "[Carlos Núñez]", "Viewer")
    assert roles_on(scene.project) == {("Carlos Núñez", "Viewer")}
