from contextlib import suppress
from datetime import timedelta
from random import Random

import pytest
from django.utils import timezone

from participants import actions, standing
from participants.actors import operator
from participants.history import Presence, as_of
from participants.models import Assignment, Change, EventKind
from participants.roster import participant_of
from shibumi_roles.configuration.configuring import configuring
from shibumi_roles.lifecycle.batch import Batch, Draft
from shibumi_roles.lifecycle.deleting import delete
from shibumi_roles.lifecycle.moving import move
from shibumi_roles.lifecycle.purging import purge_some
from shibumi_roles.lifecycle.restoring import restore
from shibumi_roles.lifecycle.saving import save
from tests.factories import by, give, make_item, make_role, mention
from tests.pages import Visitor
from workitems.access import access_to
from workitems.errors import Forbidden, NotFound, Refusal
from workitems.models import AccessLevel, Deletion, Role, WorkItem


def true_now(users):
    """By item, then by participant: direct or not, the level that really applies, guest or not, the roles."""
    parents = dict(WorkItem.objects.values_list("pk", "parent_id"))
    rows = list(Assignment.objects.select_related("user", "open_resource", "role"))
    truth = {}
    for item_id in parents:
        lineage = [item_id]
        while parents[lineage[-1]]:
            lineage.append(parents[lineage[-1]])
        held = {}
        for row in (row for row in rows if row.item_id in lineage):
            held.setdefault(participant_of(row), set()).add((row.item_id, row.role.name, row.role.level))
        truth[item_id] = {}
        for who, roles in held.items():
            level = access_to(users[who.email], item_id).level if who.email else None
            if (is_direct := any(pk == item_id for pk, *_ in roles)) or level:
                truth[item_id][who.key] = (is_direct, level, who.is_guest, roles)
    return truth


def random_step(random, scene, role, users):
    actor, items = by(scene.root), list(WorkItem.objects.order_by("pk"))
    item, user = random.choice(items), random.choice(users)
    who, successor = (mention(one) for one in random.sample([*users, "Test lead"], 2))
    projects = [one for one in items if one.template.name == "Project"] or [item]
    holder = random.choice([one for one in items if one.template.name in ("Workstream", "Project")] or [item])
    match random.choice("aaaarhmmmlsgdtc"):
        case "a":
            actions.add(item.pk, [who], [random.choice(["owner", "viewer", role.name])], actor=actor)
        case "r":
            actions.remove_all(item.pk, who, actor=actor)
        case "h":
            actions.replace_all(scene.program.pk, mention(user), successor, actor=actor)
        case "m":
            move(random.choice(projects).pk, holder.pk, actor=actor)
        case "l":
            with configuring(scene.app, actor=actor):
                Role.objects.filter(pk=role.pk).update(level=random.choice([1, 2, 3]))
        case "s":
            standing.set_standing(user.pk, is_active=not user.is_active, actor=actor)
        case "g":
            standing.set_standing(user.pk, is_guest=not user.is_guest, actor=actor)
        case "d":
            delete(random.choice([*projects, scene.sibling]).pk, actor=actor)
        case "t":
            for deletion in Deletion.objects.order_by("-pk")[:1]:
                restore(deletion.top_id, actor=actor)
        case "c":
            save(Batch(scene.app.pk, [Draft(scene.project.template_id, holder.pk, "New")]), actor=actor)


@pytest.mark.parametrize("seed", range(2))
def test_as_of_each_step_of_a_random_history_equals_what_was_true_then(scene, seed):
    random, role = Random(seed), make_role(scene.app, "Auditor", AccessLevel.VIEW)
    users = [scene.owner, scene.collaborator, scene.viewer, scene.outsider]
    give([scene.outsider, "Test lead"], "Auditor", scene.sibling, scene.project)
    steps = {}
    for _ in range(35):
        with suppress(Refusal):
            random_step(random, scene, role, users)
        for user in users:
            user.refresh_from_db()
        steps[Change.objects.latest("pk").at] = true_now({user.email: user for user in [*users, scene.guest]})
    for deletion in Deletion.objects.order_by("-pk"):
        restore(deletion.top_id, actor=by(scene.root))

    assert len(steps) > 12
    for at, truth in steps.items():
        for item_id in WorkItem.objects.values_list("pk", flat=True):
            past = as_of(scene.root, item_id, at)
            told = {
                one.who.key: (
                    one in past.direct,
                    one.level,
                    one.who.is_guest,
                    {(reason.item.pk, reason.role.name, reason.level) for reason in one.reasons},
                )
                for one in [*past.direct, *past.inherited]
            }
            assert (told if past.presence is Presence.PRESENT else None) == truth.get(item_id)


def test_the_past_outlives_a_purged_ancestor_and_a_deleted_role(scene):
    role = make_role(scene.app, "Auditor", AccessLevel.EDIT)
    give(scene.outsider, "Auditor", scene.project)
    then, root = timezone.now(), by(scene.root)
    move(scene.project.pk, scene.sibling.pk, actor=root)
    actions.remove_all(scene.project.pk, mention(scene.outsider), actor=root)
    with configuring(scene.app, actor=root):
        Role.objects.filter(pk=role.pk).delete()
    delete(scene.workstream.pk, actor=operator())
    Deletion.objects.update(at=then - timedelta(31))
    assert purge_some()
    assert Change.objects.filter(events__kind=EventKind.PURGED).exists()

    text = Visitor(scene.owner).reads("as_of", scene.project, at=then.isoformat())
    assert "otto@example.com Edit · Auditor here" in text
    assert "vera@example.com View · from a higher level" in text
    assert "olivia@example.com Admin · Owner on Apollo" in text
    assert "Technology" not in text
    assert "gave Otto Berg the role Auditor" in Visitor(scene.owner).reads("history", scene.project)
    assert "gave Vera Lind the role Viewer on Technology" in Visitor(scene.root).reads("all_history")


def test_as_of_needs_read_access_now_and_shows_hidden_roles_as_one_level(scene):
    give(scene.owner, "sponsor", scene.program)
    now = timezone.now()
    owner = as_of(scene.viewer, scene.project.pk, now).inherited[0]
    assert [(reason.level, reason.role, reason.item) for reason in owner.reasons] == [(3, None, None)]
    with pytest.raises(Forbidden):
        as_of(scene.guest, scene.project.pk, now)
    actions.remove_all(scene.workstream.pk, mention(scene.viewer), actor=by(scene.owner))
    with pytest.raises(NotFound):
        as_of(scene.viewer, scene.project.pk, now)


def test_the_panel_says_what_is_wrong_with_a_time_and_takes_no_more_queries_for_more_people(scene):
    owner = Visitor(scene.owner)
    for at, fault in [
        ("soon", "Give a date and a time"),
        ("", "Give a date"),
        ("0001-01-01T00:00", "a year"),
    ]:
        assert fault in owner.reads("as_of", scene.project, at=at)
    few = owner.queries("as_of", scene.project)
    give(
        [f"p{n}@example.com" for n in range(30)],
        "viewer",
        make_item(scene.project, "Project", "Inner"),
        scene.project,
    )
    assert owner.queries("as_of", scene.project) == few
    assert "21–30 of 30" in owner.reads("as_of", scene.project, direct=2)
