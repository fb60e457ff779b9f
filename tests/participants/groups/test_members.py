"""Changing a group's members: who may, what is shown first, and who is mailed."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants import actions as role_actions
from participants import assigning, invitations, standing
from participants.actions import PlanChanged
from participants.actors import operator
from participants.changes import changing
from participants.consistency import check_access
from participants.groups import actions, joining, previews, rights, writing
from participants.models import Action, Change, InvitationLink, Message, User
from participants.suggestions import offered_users
from shibumi_roles.lifecycle import deleting
from tests.factories import by, give, make_group, make_item, make_items, make_role, mention
from tests.participants.groups.scenes import add, level_of, members_of, remove
from tests.participants.traces import refused
from tests.smtp import link_in, text_of
from workitems.errors import Forbidden, Invalid, LimitExceeded, NotFound, Refusal
from workitems.models import AccessLevel
from workitems.rights import Right

NEW = "new@example.com"


def test_a_member_has_the_groups_roles_from_joining_until_leaving(scene, team):
    assert add(team, scene.outsider, actor=scene.collaborator).plan.summary == "1 member added"
    assert level_of(scene.outsider, scene.milestone) == AccessLevel.VIEW
    assert add(team, scene.outsider, actor=scene.collaborator).change_id is None
    assert remove(team, scene.outsider, actor=scene.collaborator).change_id
    assert level_of(scene.outsider, scene.milestone) is None
    assert remove(team, scene.outsider, actor=scene.collaborator).change_id is None
    assert not check_access()


def test_of_two_groups_and_a_direct_role_the_highest_counts_and_all_are_kept(scene, team):
    leads = make_group("Leads", scene.outsider)
    give(leads, "admin", scene.project)
    give(scene.outsider, "collaborator", scene.project)
    add(team, scene.outsider, actor=scene.root)
    levels = [level_of(scene.outsider, scene.project)]
    remove(leads, scene.outsider, actor=scene.root)
    levels.append(level_of(scene.outsider, scene.project))
    role_actions.leave(scene.project.pk, actor=by(scene.outsider))
    levels.append(level_of(scene.outsider, scene.project))
    assert levels == [AccessLevel.ADMIN, AccessLevel.EDIT, AccessLevel.VIEW]


def test_a_group_does_not_stand_in_for_the_last_admin(scene):
    give(make_group("Leads", scene.outsider, scene.owner), "owner", scene.program)
    with refused(Forbidden, "without an admin"):
        role_actions.leave(scene.program.pk, actor=by(scene.owner))
    with refused(Forbidden, "without an admin"):
        role_actions.replace_all(
            scene.program.pk, mention(scene.owner), mention("@Leads"), actor=by(scene.owner)
        )
    give(scene.viewer, "owner", scene.program)
    assert role_actions.leave(scene.program.pk, actor=by(scene.owner)).change_id


@pytest.mark.parametrize("dry_run", [False, True])
def test_only_its_managers_and_enterprise_admins_change_a_group(scene, team, dry_run):
    add(team, scene.guest, actor=scene.root)
    for user, refusal in [(scene.owner, Forbidden), (scene.guest, NotFound), (scene.outsider, NotFound)]:
        with refused(refusal):
            add(team, NEW, actor=user, dry_run=dry_run)
    for absent in (team.pk + 99, 10**30):
        with refused(NotFound):
            actions.change_members(absent, actor=by(scene.root), dry_run=dry_run)
    assert add(team, NEW, actor=scene.collaborator, dry_run=dry_run).plan
    standing.set_standing(scene.collaborator.pk, is_guest=True, actor=operator())
    with refused(NotFound):
        add(team, scene.outsider, actor=scene.collaborator)


def above_their_level(scene, team):
    give(team, "owner", scene.project)
    return "holds the role Owner on “Billing”, which you cannot"


def restricted(scene, team):
    make_role(scene.app, "Auditor", AccessLevel.VIEW, restricted=True)
    give(team, "Auditor", scene.project)
    return "holds the role Auditor on “Billing”"


def on_a_hidden_item(scene, team):
    give(team, "viewer", scene.sibling)
    return "^“Finance” holds a role that you cannot give or take. Its members"


def where_they_only_read(scene, team):
    give([team, scene.collaborator], "viewer", scene.sibling)
    return "holds the role Viewer on “People”"


def in_the_trash(scene, team):
    give(team, "owner", scene.milestone)
    deleting.delete(scene.milestone.pk, actor=by(scene.owner))
    return "holds a role that you cannot"


@pytest.mark.parametrize(
    "give_more", [above_their_level, restricted, on_a_hidden_item, where_they_only_read, in_the_trash]
)
def test_one_role_above_the_managers_ceiling_stops_them_adding_and_removing(scene, team, give_more):
    manager = scene.collaborator
    add(team, scene.outsider, actor=manager)
    assert list(rights.changeable_groups(manager)) == [team]
    reason = give_more(scene, team)
    with refused(Forbidden, reason):
        add(team, manager, actor=manager)
    with refused(Forbidden, reason):
        remove(team, scene.outsider, actor=manager)
    assert not rights.changeable_groups(manager)
    # As a member of a group that is admin everywhere, they have the rights that it takes.
    give(team, "admin", scene.program)
    add(team, manager, actor=scene.root)
    assert remove(team, scene.outsider, actor=manager).change_id


def test_what_is_no_person_or_cannot_join_is_refused_whole(scene, team, settings):
    settings.INVITATION_DOMAINS, settings.INVITATIONS_PER_HOUR = ["example.com"], 1
    standing.set_standing(scene.viewer.pk, is_active=False, actor=operator())
    for wrong, reason in [
        ("@Finance", "is a group"),
        ("Architect", "not an email address"),
        (scene.viewer, "deactivated"),
        ("x@elsewhere.example", "cannot be invited"),
    ]:
        with refused(Invalid, reason):
            add(team, scene.outsider, wrong, actor=scene.root)
    with refused(Invalid, "No one has the address"):
        remove(team, NEW, actor=scene.root)
    both = [mention(scene.outsider)]
    with refused(Invalid, "both added and removed"):
        actions.change_members(team.pk, add=both, remove=both, actor=by(scene.root))
    with refused(LimitExceeded):
        add(team, NEW, "other@example.com", actor=scene.root)
    assert members_of(team) == set()


def test_inviting_through_a_group_counts_toward_the_hourly_limit(scene, team, settings):
    give(["a@example.com", "b@example.com"], "viewer", scene.sibling)
    settings.INVITATIONS_PER_HOUR = 1
    add(team, "a@example.com", actor=scene.collaborator)
    with refused(LimitExceeded):
        add(team, "b@example.com", actor=scene.collaborator)


def test_the_preview_counts_what_each_person_really_gains_or_loses(scene, team):
    add(team, scene.outsider, actor=scene.root)
    give(make_group("Release", scene.outsider), "viewer", scene.milestone)
    plan = actions.change_members(
        team.pk,
        add=[mention(NEW), mention(scene.guest)],
        remove=[mention(scene.outsider)],
        actor=by(scene.collaborator),
        dry_run=True,
    ).plan
    preview = previews.of_members(scene.collaborator, plan)

    assert [(line.item, line.role) for line in preview.roles.lines] == [("Billing", "Viewer")]
    shifts = {one.who.email: [(s.before, s.after, s.items) for s in one.shifts] for one in preview.effects}
    assert shifts == {NEW: [(Right.NONE, Right.VIEW, 2)], scene.outsider.email: [(Right.VIEW, Right.NONE, 1)]}
    assert [who.email for who in preview.mailed] == [NEW, scene.guest.email]
    assert [who.email for who in preview.guests] == [scene.guest.email]
    assert not User.objects.filter(email=NEW).exists()


def test_a_confirmation_holds_only_while_the_group_has_the_roles_that_were_shown(scene, team):
    def previewed():
        return add(team, scene.outsider, actor=scene.root, dry_run=True).plan.fingerprint

    stale = previewed()
    give(team, "owner", scene.program)
    with refused(PlanChanged):
        add(team, scene.outsider, actor=scene.root, expect=stale)
    fresh = previewed()
    add(team, scene.viewer, actor=scene.root)
    assert add(team, scene.outsider, actor=scene.root, expect=fresh).change_id


def test_those_who_join_get_one_mail_and_a_guests_names_no_group_or_person(scene, team, smtp):
    give(team, "collaborator", scene.milestone)
    add(team, scene.outsider, scene.guest, scene.collaborator, NEW, actor=scene.collaborator)
    mails = {mail["To"]: mail for mail in smtp.deliver()}

    assert len(smtp.messages) == 3
    assert mails[scene.outsider.email]["Subject"] == "Carlos Núñez added you to the group “Finance”"
    assert mails[NEW]["Subject"] == "Carlos Núñez invited you to Shibumi Roles"
    assert all("Billing" in text_of(mail) and "Go-live" in text_of(mail) for mail in mails.values())
    assert "Technology" not in text_of(mails[scene.outsider.email])
    to_guest = mails[scene.guest.email]
    assert to_guest["Subject"] == "You have new roles on 2 items"
    assert "Finance" not in text_of(to_guest)


def test_no_one_is_mailed_for_a_group_without_roles_or_after_leaving_again(scene, team, smtp):
    empty = make_group("Empty")
    add(empty, scene.outsider, NEW, actor=scene.root)
    add(team, scene.viewer, actor=scene.root, sends_mail=False)
    assert not Message.objects.exists()
    assert offered_users().filter(email=NEW).exists()
    add(team, scene.outsider, actor=scene.root)
    remove(team, scene.outsider, actor=scene.root)
    assert smtp.deliver() == []


@pytest.mark.parametrize("way", ["removed", "role taken", "group deleted", "item deleted"])
def test_an_invitation_lasts_while_the_group_gives_something(scene, team, smtp, way):
    add(team, NEW, actor=scene.root, sends_mail=False)
    invitations.resend(scene.milestone.pk, mention(NEW), actor=by(scene.owner))
    [mail] = smtp.deliver()
    assert invitations.opened(link_in(mail).rstrip("/").rpartition("/")[2]).user.email == NEW
    {
        "removed": lambda: remove(team, NEW, actor=scene.root),
        "role taken": lambda: role_actions.remove_all(scene.project.pk, mention(team), actor=by(scene.root)),
        "group deleted": lambda: actions.delete(team.pk, actor=by(scene.root)),
        "item deleted": lambda: deleting.delete(scene.project.pk, actor=by(scene.root)),
    }[way]()
    assert not InvitationLink.objects.exists()


def test_adding_a_member_takes_the_same_queries_however_many_roles_the_group_holds(scene, team):
    def queries(user, actor):
        with CaptureQueriesContext(connection) as captured:
            add(team, user, actor=actor)
        remove(team, user, actor=actor)
        return len(captured)

    queries(scene.guest, scene.collaborator)
    few = [queries(scene.outsider, actor) for actor in (scene.root, scene.collaborator)]
    give(team, "viewer", *make_items(scene.project, "Milestone", [f"M{n}" for n in range(30)]))
    assert [queries(scene.viewer, actor) for actor in (scene.root, scene.collaborator)] == few


def join_while_the_group_is_promoted(scene, team, monkeypatch, patience):
    """The manager has been judged. The promotion, in another tree, then gets its chance to commit first."""
    other_tree = make_item(scene.app, "Program", "Gemini")
    judged, promoted, apply = threading.Event(), threading.Event(), joining.apply

    def apply_after_the_promotion(change, plan):
        judged.set()
        promoted.wait(patience)
        apply(change, plan)

    def join():
        return add(team, scene.collaborator, actor=scene.collaborator).change_id

    def promote():
        judged.wait(30)
        outcome = role_actions.add(other_tree.pk, [mention(team)], ["owner"], actor=by(scene.root))
        promoted.set()
        return outcome.change_id

    monkeypatch.setattr(joining, "apply", apply_after_the_promotion)
    return at_once(join, promote)


def at_once(*jobs):
    def run(job):
        try:
            return job()
        except Refusal as refusal:
            return type(refusal)
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
def test_a_higher_role_waits_for_a_member_who_is_being_added(scene, team, monkeypatch):
    joined, promoted = join_while_the_group_is_promoted(scene, team, monkeypatch, patience=1)
    assert joined < promoted
    assert not check_access()


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
def test_without_the_lock_the_manager_joins_a_group_that_is_above_their_ceiling(scene, team, monkeypatch):
    @contextmanager
    def unlocked(actor, action, group_ids):
        with changing(actor, action) as change:
            yield change, {}

    monkeypatch.setattr(writing, "changing_groups", unlocked)
    joined, promoted = join_while_the_group_is_promoted(scene, team, monkeypatch, patience=30)
    assert promoted < joined


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
def test_a_manager_who_adds_while_a_higher_role_is_being_given_is_refused(scene, team, monkeypatch):
    other_tree = make_item(scene.app, "Program", "Gemini")
    written, joined, react = threading.Event(), threading.Event(), assigning.react

    def stay_uncommitted(change, plan):
        written.set()
        joined.wait(1)
        react(change, plan)

    def join():
        written.wait(30)
        outcome = add(team, scene.collaborator, actor=scene.collaborator)
        joined.set()
        return outcome

    def promote():
        return role_actions.add(other_tree.pk, [mention(team)], ["owner"], actor=by(scene.root))

    monkeypatch.setattr(assigning, "react", stay_uncommitted)
    assert at_once(join, promote)[0] is Forbidden
    assert level_of(scene.collaborator, other_tree) is None
    assert not Change.objects.filter(action=Action.CHANGE_MEMBERS, actor=scene.collaborator).exists()
