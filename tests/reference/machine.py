"""Random actions by random actors, done to the model and to the product, which must agree."""

from collections import Counter

from django.db import transaction
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from tests.reference.driver import build
from tests.reference.model import ADMIN, EDIT, VIEW, Item, Model, Person, Refused, Role

TYPES = ("Program", "Workstream", "Project", "Milestone")
OFF, ON = dict.fromkeys(TYPES, False), dict.fromkeys(TYPES, True)
ANA, BEN, CAT, DAN, EVE, GUS, ROOT = (
    f"{name}@example.com" for name in ("ana", "ben", "cat", "dan", "eve", "gus", "root")
)
OPEN_RESOURCES = ["Architect", "Tester"]
PARTICIPANTS = [ANA, BEN, CAT, DAN, EVE, GUS, ROOT, "new@example.com", *OPEN_RESOURCES]

# Hypothesis favours the first of a list, which would starve most actors. Seeded dice are even-handed.
dice = st.randoms(use_true_random=True)


def world():
    return Model(
        roles={
            "Owner": Role(ADMIN, OFF),
            "Sponsor": Role(ADMIN, OFF),
            "Admin": Role(ADMIN, OFF),
            "Collaborator": Role(EDIT, ON),
            "Viewer": Role(VIEW, OFF),
            "Director": Role(ADMIN, {"Program": False, "Workstream": False}),
            "Lead": Role(EDIT, {"Workstream": True, "Project": False}),
            "Auditor": Role(VIEW, ON),
            "Finance": Role(EDIT, OFF, restricted=True),
        },
        items={
            "Apollo": Item("Program"),
            "Technology": Item("Workstream", "Apollo"),
            "Billing": Item("Project", "Technology"),
            "Go-live": Item("Milestone", "Billing"),
            "People": Item("Workstream", "Apollo"),
            "Gemini": Item("Program"),
        },
        people={
            **{email: Person() for email in (ANA, CAT, DAN, EVE)},
            BEN: Person(app_admin=True),
            GUS: Person(guest=True),
            ROOT: Person(enterprise_admin=True),
        },
        assignments={
            ("Apollo", "Owner", ANA),
            ("Gemini", "Owner", BEN),
            ("Apollo", "Collaborator", BEN),
            ("Billing", "Sponsor", BEN),
            ("Technology", "Lead", CAT),
            ("Technology", "Finance", CAT),
            ("Billing", "Lead", DAN),
            ("Go-live", "Finance", DAN),
            ("People", "Director", DAN),
            ("Apollo", "Auditor", EVE),
            ("Technology", "Owner", GUS),
            ("Technology", "Sponsor", "Architect"),
            ("Billing", "Collaborator", "Architect"),
            ("Go-live", "Owner", "Architect"),
            ("People", "Viewer", "Tester"),
            ("Gemini", "Collaborator", "Tester"),
        },
    )


def mostly(dice, likely, possible):
    """Blind choices are nearly all refused, so most come from those that stand a chance."""
    return dice.choice(sorted(likely if likely and dice.random() < 0.85 else possible))


class Roles(RuleBasedStateMachine):
    def __init__(self, driver, tally):
        super().__init__()
        self.driver, self.tally, self.model = driver, tally, world()
        self.start = transaction.savepoint()

    def teardown(self):
        transaction.savepoint_rollback(self.start)

    def step(self, action, *arguments):
        outcome = self.driver.attempt(action, *arguments)
        try:
            getattr(self.model, action)(*arguments)
            expected = {None}
        except Refused as refused:
            expected = refused.kinds
        assert outcome in expected, f"{action}{arguments}"
        self.tally[action, outcome] += 1

    def actor_and_item(self, dice):
        item = dice.choice(sorted(self.model.items))
        users = [who for who, person in self.model.people.items() if person.signed_up]
        managers = [who for who in users if who != ROOT and "manage" in self.model.abilities(who, item)]
        return mostly(dice, managers, users), item

    def some_roles(self, dice, actor, item):
        model = self.model
        usable = [r for r in model.roles if model.enabled(item, r) and model.within_ceiling(actor, item, r)]
        return [mostly(dice, usable, model.roles) for _ in range(dice.choice([0, 1, 1, 1, 1, 1, 2, 2]))]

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
        )

    @rule(dice=dice)
    def manage(self, dice):
        actor, item = self.actor_and_item(dice)
        untick = dice.sample(sorted(self.model.roles), 3)
        self.step(
            "manage", actor, item, self.holder(dice, [item]), self.some_roles(dice, actor, item), untick
        )

    @rule(dice=dice)
    def set_roles(self, dice):
        actor, item = self.actor_and_item(dice)
        self.step("set_roles", actor, item, self.holder(dice, [item]), self.some_roles(dice, actor, item))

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
        users = [who for who, person in self.model.people.items() if person.signed_up]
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

    @invariant()
    def the_product_agrees(self):
        model = self.model
        assert self.driver.assignments() == model.assignments
        assert self.driver.abilities() == {
            (who, item): model.abilities(who, item) for who in model.people for item in model.items
        }
        assert self.driver.is_consistent()


class RolesAndTree(Roles):
    """Items come, go and move too. The tree stays small, since every step checks all of it."""

    def able(self, dice, ability, item):
        users = [who for who, person in self.model.people.items() if person.signed_up]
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
        self.step("create", actor, self.place(dice, actor, kind), kind, kind + self.fresh(), holders)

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
    build(world())
    tally = Counter()
    run_state_machine_as_test(
        lambda: machine(driver, tally),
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
