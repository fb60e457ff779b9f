"""What enterprise admins do with groups: make, rename, delete, restore, name managers and hand over."""

from datetime import timedelta

import pytest
from django.utils import timezone

from participants import actions as role_actions
from participants import handover
from participants.actions import PlanChanged
from participants.consistency import check_access
from participants.groups import actions, previews
from participants.models import Group, InvitationLink, Message
from shibumi_roles.lifecycle import deleting, restoring
from tests.factories import UserFactory, by, give, make_group, make_role, mention, revise
from tests.pages import text_of as page_text
from tests.participants.groups.scenes import add, level_of, members_of
from tests.participants.traces import refused
from tests.smtp import text_of
from workitems.errors import Conflict, Forbidden, Invalid, NotFound
from workitems.models import AccessLevel, EnabledRole

NEW = "new@example.com"
CALLS = {
    "rename": lambda group, actor: actions.rename(group.pk, "Money", actor=actor),
    "set managers": lambda group, actor: actions.set_managers(group.pk, [], actor=actor),
    "add a manager": lambda group, actor: actions.change_managers(group.pk, add=[mention(NEW)], actor=actor),
    "delete": lambda group, actor: actions.delete(group.pk, actor=actor).change_id,
    "preview deleting": lambda group, actor: actions.delete(group.pk, actor=actor, dry_run=True).plan,
}


def managers_of(group):
    return set(group.managers.values_list("email", flat=True))


def test_an_enterprise_admin_makes_a_group_whose_name_is_its_own(scene):
    people = {"members": [mention(scene.viewer), mention(NEW)], "managers": [mention(scene.owner)]}
    with refused(Forbidden):
        actions.create("Audit", actor=by(scene.owner), **people)
    with refused(Invalid, "guest"):
        actions.create("Audit", managers=[mention(scene.guest)], actor=by(scene.root))
    group = actions.create("  Internal  audit ", actor=by(scene.root), **people)

    assert (group.name, members_of(group)) == ("Internal audit", {scene.viewer.email, NEW})
    assert managers_of(group) == {scene.owner.email}
    assert not Message.objects.exists()
    for name, refusal in [("INTERNAL audit", Conflict), (" ", Invalid), ("x" * 151, Invalid)]:
        with refused(refusal):
            actions.create(name, actor=by(scene.root))


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_neither_a_manager_administers_a_group_nor_anyone_a_directorys(scene, team, call):
    for user, refusal in [
        (scene.collaborator, Forbidden),
        (scene.outsider, NotFound),
        (scene.guest, NotFound),
    ]:
        with refused(refusal):
            call(team, by(user))
    synced = actions.create("Staff", is_synced=True, actor=by(scene.root))
    with refused(Forbidden, "directory"):
        call(synced, by(scene.root))
    with refused(Forbidden, "directory"):
        add(synced, scene.viewer, actor=scene.root)
    assert call(team, by(scene.root))


def test_a_renamed_group_is_the_same_group(scene, team):
    add(team, scene.outsider, actor=scene.root)
    make_group("Audit")
    with refused(Conflict, "already"):
        actions.rename(team.pk, "audit", actor=by(scene.root))
    assert actions.rename(team.pk, "Finance", actor=by(scene.root)) is None
    assert actions.rename(team.pk, "FINANCE", actor=by(scene.root))
    assert actions.rename(team.pk, "Money", actor=by(scene.root))
    assert Group.live.get(key="money") == team
    assert level_of(scene.outsider, scene.project) == AccessLevel.VIEW


def test_a_manager_who_has_not_signed_up_is_invited_for_as_long_as_they_manage(scene, team, smtp):
    actions.change_managers(team.pk, add=[mention(NEW)], actor=by(scene.root))
    assert managers_of(team) == {scene.collaborator.email, NEW}
    assert [mail["To"] for mail in smtp.deliver()] == [NEW]
    actions.set_managers(team.pk, [mention(scene.collaborator)], actor=by(scene.root))
    assert managers_of(team) == {scene.collaborator.email}
    assert not InvitationLink.objects.exists()


def test_a_deleted_group_gives_nothing_and_comes_back_with_all_that_it_can(scene, team):
    auditor = make_role(scene.app, "Auditor", AccessLevel.EDIT)
    give(team, "Auditor", scene.sibling)
    give(team, "owner", scene.milestone)
    add(team, scene.outsider, actor=scene.root)
    deleting.delete(scene.milestone.pk, actor=by(scene.root))
    [effect] = previews.of_deletion(scene.root, team).effects
    assert (effect.who.id, effect.falls_on) == (scene.outsider.pk, 2)

    assert len(actions.delete(team.pk, actor=by(scene.root)).plan.shown.remove) == 2
    restoring.restore(scene.milestone.pk, actor=by(scene.root))
    assert {level_of(scene.outsider, item) for item in (scene.milestone, scene.sibling)} == {None}
    with refused(NotFound):
        add(team, scene.viewer, actor=scene.root)
    with refused(Forbidden):
        actions.restore(team.pk, actor=by(scene.collaborator))
    EnabledRole.objects.filter(role=auditor).delete()
    revise(scene.app)

    plan = actions.restore(team.pk, actor=by(scene.root)).plan
    assert (len(plan.add), [holding.role_id for holding in plan.skipped]) == (2, [auditor.pk])
    assert level_of(scene.outsider, scene.milestone) == AccessLevel.ADMIN
    assert managers_of(team) == {scene.collaborator.email}
    with refused(Conflict, "restored already"):
        actions.restore(team.pk, actor=by(scene.root))
    assert not check_access()


def test_a_deletion_is_confirmed_for_the_roles_and_members_that_were_shown(scene, team):
    for meanwhile in (lambda: give(team, "viewer", scene.sibling), lambda: add(team, NEW, actor=scene.root)):
        stale = actions.delete(team.pk, actor=by(scene.root), dry_run=True).plan.fingerprint
        meanwhile()
        with refused(PlanChanged):
            actions.delete(team.pk, actor=by(scene.root), expect=stale)


def test_a_group_can_be_restored_for_30_days(scene, team):
    actions.delete(team.pk, actor=by(scene.root))
    Group.objects.update(deleted_at=timezone.now() - timedelta(days=30))
    with refused(Conflict, "more than 30 days"):
        actions.restore(team.pk, actor=by(scene.root))
    Group.objects.update(deleted_at=timezone.now() - timedelta(days=29, hours=23))
    assert actions.restore(team.pk, actor=by(scene.root)).change_id


def test_a_new_group_with_a_deleted_ones_name_gets_its_roles_only_from_an_admin(scene, team):
    actions.delete(team.pk, actor=by(scene.root))
    Group.objects.update(is_synced=True)
    namesake = actions.create(
        "Finance", members=[mention(scene.outsider)], is_synced=True, actor=by(scene.root)
    )
    assert level_of(scene.outsider, scene.project) is None
    with refused(Conflict, "Pick another name"):
        actions.restore(team.pk, actor=by(scene.root))

    actions.restore(team.pk, name="Old Finance", actor=by(scene.root))
    old = Group.live.get(name="Old Finance", is_synced=False)
    role_actions.replace_all(scene.program.pk, mention(old), mention(namesake), actor=by(scene.root))
    assert level_of(scene.outsider, scene.project) == AccessLevel.VIEW


def test_handover_passes_on_groups_but_not_a_directorys(scene, team, smtp, client):
    leaver = UserFactory()
    gone, synced = make_group("Gone", leaver), make_group("Staff", leaver)
    give(synced, "viewer", scene.sibling)
    Group.objects.filter(pk=synced.pk).update(is_synced=True)
    add(team, leaver, actor=scene.root, sends_mail=False)
    actions.set_managers(team.pk, [mention(leaver)], actor=by(scene.root))
    actions.delete(gone.pk, actor=by(scene.root))
    client.force_login(scene.root)
    asked = {"who": leaver.email, "successor": scene.outsider.email}
    shown = client.get("/handover/", asked)
    assert "Otto Berg will join Finance and Gone" in page_text(shown)
    assert "Staff is left to the directory" in page_text(shown)
    assert [who.id for who in shown.context["preview"].mailed] == [scene.outsider.pk]

    client.post("/handover/", asked | {"expect": shown.context["preview"].fingerprint})
    assert members_of(team) == members_of(gone) == managers_of(team) == {scene.outsider.email}
    assert members_of(synced) == {leaver.email}
    assert level_of(scene.outsider, scene.sibling) is None
    [mail] = smtp.deliver()
    assert "Billing" in text_of(mail)


@pytest.mark.parametrize(
    ("successor", "members", "managers"),
    [
        ("Lead", set(), set()),
        ("@Finance", set(), set()),
        ("gus@example.com", {"gus@example.com"}, set()),
        (NEW, {NEW}, {NEW}),
    ],
)
def test_a_successor_takes_only_the_ties_that_they_can_have(scene, team, smtp, successor, members, managers):
    add(team, scene.collaborator, actor=scene.root, sends_mail=False)
    handover.hand_over(scene.collaborator.email, mention(successor), actor=by(scene.root))
    assert (members_of(team), managers_of(team)) == (members, managers)
    assert [mail["To"] for mail in smtp.deliver()] == list(members)
