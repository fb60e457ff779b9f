from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone

from participants import actions, assigning, handover
from participants.consistency import check_access
from participants.models import Assignment, Event, EventKind, Message
from shibumi_roles.configuration.configuring import configuring
from shibumi_roles.configuration.roles import remove_holders
from shibumi_roles.lifecycle import purging
from shibumi_roles.lifecycle.deleting import delete
from shibumi_roles.lifecycle.restoring import restore
from tests.factories import by, give, make_item, make_items, make_role, mention, roles_on
from tests.pages import Visitor
from workitems import limits
from workitems.access import access_to
from workitems.errors import Conflict, NotFound, Refusal
from workitems.models import AccessLevel, Deletion, Role, WorkItem


def age(item, **span):
    Deletion.objects.filter(top=item).update(at=timezone.now() - timedelta(**span))


def test_a_restore_brings_back_one_deletion_with_its_roles(scene):
    owner = by(scene.owner)
    delete(scene.milestone.pk, actor=owner)
    delete(scene.workstream.pk, actor=owner)
    for item in (scene.milestone, scene.project):
        with pytest.raises(Conflict, match="must be restored first"):
            restore(item.pk, actor=owner)
    for user in (scene.collaborator, scene.outsider):
        with pytest.raises(NotFound):
            restore(scene.workstream.pk, actor=by(user))

    assert restore(scene.workstream.pk, actor=owner) == (scene.workstream, 2)
    assert access_to(scene.collaborator, scene.project.pk).can_edit
    assert not access_to(scene.collaborator, scene.milestone.pk).level
    facts = {"child": scene.workstream.pk, "count": 2}
    events = Event.objects.filter(kind=EventKind.RESTORED)
    assert dict(events.values_list("item", "data")) == {scene.workstream.pk: facts, scene.program.pk: facts}
    with pytest.raises(Conflict, match="not in the trash"):
        restore(scene.workstream.pk, actor=owner)
    assert restore(scene.milestone.pk, actor=owner)[1] == 1
    assert not check_access()


def test_a_restore_is_refused_once_expired_or_too_deep(scene, monkeypatch):
    delete(scene.project.pk, actor=by(scene.owner))
    age(scene.project, days=30)
    with pytest.raises(Conflict, match="more than 30 days"):
        restore(scene.project.pk, actor=by(scene.root))
    assert "Billing" not in Visitor(scene.root).reads("trash")
    age(scene.project, days=29, hours=23)
    assert "1 day left" in Visitor(scene.root).reads("trash")
    monkeypatch.setattr(limits, "DEPTH", 3)
    with pytest.raises(Refusal, match="deep"):
        restore(scene.project.pk, actor=by(scene.root))
    monkeypatch.setattr(limits, "DEPTH", 4)
    assert restore(scene.project.pk, actor=by(scene.root))[1] == 2


def test_the_page_names_only_what_its_reader_may_know(scene):
    give(scene.guest, "owner", scene.project)
    give(scene.outsider, "owner", scene.project)
    delete(scene.project.pk, actor=by(scene.owner))
    owners, guests = Visitor(scene.owner).reads("trash"), Visitor(scene.guest).reads("trash")
    assert "Billing Project in Apollo › Technology · 2 items Deleted by Olivia Marsh" in owners
    assert "Billing Project in Technology · 2 items Deleted on" in guests
    assert "Billing Project in Portfolio · 2 items" in Visitor(scene.outsider).reads("trash")
    assert "Billing" not in Visitor(scene.collaborator).reads("trash")


def test_the_sidebar_offers_the_trash_to_those_who_can_delete_or_restore(scene):
    def is_offered(user):
        return "Trash" in Visitor(user, htmx=False).reads("home")

    assert (is_offered(scene.owner), is_offered(scene.collaborator)) == (True, False)
    give(scene.collaborator, "owner", scene.project)
    delete(scene.project.pk, actor=by(scene.collaborator))
    assert is_offered(scene.collaborator)


def test_the_page_is_paged_and_takes_no_more_queries_as_it_fills(scene):
    visitor = Visitor(scene.owner)
    delete(scene.project.pk, actor=by(scene.owner))
    few = visitor.queries("trash")
    items = make_items(scene.sibling, "Project", [f"Plan {n}" for n in range(25)])
    delete(*(item.pk for item in items), actor=by(scene.owner))
    assert visitor.queries("trash") == few
    assert "Billing" not in visitor.reads("trash")
    assert "Billing" in visitor.reads("trash", page=2)


def test_a_restore_brings_back_no_role_that_was_handed_on(scene):
    owner, top = by(scene.owner), scene.program.pk
    give([scene.viewer, scene.collaborator, "Test lead"], "sponsor", scene.project, scene.sibling)
    delete(scene.project.pk, actor=owner)
    actions.replace_all(top, mention(scene.viewer), mention("a@example.com"), actor=owner)
    actions.assign_all(top, mention("Test lead"), mention("b@example.com"), actor=owner)
    handover.hand_over(scene.collaborator.email, mention("c@example.com"), actor=by(scene.root))
    restore(scene.project.pk, actor=owner)
    assert roles_on(scene.project) == {(f"{letter}@example.com", "Sponsor") for letter in "abc"}
    assert not access_to(scene.viewer, scene.project.pk).level
    assert not check_access()


def test_a_restore_brings_back_no_access_that_a_change_to_a_role_took_away(scene):
    lead, auditor = (make_role(scene.app, name, AccessLevel.ADMIN) for name in ("Lead", "Auditor"))
    give(scene.viewer, "Lead", scene.sibling)
    give(scene.outsider, "Auditor", scene.sibling)
    delete(scene.sibling.pk, actor=by(scene.viewer))
    with configuring(scene.app, actor=by(scene.root)):
        Role.objects.filter(pk=lead.pk).update(level=AccessLevel.VIEW)
    remove_holders(auditor, None, actor=by(scene.root))
    with pytest.raises(NotFound):
        restore(scene.sibling.pk, actor=by(scene.viewer))
    restore(scene.sibling.pk, actor=by(scene.owner))
    assert access_to(scene.viewer, scene.sibling.pk).level == AccessLevel.VIEW
    assert not access_to(scene.outsider, scene.sibling.pk).level


def test_a_purge_takes_what_has_expired_in_small_steps_and_leaves_history(scene, monkeypatch):
    newest = make_items(scene.project, "Milestone", "ABC")[-1]
    give("Test lead", "viewer", newest)
    for item in (scene.milestone, scene.workstream, scene.sibling):
        delete(item.pk, actor=by(scene.owner))
    assert not purging.purge_some()
    age(scene.workstream, days=30)
    reactions = []
    monkeypatch.setattr(assigning, "after_roles_change", [lambda *told: reactions.append(told)])
    monkeypatch.setattr(purging, "ITEMS_AT_ONCE", 2)
    left = []
    while purging.purge_some():
        connection.check_constraints()
        assert not check_access()
        left.append(WorkItem.with_trashed.count())

    assert left == [6, 4, 3, 2]
    assert [deletion.top for deletion in Deletion.objects.all()] == [scene.sibling]
    assert Assignment.objects.count() == 1
    assert Event.objects.filter(kind=EventKind.UNASSIGNED).count() == 4
    purged = dict(Event.objects.filter(kind=EventKind.PURGED).values_list("item", "data"))
    assert len(purged) == 6
    assert purged[scene.project.pk] == {"parent": scene.workstream.pk, "name": "Billing"}
    assert not reactions
    assert not Message.objects.exists()
    assert make_item(scene.program, "Workstream", "Next").pk > newest.pk


def test_the_worker_looks_for_expired_deletions_only_now_and_then(db, monkeypatch, django_assert_num_queries):
    monkeypatch.setattr(purging, "schedule", purging.Schedule())
    with django_assert_num_queries(1):
        assert not purging.purge_due()
        assert not purging.purge_due()
