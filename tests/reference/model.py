"""The role rules, written a second time in the plainest way. It imports nothing from the product.

Items and roles are names. A participant is an address, `@` and a group's name, or an open resource's name.
Days are numbers. A role's end is the first day without it, and an end of None was left unsaid.
This module answers questions; `role_model`, `tree_model` and `group_model` add the actions.
"""

from dataclasses import dataclass, field, replace
from math import inf

VIEW, EDIT, ADMIN = 1, 2, 3
# Ends: of a role that has none, and of one that is not held at all.
FOR_GOOD, NOT_HELD = inf, 0
NOT_FOUND, FORBIDDEN, INVALID, CONFLICT = "NOT_FOUND", "FORBIDDEN", "INVALID", "CONFLICT"
# The types that each type stands under. None is the top level.
PARENTS = {
    "Program": [None],
    "Workstream": ["Program"],
    "Project": ["Workstream", "Project"],
    "Milestone": ["Project"],
}


class Refused(Exception):
    """Where several reasons apply at once, the product may give any of them."""

    def __init__(self, *kinds):
        self.kinds = set(kinds)


@dataclass
class Person:
    signed_up: bool = True
    active: bool = True
    guest: bool = False
    enterprise_admin: bool = False
    app_admin: bool = False


@dataclass(frozen=True)
class Role:
    level: int
    # The types that it is enabled on, each with its "may manage roles" switch.
    switches: dict[str, bool]
    restricted: bool = False


@dataclass(frozen=True)
class Item:
    type: str
    parent: str | None = None


@dataclass
class Group:
    members: set[str]
    managers: set[str]
    # The assignments that deleting it took away. None unless it is deleted.
    had: dict[tuple[str, str, str], float] | None = None


def is_address(who):
    return "@" in who and not who.startswith("@")


@dataclass
class Model:
    roles: dict[str, Role]
    items: dict[str, Item]
    people: dict[str, Person]
    # Each (item, role, holder) that is in force, with its end.
    assignments: dict[tuple[str, str, str], float] = field(default_factory=dict)
    groups: dict[str, Group] = field(default_factory=dict)
    # Deleted items keep their roles, which some actions still reach.
    trash: dict[str, Item] = field(default_factory=dict)
    today: int = 0
    longest_stay: int | None = None

    def item(self, name):
        return self.items.get(name) or self.trash[name]

    def lineage(self, item):
        return [item, *self.lineage(self.item(item).parent)] if item else []

    def subtree(self, item, trashed=False):
        return [one for one in [*self.items, *(self.trash if trashed else ())] if item in self.lineage(one)]

    def held(self, who, items):
        return {one: end for one, end in self.assignments.items() if one[2] == who and one[0] in items}

    def has(self, who, items):
        """What `held` finds for the user and for each of their groups."""
        groups = [name for name, group in self.groups.items() if who in group.members]
        return {one: end for holder in [who, *groups] for one, end in self.held(holder, items).items()}

    def holders(self, item):
        """The roles of those named on the item itself, then of the users who get in without that."""
        lineage = self.lineage(item)
        direct = {who: self.has(who, lineage) for at, _, who in self.assignments if at == item}
        others = [who for who, person in self.people.items() if person.active and who not in direct]
        return direct, {who: self.has(who, lineage) for who in others if self.has(who, lineage)}

    def enabled(self, item, role):
        return self.item(item).type in self.roles[role].switches

    def abilities(self, who, item):
        person = self.people[who]
        if not person.active:
            return set()
        held = [(self.roles[role], self.item(at).type) for at, role, _ in self.has(who, self.lineage(item))]
        level = ADMIN if person.enterprise_admin else max((role.level for role, _ in held), default=0)
        switched_on = any(role.level == EDIT and role.switches[kind] for role, kind in held)
        table = {
            "read": level >= VIEW,
            "edit": level >= EDIT,
            "create": level >= EDIT,
            "copy": level >= EDIT,
            "move": level == ADMIN,
            "delete": level == ADMIN,
            "manage": (level == ADMIN or switched_on) and not person.guest,
            "manage admins": level == ADMIN and not person.guest,
        }
        return {ability for ability, allowed in table.items() if allowed}

    def within_ceiling(self, actor, item, role):
        needed = "manage admins" if self.roles[role].level == ADMIN else "manage"
        return self._trusted_with(actor, item, role) and needed in self.abilities(actor, item)

    def may_create_under(self, actor, parent):
        person = self.people[actor]
        if parent is None:
            return person.active and not person.guest and (person.app_admin or person.enterprise_admin)
        return "create" in self.abilities(actor, parent)

    def on(self, day):
        """How things will stand on that day if nothing is done."""
        return replace(
            self, today=day, assignments={one: end for one, end in self.assignments.items() if end > day}
        )

    def lasts(self, is_true):
        """The first day on which something is no longer true."""
        days = sorted({self.today, *self.assignments.values()} - {FOR_GOOD})
        return next((day for day in days if not is_true(self.on(day))), FOR_GOOD)

    def may_give_until(self, actor, item, role):
        return self.lasts(lambda then: then.within_ceiling(actor, item, role))

    def stay_ends(self, who):
        is_guest = who in self.people and self.people[who].guest
        return self.today + self.longest_stay + 1 if is_guest and self.longest_stay else FOR_GOOD

    def is_own(self, actor, who):
        return who == actor or (who in self.groups and actor in self.groups[who].members)

    def _trusted_with(self, actor, item, role):
        holds_it = any(held == role for _, held, _ in self.has(actor, self.lineage(item)))
        return not self.roles[role].restricted or holds_it or self.people[actor].enterprise_admin

    def _require_enterprise_admin(self, actor):
        if not (self.people[actor].active and self.people[actor].enterprise_admin):
            raise Refused(FORBIDDEN)

    def _enter(self, actor, item, ability="manage"):
        if not self.people[actor].active:
            raise Refused(FORBIDDEN)
        if "read" not in self.abilities(actor, item):
            raise Refused(NOT_FOUND)
        if ability not in self.abilities(actor, item):
            raise Refused(FORBIDDEN)

    def _deactivated(self, who):
        if who in self.groups:
            return self.groups[who].had is not None
        return who in self.people and not self.people[who].active

    def _led(self, assignments):
        """The top-level items that have an admin who counts."""
        counting = {who for who, p in self.people.items() if p.signed_up and p.active and not p.guest}
        return {
            item
            for (item, role, who), end in assignments.items()
            if self.item(item).parent is None and self.roles[role].level == ADMIN and who in counting
            if end == FOR_GOOD
        }
