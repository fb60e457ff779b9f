"""Random actions by random actors, done to the model and to the product, which must agree."""

from collections import Counter
from copy import deepcopy
from datetime import timedelta
from itertools import product
from random import Random

import time_machine
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from participants.ends.tidying import ended, tidy_due
from tests.reference.driver import DAY_ZERO, build, instant_of
from tests.reference.group_model import Change
from tests.reference.model import FOR_GOOD, NOT_HELD, Refused
from tests.reference.world import (
    ADDRESSES,
    ANA,
    BEN,
    GROUPS,
    OPEN_RESOURCES,
    PARTICIPANTS,
    ROOT,
    TYPES,
    world,
)

UNDOABLE = {"add", "manage", "set_roles", "remove_all", "remove_from_branch", "leave", "replace_all"}
UNDOABLE |= {"assign_all", "change_members", "undo"}
MOMENT = timedelta(microseconds=1)
# A deleted group cannot be restored after this day, which the model does not know.
LAST_DAY = 29

# Hypothesis favours the first of a list, which would starve most actors. Seeded dice are even-handed.
dice = st.randoms(use_true_random=True)


def mostly(dice, likely, possible):
    """Blind choices are nearly all refused, so most come from those that stand a chance."""
    return dice.choice(sorted(likely if likely and dice.random() < 0.85 else possible))


class Roles(RuleBasedStateMachine):
    def __init__(self, driver, tally, clock):
        super().__init__()
        self.clock = clock
        clock.move_to(DAY_ZERO)
        self.driver, self.tally, self.model = driver, tally, world()
        self.past = [(timezone.now(), world())]
        self.start = transaction.savepoint()

    def teardown(self):
        transaction.savepoint_rollback(self.start)

    def step(self, action, *arguments):
        self.clock.shift(MOMENT)
        outcome, before = self.driver.attempt(action, *arguments), self.model.facts()
        try:
            getattr(self.model, action)(*arguments)
            expected = {None}
        except Refused as refused:
            expected = refused.kinds
        assert outcome in expected, f"{action}{arguments} gave {outcome}, not {expected}"
        self.tally[action, outcome] += 1
        if (now := self.model.facts()) != before:
            touched = {fact for fact, _ in now.items() ^ before.items()}
            ends = ({fact: facts.get(fact, NOT_HELD) for fact in touched} for facts in (before, now))
            self.model.changes.append(Change(self.driver.last_change_id(), action, *ends))
        if outcome is None:
            self.remember(timezone.now())

    def remember(self, at):
        self.past.append((at, deepcopy(self.model)))

    def users(self):
        return [who for who, person in self.model.people.items() if person.signed_up]

    def actor_and_item(self, dice):
        item = dice.choice(sorted(self.model.items))
        users = self.users()
        managers = [who for who in users if who != ROOT and "manage" in self.model.abilities(who, item)]
        return mostly(dice, managers, users), item

    def some_roles(self, dice, actor, item):
        model = self.model
        usable = [r for r in model.roles if model.enabled(item, r) and model.within_ceiling(actor, item, r)]
        return [mostly(dice, usable, model.roles) for _ in range(dice.choice([0, 1, 1, 1, 1, 1, 2, 2]))]

    def some_end(self, dice, actor, item):
        """Often unsaid, and now and then one that has passed."""
        today = self.model.today
        ends = [None, None, None, FOR_GOOD, today + 1, today + 2, today + 3, today + 6]
        last = self.model.lasts(lambda then: "manage" in then.abilities(actor, item))
        likely = [end for end in ends if (end or FOR_GOOD) <= last]
        return dice.choice(likely if likely and dice.random() < 0.8 else [*ends, today])

    def holder(self, dice, items, among=PARTICIPANTS):
        return mostly(dice, [who for who in among if self.model.held(who, items)], PARTICIPANTS)

    @rule(dice=dice)
    def add(self, dice):
        actor, item = self.actor_and_item(dice)
        self.step(
            "add",
            actor,
            item,
            dice.sample(PARTICIPANTS, dice.randint(1, 2)),
            self.some_roles(dice, actor, item),
            self.some_end(dice, actor, item),
        )

    @rule(dice=dice)
    def manage(self, dice):
        actor, item = self.actor_and_item(dice)
        untick = dice.sample(sorted(self.model.roles), 3)
        self.step(
            "manage",
            actor,
            item,
            self.holder(dice, [item]),
            self.some_roles(dice, actor, item),
            untick,
            self.some_end(dice, actor, item),
        )

    @rule(dice=dice)
    def set_roles(self, dice):
        actor, item = self.actor_and_item(dice)
        self.step(
            "set_roles",
            actor,
            item,
            self.holder(dice, [item]),
            self.some_roles(dice, actor, item),
            self.some_end(dice, actor, item),
        )

    @rule(dice=dice)
    def change_an_end(self, dice):
        actor, item = self.actor_and_item(dice)
        if held := sorted(one for one in self.model.assignments if one[0] == item):
            _, role, who = dice.choice(held)
            self.step("manage", actor, item, who, [role], [], self.some_end(dice, actor, item) or FOR_GOOD)

    @rule(dice=dice)
    def set_longest_stay(self, dice):
        self.step("set_longest_stay", mostly(dice, [ROOT], self.users()), dice.choice([None, 1, 1, 3]))

    @precondition(lambda self: self.model.today + 3 < LAST_DAY)
    @rule(dice=dice)
    def let_days_pass(self, dice):
        """Compares with the worker stopped, and again after it has run. Half the time, its work is undone."""
        before, known = self.model.assignments, len(self.past)
        for _ in range(dice.randint(1, 3)):
            midnight = instant_of(self.model.today + 1)
            self.remember(midnight - MOMENT)
            self.model.pass_a_day()
            self.remember(midnight)
        self.clock.move_to(midnight)
        if not (gone := before.keys() - self.model.assignments.keys()):
            return
        moments = [*dice.choices(self.past[:known], k=2), *self.past[known:]]
        items = sorted({item for item, _, _ in gone if item in self.model.items})[:2]
        stopped = transaction.savepoint()
        for has_run in (False, True):
            while has_run and tidy_due():
                pass
            assert ended().exists() != has_run
            self.the_product_agrees()
            for (at, then), item in product(moments, items):
                self.compare_as_of(item, at, then)
        if stays_stopped := dice.random() < 0.5:
            transaction.savepoint_rollback(stopped)
        self.tally["roles end, worker " + ("stopped" if stays_stopped else "running"), None] += 1

    @rule(dice=dice)
    def remove_all(self, dice):
        actor, item = self.actor_and_item(dice)
        self.step("remove_all", actor, item, self.holder(dice, [item]))

    @rule(dice=dice)
    def remove_from_branch(self, dice):
        actor, item = self.actor_and_item(dice)
        self.step("remove_from_branch", actor, item, self.holder(dice, self.model.subtree(item)))

    @rule(dice=dice)
    def leave(self, dice):
        item = dice.choice(sorted(self.model.items))
        users = self.users()
        self.step("leave", mostly(dice, [who for who in users if self.model.held(who, [item])], users), item)

    @rule(dice=dice)
    def replace_all(self, dice):
        actor, item = self.actor_and_item(dice)
        self.step(
            "replace_all", actor, item, self.holder(dice, self.model.subtree(item)), dice.choice(PARTICIPANTS)
        )

    @rule(dice=dice)
    def assign_all(self, dice):
        actor, item = self.actor_and_item(dice)
        resource = self.holder(dice, self.model.subtree(item), OPEN_RESOURCES)
        self.step("assign_all", actor, item, resource, dice.choice(PARTICIPANTS))

    @rule(dice=dice)
    def change_standing(self, dice):
        actor, who = mostly(dice, [ROOT], [ANA, BEN]), dice.choice(sorted(self.model.people))
        person = self.model.people[who]
        if who != ROOT and (not person.active or dice.random() < 0.5):
            self.step("set_active", actor, who, not person.active)
        else:
            self.step("set_guest", actor, who, not person.guest)

    @rule(dice=dice)
    def change_members(self, dice):
        name = dice.choice(GROUPS)
        group = self.model.groups[name]
        actor = mostly(dice, [*group.managers, *group.managers, ROOT], self.users())
        add = [mostly(dice, set(ADDRESSES) - group.members, PARTICIPANTS) for _ in range(dice.randint(0, 2))]
        remove = [mostly(dice, group.members, PARTICIPANTS) for _ in range(dice.randint(0 if add else 1, 1))]
        self.step("change_members", actor, name, add, remove)

    @rule(dice=dice)
    def delete_or_restore_a_group(self, dice):
        # Twice at times, or few runs would get as far as restoring.
        for _ in range(dice.randint(1, 2)):
            deleted = [name for name, group in self.model.groups.items() if group.had is not None]
            action = "restore_group" if deleted else "delete_group"
            self.step(action, mostly(dice, [ROOT], self.users()), dice.choice(deleted or GROUPS))

    @precondition(lambda self: any(change.action in UNDOABLE for change in self.model.changes))
    @rule(dice=dice)
    def undo(self, dice):
        change = dice.choice([change for change in self.model.changes if change.action in UNDOABLE][-3:])
        # A second try meets a change that is undone already, or is someone else's.
        for _ in range(dice.randint(1, 2)):
            self.step("undo", mostly(dice, [ANA, BEN, ROOT], self.users()), change)

    @invariant()
    def the_past_the_future_and_visible_to_agree(self):
        """One item at one moment, since all of them after every step would take minutes."""
        dice, live = Random(self.tally.total()), self.model.items
        (at, then), item = dice.choice(self.past), dice.choice(sorted(live))
        assert self.driver.visible_to(item) == set(self.model.holders(item)[1])
        self.compare_as_of(item, at, then)
        day = self.model.today + dice.randint(1, 6)
        self.compare_as_of(item, instant_of(day), self.model.on(day))

    def compare_as_of(self, item, at, then):
        live = self.model.items
        # A role on an item that has been deleted since is told only as a level.
        expected = item in then.items and [
            {
                who: {role: end for role, end in roles.items() if role[0] in live}
                for who, roles in some.items()
            }
            for some in then.holders(item)
        ]
        assert self.driver.holders(item, at) == expected

    @invariant()
    def the_product_agrees(self):
        model = self.model
        assert self.driver.assignments() == {
            held: end for held, end in model.assignments.items() if held[0] in model.items
        }
        assert self.driver.members() == {name: group.members for name, group in model.groups.items()}
        assert self.driver.abilities() == {
            (who, item): model.abilities(who, item) for who in model.people for item in model.items
        }
        assert self.driver.is_consistent()


class RolesAndTree(Roles):
    """Items come, go and move too. The tree stays small, since every step checks all of it."""

    def able(self, dice, ability, item):
        users = self.users()
        return mostly(dice, [who for who in users if ability in self.model.abilities(who, item)], users)

    def place(self, dice, actor, kind):
        model, places = self.model, ["", *self.model.items]
        likely = [
            at for at in places if model.fits(kind, at or None) and model.may_create_under(actor, at or None)
        ]
        return mostly(dice, likely, places) or None

    def fresh(self):
        return f" {self.tally.total()}"

    @rule(dice=dice)
    def create(self, dice):
        actor, kind = self.able(dice, "create", dice.choice(sorted(self.model.items))), dice.choice(TYPES)
        roles = dice.sample(["Owner", "Owner", *sorted(self.model.roles)], dice.randint(0, 2))
        holders = [(role, dice.choice(PARTICIPANTS)) for role in roles]
        parent = self.place(dice, actor, kind)
        self.step(
            "create", actor, parent, kind, kind + self.fresh(), holders, self.some_end(dice, actor, parent)
        )

    @rule(dice=dice)
    def move(self, dice):
        item = dice.choice(sorted(self.model.items))
        actor = self.able(dice, "move", item)
        self.step("move", actor, item, self.place(dice, actor, self.model.items[item].type))

    @precondition(lambda self: len(self.model.items) < 9)
    @rule(dice=dice)
    def copy(self, dice):
        item = dice.choice(sorted(self.model.items))
        actor = self.able(dice, "copy", item)
        parent = self.place(dice, actor, self.model.items[item].type)
        self.step("copy", actor, item, parent, self.fresh(), dice.random() < 0.7)

    @rule(dice=dice)
    def delete(self, dice):
        items = sorted(self.model.items)
        if spare := [item for item in items if len(items) - len(self.model.subtree(item)) >= 4]:
            item = dice.choice(spare)
            self.step("delete", self.able(dice, "delete", item), item)

    @invariant()
    def the_trees_agree(self):
        assert self.driver.parents() == {name: item.parent for name, item in self.model.items.items()}


def run(driver, machine=Roles, examples=16, steps=20):
    """Call this inside a test's transaction. It returns how often each (action, outcome) came up."""
    with time_machine.travel(DAY_ZERO, tick=False) as clock:
        build(world())
        tally = Counter()
        run_state_machine_as_test(
            lambda: machine(driver, tally, clock),
            settings=settings(
                max_examples=examples,
                stateful_step_count=steps,
                derandomize=True,
                deadline=None,
                # Shrinking a failure here takes minutes, and the steps that led to it are few anyway.
                phases=[Phase.generate],
                suppress_health_check=list(HealthCheck),
            ),
        )
    return tally
