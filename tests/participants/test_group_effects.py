"""A preview's gains and losses are those that the action then brings, with groups in the mix."""

import random
from collections import Counter

import pytest

from participants import actions, effects
from shibumi_roles.lifecycle import moving
from tests.factories import UserFactory, by, give, make_group, mention, schema
from workitems.access import access_to_each


@pytest.mark.parametrize("seed", range(6))
def test_each_members_shifts_are_what_really_changes(scene, seed):
    dice, root = random.Random(seed), by(scene.root)
    items = [scene.program, scene.workstream, scene.project, scene.milestone, scene.sibling]
    users = [scene.guest, scene.viewer, scene.outsider, *UserFactory.create_batch(3)]
    groups = [make_group(f"Team {n}", *dice.sample(users, 3)) for n in range(3)]
    for who in (*groups, *groups, *users[:3]):
        role, item = dice.choice(["viewer", "collaborator", "sponsor"]), dice.choice(items[1:])
        actions.add(item.pk, [mention(who)], [role], actor=root)
    give(groups[0], "admin", scene.workstream)

    def rights():
        found = {user: access_to_each(user, [item.pk for item in items]) for user in users}
        return {
            (user.pk, pk): one.right.usable_by(user.is_guest)
            for user, some in found.items()
            for pk, one in some.items()
        }

    def check(previewed, act):
        before = rights()
        act()
        real = Counter((at[0], before[at], now) for at, now in rights().items() if before[at] != now)
        shifts = {(one.who.id, s.before, s.after): s.items for one in previewed for s in one.shifts}
        assert real
        assert {key: count for key, count in shifts.items() if key[0] != scene.collaborator.pk} == real

    replaced = (scene.program.pk, mention(groups[0]), mention(groups[1]))
    plan = actions.replace_all(*replaced, actor=root, dry_run=True).plan
    previewed = effects.of_plan(schema(scene.app), scene.program, plan)
    check(previewed, lambda: actions.replace_all(*replaced, actor=root))
    move = moving.plan_move(scene.root, scene.project.pk, scene.sibling.pk)
    check(move.effects, lambda: moving.move(scene.project.pk, scene.sibling.pk, actor=root))
