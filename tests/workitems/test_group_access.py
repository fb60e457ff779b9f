"""A member has what their group holds, by every access question, and nothing is copied to them."""

from functools import partial

import pytest
from django.db.models import OuterRef
from guardian.shortcuts import get_group_perms

from participants import actions
from participants.actors import operator
from participants.consistency import check_access
from participants.groups import membership, writing
from participants.held import held_roles, roles_of, with_users
from participants.models import Action, Assignment, User
from shibumi_roles.configuration.configuring import configuring
from shibumi_roles.lifecycle import copying, deleting, purging, restoring
from tests.factories import by, give, make_group, make_item, make_role, mention, person, schema
from tests.participants.traces import refused
from workitems import access
from workitems.errors import Forbidden
from workitems.models import AccessLevel, Deletion, Grant, GroupGrant, Role, WorkItem
from workitems.rights import Right


@pytest.fixture
def crew(scene):
    return make_group("Crew", scene.outsider)


def remove(group, user):
    with writing.changing_groups(operator(), Action.CHANGE_MEMBERS, [group.pk]) as (change, groups):
        writing.write_members(change, groups[group.pk], remove=[user.pk])


def answers(user):
    """What every access question says of the user, at every right."""
    ids = list(WorkItem.objects.order_by("pk").values_list("pk", flat=True))
    found = [[access.access_to(user, pk) for pk in ids], access.access_to_each(user, ids)]
    for right in list(Right)[1:]:
        reached = WorkItem.objects.filter(access.reaches(user, OuterRef("pk"), right))
        found += [set(access.highest(user, right)), set(access.readable(user, right)), set(reached)]
        found += [access.holds_any(user, right), access.items_by_user(ids, [user], right).get(user.pk)]
    return found


@pytest.mark.parametrize("role", ["viewer", "collaborator", "owner"])
def test_a_member_is_answered_as_a_direct_holder_is_until_they_leave(scene, crew, role):
    member, direct, nobody = scene.outsider, person("direct"), person("nobody")
    give([crew, direct, make_group("Others", scene.viewer)], role, scene.workstream)
    assert answers(member) == answers(direct) != answers(nobody)
    assert not Grant.objects.filter(user=member).exists()
    remove(crew, member)
    assert answers(member) == answers(nobody)


def test_the_highest_of_two_groups_and_a_direct_role_applies_in_one_query(
    scene, crew, django_assert_num_queries
):
    member, leads = scene.outsider, make_group("Leads", scene.outsider)
    give(crew, "viewer", scene.program, scene.project)
    give(member, "collaborator", scene.workstream)
    give(leads, "owner", scene.project)
    items = scene.program, scene.workstream, scene.project, scene.milestone
    assert [access.access_to(member, item.pk).right for item in items] == [
        Right.VIEW,
        Right.MANAGE,
        Right.ADMIN,
        Right.ADMIN,
    ]
    with django_assert_num_queries(1):
        assert member.has_perm("workitems.delete_workitem", scene.milestone)
    assert list(get_group_perms(member, scene.program)) == ["view_workitem"]
    remove(leads, member)
    assert access.access_to(member, scene.project.pk).right == Right.MANAGE


def test_a_deactivated_member_has_nothing_and_a_guest_member_assigns_nothing(scene):
    guest, leaver = person("visitor", is_guest=True), person("leaver")
    give(make_group("Crew", guest, leaver), "owner", scene.project)
    leaver.is_active = False
    assert (access.holds_any(leaver), set(access.readable(leaver))) == (False, set())
    assert access.access_to(guest, scene.project.pk).can_delete
    assert not access.access_to(guest, scene.project.pk).can_manage_roles


def test_roles_are_found_from_the_member_and_members_from_the_roles(scene):
    ann, bo = person("ann"), person("bo")
    crew, item = make_group("Crew", ann, bo), make_item(scene.app, "Program", "Other")
    give([crew, ann, "Test lead", make_group("Empty")], "viewer", item)
    User.objects.filter(pk=bo.pk).update(is_active=False)
    here, viewer = Assignment.objects.filter(item=item), schema(scene.app).role_named("viewer").pk

    def holders(**options):
        return set(with_users(here, **options).values_list("holder_id", "group_id"))

    assert holders() == {(ann.pk, None), (ann.pk, crew.pk), (bo.pk, crew.pk)}
    assert holders(among=[bo.pk, scene.owner.pk]) == {(bo.pk, crew.pk)}
    assert (
        holders(active=True)
        == holders(among=[ann.pk, bo.pk], active=True)
        == {(ann.pk, None), (ann.pk, crew.pk)}
    )
    assert set(User.objects.filter(membership.has_any(here))) == {ann, bo}
    assert list(User.objects.filter(pk__in=with_users(here, among=[bo.pk]).values("holder_id"))) == [bo]
    assert (roles_of(ann).count(), held_roles(bo, [item.pk], [viewer])[item.pk].here) == (2, {viewer})
    assert membership.sizes([crew.pk, 0]) == {crew.pk: membership.Size(1, 0), 0: membership.Size()}


def test_groups_are_seen_by_those_who_assign_read_or_manage_them_but_never_by_guests(scene):
    reader, keeper, guest = person("reader"), person("keeper"), person("visitor", is_guest=True)
    near, above, kept = make_group("Near", guest), make_group("Above"), make_group("Kept", managers=[keeper])
    give([near, reader], "viewer", scene.project)
    give(above, "viewer", scene.program)
    seen = [set(membership.visible_groups(user)) for user in (scene.owner, reader, keeper, guest)]
    assert seen == [{near, above, kept}, {near}, {kept}, set()]


def test_a_group_is_never_the_last_admin(scene, crew):
    top, lead = make_item(scene.app, "Program", "Other"), person("lead")
    give([lead, crew], "owner", top)
    with refused(Forbidden, "without an admin"):
        actions.leave(top.pk, actor=by(lead))
    with refused(Forbidden, "without an admin"):
        actions.replace_all(top.pk, mention(lead), mention(crew), actor=by(lead))
    assert actions.remove_all(top.pk, mention(crew), actor=by(lead)).change_id


def test_a_member_finds_and_restores_what_their_group_could_delete(scene, crew):
    member = scene.outsider
    give(crew, "owner", scene.project)
    deleting.delete(scene.project.pk, actor=by(member))
    assert not member.has_perm("workitems.view_workitem", scene.milestone)
    assert [one.top_id for one in restoring.trash_of(member)] == [scene.project.pk]
    restoring.restore(scene.project.pk, actor=by(member))
    assert member.has_perm("workitems.view_workitem", scene.milestone)


def test_check_access_finds_and_repairs_a_groups_rows(scene, crew):
    give(crew, "viewer", scene.workstream, scene.project)
    assert not check_access()
    GroupGrant.objects.filter(content_object=scene.project).update(content_object=scene.program)
    assert check_access(repair=True).grants == 2
    assert not check_access()
    assert not scene.outsider.has_perm("workitems.view_workitem", scene.program)


def test_a_change_of_a_roles_level_reaches_the_members_at_once(scene, crew):
    role = make_role(scene.app, "Auditor", AccessLevel.VIEW)
    give(crew, "Auditor", scene.project)
    assert not scene.outsider.has_perm("workitems.change_workitem", scene.milestone)
    with configuring(scene.app, actor=operator()):
        Role.objects.filter(pk=role.pk).update(level=AccessLevel.EDIT)
    assert scene.outsider.has_perm("workitems.change_workitem", scene.milestone)
    assert not check_access()


def test_a_groups_roles_are_copied_on_request_and_purged_with_their_item(scene, crew):
    give(crew, "viewer", scene.project)
    copy = copying.copy(
        scene.project.pk, scene.sibling.pk, with_participants=True, actor=by(scene.owner)
    ).item
    deleting.delete(scene.project.pk, actor=by(scene.owner))
    Deletion.objects.update(at=restoring.expiry_line())
    while purging.purge_some():
        pass
    assert [grant.content_object for grant in GroupGrant.objects.all()] == [copy]
    assert not check_access()


def test_a_preview_is_stale_once_the_groups_members_have_changed(scene, crew):
    give(crew, "viewer", scene.project)
    take_away = partial(actions.remove_all, scene.project.pk, mention(crew), actor=by(scene.owner))
    shown = take_away(dry_run=True).plan.fingerprint
    remove(crew, scene.outsider)
    with refused(actions.PlanChanged, "Something changed"):
        take_away(expect=shown)
    assert take_away(expect=take_away(dry_run=True).plan.fingerprint).change_id
