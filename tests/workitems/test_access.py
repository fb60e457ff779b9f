import pytest
from django.contrib.auth.models import AnonymousUser, Permission
from django.db import transaction
from django.db.models import OuterRef

from participants import actions, standing
from participants.actors import operator
from tests.factories import UserFactory, by, give, make_item, make_role, mention, revise
from workitems import access, rights
from workitems.errors import Forbidden, NotFound
from workitems.models import AccessLevel, EnabledRole, Grant, WorkItem

VIEW = {"view_workitem"}
EDIT = VIEW | {"change_workitem", "add_workitem", "copy_workitem"}
MANAGE = EDIT | {"manage_roles"}
ADMIN = MANAGE | {"move_workitem", "delete_workitem", "manage_admin_roles"}
ASSIGNING = {"manage_roles", "manage_admin_roles"}

# The role; its level and switch if it is a custom one; what it allows.
TABLE = [
    ("Owner", None, ADMIN),
    ("Sponsor", None, ADMIN),
    ("Admin", None, ADMIN),
    ("Collaborator", None, MANAGE),
    ("Viewer", None, VIEW),
    ("Director", (AccessLevel.ADMIN, False), ADMIN),
    ("Director", (AccessLevel.ADMIN, True), ADMIN),
    ("Analyst", (AccessLevel.EDIT, False), EDIT),
    ("Analyst", (AccessLevel.EDIT, True), MANAGE),
    ("Auditor", (AccessLevel.VIEW, False), VIEW),
    ("Auditor", (AccessLevel.VIEW, True), VIEW),
]


def may(user, item):
    return {codename for codename in ADMIN if user.has_perm(f"workitems.{codename}", item)}


def everywhere(user, scene):
    """On the workstream, one and two levels below, above and beside."""
    places = (scene.workstream, scene.project, scene.milestone, scene.program, scene.sibling)
    return [may(user, item) for item in places]


@pytest.mark.parametrize(("role", "custom", "allowed"), TABLE)
def test_a_role_gives_its_row_of_the_table_here_and_below_only(scene, role, custom, allowed):
    if custom:
        make_role(scene.app, role, custom[0], manages_roles=custom[1])
    member, guest, leaver = UserFactory(), UserFactory(is_guest=True), UserFactory()
    give([member, guest, leaver], role, scene.workstream)
    standing.set_standing(leaver.pk, is_active=False, actor=operator())
    leaver.refresh_from_db()

    assert everywhere(member, scene) == [allowed] * 3 + [set()] * 2
    assert everywhere(guest, scene) == [allowed - ASSIGNING] * 3 + [set()] * 2
    assert everywhere(leaver, scene) == [set()] * 5


def test_without_a_role_nothing_opens_even_with_a_global_permission(scene):
    scene.outsider.user_permissions.set(Permission.objects.filter(codename__in=ADMIN))
    assert everywhere(scene.outsider, scene) == everywhere(AnonymousUser(), scene) == [set()] * 5
    assert not access.readable(scene.outsider)


def test_an_app_admin_configures_the_app_and_opens_no_item(scene):
    standing.set_app_admin(scene.app, scene.outsider, actor=operator())
    assert scene.outsider.has_perm("workitems.configure_app", scene.app)
    assert not scene.owner.has_perm("workitems.configure_app", scene.app)
    assert everywhere(scene.outsider, scene) == [set()] * 5


def test_an_enterprise_admin_may_do_everything_until_deactivated(scene):
    assert everywhere(scene.root, scene) == [ADMIN] * 5
    scene.root.is_active = False
    assert everywhere(scene.root, scene) == [set()] * 5
    assert not access.readable(scene.root)
    assert not access.readable_among(scene.root, [scene.program.pk])


def test_the_highest_level_wins_and_a_lower_role_further_down_takes_nothing_away(scene):
    give(scene.collaborator, "viewer", scene.project)
    give(scene.collaborator, "sponsor", scene.milestone)
    assert everywhere(scene.collaborator, scene)[:3] == [MANAGE, MANAGE, ADMIN]


def test_losing_one_of_two_roles_of_a_level_keeps_the_access(scene):
    give(scene.owner, "sponsor", scene.program)
    actions.manage(scene.program.pk, mention(scene.owner), untick=["owner"], actor=by(scene.root))
    assert may(scene.owner, scene.milestone) == ADMIN


def test_the_switch_is_read_from_the_template_where_the_role_is_held(scene):
    lead = make_role(scene.app, "Lead", AccessLevel.EDIT)
    EnabledRole.objects.filter(role=lead, template__name="Workstream").update(manages_roles=True)
    revise(scene.app)
    high, low = UserFactory.create_batch(2)
    give(high, "Lead", scene.workstream)
    give(low, "Lead", scene.program)
    assert may(high, scene.milestone) == MANAGE
    assert may(low, scene.workstream) == EDIT


def test_a_check_takes_one_query_at_any_depth_and_no_row_is_copied_down(scene, django_assert_num_queries):
    deep = scene.project
    for level in range(20):
        deep = make_item(deep, "Project", f"Level {level}")
    for item in (scene.program, deep):
        with django_assert_num_queries(1):
            assert scene.owner.has_perm("workitems.delete_workitem", item)
    assert Grant.objects.filter(user=scene.owner).count() == 1


def test_a_hidden_item_answers_as_an_absent_one_and_a_readable_one_gives_the_reason(scene):
    assert access.fetch(scene.viewer, scene.project.pk)[0] == scene.project
    answers = set()
    for item_id in (scene.program.pk, 10**9, 0, -1, 10**30):
        with pytest.raises(NotFound) as refusal:
            access.fetch(scene.viewer, item_id, rights.EDIT)
        answers.add(str(refusal.value))
    assert len(answers) == 1
    with pytest.raises(Forbidden, match="You have View access"):
        access.fetch(scene.viewer, scene.project.pk, rights.EDIT)


def test_lists_hold_each_readable_item_once_and_nothing_above(scene):
    give(scene.viewer, "owner", scene.project)
    branch = [scene.workstream, scene.project, scene.milestone]
    assert list(access.readable(scene.viewer).order_by("pk")) == branch
    assert list(access.readable(scene.viewer, rights.Right.EDIT).order_by("pk")) == branch[1:]
    assert list(access.highest(scene.viewer)) == [scene.workstream]
    assert access.breadcrumb(scene.viewer, scene.milestone) == branch[:2]
    assert list(access.readable_among(scene.viewer, [scene.program.pk, scene.project.pk])) == [
        scene.project.pk
    ]


def test_the_rows_that_reach_an_item_name_exactly_those_who_can_open_it(scene):
    give(scene.outsider, "viewer", scene.milestone, scene.sibling)
    reaching = {grant.user for grant in access.grants_reaching(scene.project.pk)}
    assert reaching == {scene.owner, scene.collaborator, scene.viewer, scene.guest}


@pytest.mark.postgresql
def test_a_filter_by_access_starts_from_its_rows_and_not_from_all_that_the_user_reads(scene):
    plan = WorkItem.objects.filter(access.reaches(scene.owner, OuterRef("pk"))).explain()

    assert "SubPlan" in plan
    assert not any(word in plan for word in ("Join", "Nested Loop", "hashed"))


def test_a_check_answers_after_a_rollback(scene):
    with transaction.atomic():
        give(scene.outsider, "viewer", scene.program)
        assert access.access_to(scene.outsider, scene.project.pk).level == AccessLevel.VIEW
        transaction.set_rollback(True)

    assert access.access_to(scene.outsider, scene.project.pk).level is None
