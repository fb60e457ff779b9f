"""A group's history, and undoing what it shows."""

import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils.html import strip_tags

from participants import actions as role_actions
from participants import standing
from participants.actors import operator
from participants.groups import actions
from participants.history import entries, scopes
from participants.history.offers import undoable_by
from participants.models import Group
from shibumi_roles.lifecycle import undoing
from tests.factories import by, give, make_group, mention
from tests.pages import text_of
from tests.participants.groups.scenes import add, level_of, members_of, remove
from tests.participants.traces import refused
from workitems.errors import Conflict, Forbidden, Invalid, NotFound
from workitems.models import AccessLevel


def told(scope):
    page = entries.page(scope, entries.Filters())
    return [strip_tags(text) for one in page.entries for text in (one.headline, *(x.text for x in one.lines))]


def assert_not_undone(change_id, user, refusal, reason=None):
    assert undoable_by(user, [change_id]) == set()
    with refused(refusal, reason):
        undoing.undo(change_id, actor=by(user))


def undone(change_id, user):
    assert undoable_by(user, [change_id]) == {change_id}
    return undoing.undo(change_id, actor=by(user)).change_id


def test_history_tells_all_that_happened_to_a_group_but_nothing_of_hidden_items(scene):
    root = by(scene.root)
    group = actions.create("<i>Audit", members=[mention(scene.outsider)], actor=root)
    give(group, "viewer", scene.project)
    give(group, "owner", scene.sibling)
    actions.set_managers(group.pk, [mention(scene.owner)], actor=root)
    remove(group, scene.outsider, actor=scene.owner)
    actions.rename(group.pk, "Audit", actor=root)
    actions.delete(group.pk, actor=root)
    with pytest.raises(NotFound):
        scopes.of_group(scene.owner, group.pk)
    assert told(scopes.of_group(scene.root, group.pk))[0] == "deleted a group"
    actions.restore(group.pk, actor=root)

    assert told(scopes.of_group(scene.viewer, group.pk)) == [
        *("restored a group", "restored the group Audit", "gave Audit the role Viewer on Billing"),
        *("deleted a group", "deleted the group Audit", "took the role Viewer on Billing from Audit"),
        "renamed the group “&lt;i&gt;Audit” to “Audit”",
        "removed Otto Berg from the group Audit",
        "made Olivia Marsh a manager of the group Audit",
        "gave Audit the role Viewer on Billing",
        *("made a group", "made the group Audit", "added Otto Berg to the group Audit"),
    ]
    assert "removed Otto Berg from the group Audit" in told(scopes.of_installation(scene.root))
    for user in (scene.guest, scene.outsider):
        with pytest.raises(NotFound):
            scopes.of_group(user, group.pk)


def test_a_change_of_members_is_undone_with_the_rights_that_it_takes_now(scene, team):
    add(team, scene.viewer, actor=scene.root)
    change_id = actions.change_members(
        team.pk, add=[mention(scene.outsider)], remove=[mention(scene.viewer)], actor=by(scene.root)
    ).change_id
    assert_not_undone(change_id, scene.owner, Forbidden, "managers")
    assert_not_undone(change_id, scene.guest, NotFound, "This change does not exist")

    undo_id = undone(change_id, scene.collaborator)
    assert members_of(team) == {scene.viewer.email}
    assert_not_undone(change_id, scene.root, Conflict, "undone already")
    give(team, "owner", scene.sibling)
    assert_not_undone(undo_id, scene.collaborator, Forbidden, "a role that you cannot")
    undone(undo_id, scene.root)
    assert members_of(team) == {scene.outsider.email}


def test_what_happened_since_stands_in_the_way_only_if_it_touched_the_same_members(scene, team):
    first = add(team, scene.outsider, scene.guest, actor=scene.root).change_id
    other = add(team, scene.viewer, actor=scene.root).change_id
    later = remove(team, scene.guest, actor=scene.root).change_id
    assert_not_undone(first, scene.root, Conflict, f"by change {later} ")
    standing.set_standing(scene.guest.pk, is_active=False, actor=operator())
    assert_not_undone(later, scene.root, Invalid, "deactivated")
    Group.objects.update(is_synced=True)
    assert_not_undone(other, scene.root, Forbidden, "directory")
    Group.objects.update(is_synced=False)
    undone(other, scene.root)


def test_undoing_a_deletion_restores_the_group_and_until_then_nothing_else_of_it_is_undone(scene, team):
    joined = add(team, scene.outsider, actor=scene.root).change_id
    give(team, "viewer", scene.sibling)
    taken = role_actions.remove_all(scene.sibling.pk, mention(team), actor=by(scene.root)).change_id
    deletion = actions.delete(team.pk, actor=by(scene.root)).change_id
    assert_not_undone(joined, scene.root, Conflict, "Restore it first")
    assert_not_undone(taken, scene.root, Invalid, "deleted")
    assert_not_undone(deletion, scene.owner, NotFound)
    namesake = make_group("Finance")
    assert_not_undone(deletion, scene.root, Conflict, "already")
    actions.rename(namesake.pk, "Money", actor=by(scene.root))

    assert_not_undone(undone(deletion, scene.root), scene.root, Invalid)
    assert level_of(scene.outsider, scene.project) == AccessLevel.VIEW
    undone(taken, scene.root)
    again = actions.delete(team.pk, actor=by(scene.root)).change_id
    actions.restore(team.pk, actor=by(scene.root))
    actions.delete(team.pk, actor=by(scene.root))
    assert_not_undone(again, scene.root, Conflict, "restored since")


def test_the_page_shows_an_undo_first_and_again_if_the_groups_roles_have_changed(scene, team, client):
    url = reverse("undo", args=[add(team, scene.outsider, actor=scene.root).change_id])
    client.force_login(scene.collaborator)
    shown = client.get(url)
    assert "1 person will leave Finance" in text_of(shown)
    assert "View → No access · 2 items" in text_of(shown)
    give(team, "viewer", scene.workstream)
    again = client.post(url, {"expect": shown.context["reversal"].fingerprint})
    assert (again.status_code, members_of(team)) == (409, {scene.outsider.email})
    on_its_own_page = {"HX-Request": "true", "HX-Current-URL": f"http://testserver{url}"}
    reply = client.post(url, {"expect": again.context["reversal"].fingerprint}, headers=on_its_own_page)
    assert (members_of(team), reply["HX-Redirect"]) == (set(), reverse("group", args=[team.pk]))

    client.force_login(scene.root)
    deletion = actions.delete(team.pk, actor=by(scene.root)).change_id
    assert "2 roles will be given back" in text_of(client.get(reverse("undo", args=[deletion])))


def test_the_command_says_what_it_undid(scene, team, capsys):
    call_command("undo", add(team, scene.outsider, actor=scene.root).change_id, "--as", scene.root.email)
    assert capsys.readouterr().out.startswith("Undone: 1 member removed.")
