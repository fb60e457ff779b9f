"""The role rules, written a second time in the plainest way. It imports nothing from the product.

Items and roles are names. A participant is an address, or the name of an open resource.
"""

from dataclasses import dataclass, field

VIEW, EDIT, ADMIN = 1, 2, 3
NOT_FOUND, FORBIDDEN, INVALID = "NOT_FOUND", "FORBIDDEN", "INVALID"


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
class Model:
    roles: dict[str, Role]
    items: dict[str, Item]
    people: dict[str, Person]
    assignments: set[tuple[str, str, str]] = field(default_factory=set)

    def lineage(self, item):
        return [item, *self.lineage(self.items[item].parent)] if item else []

    def subtree(self, item):
        return [other for other in self.items if item in self.lineage(other)]

    def held(self, who, items):
        return {
            (item, role, holder) for item, role, holder in self.assignments if holder == who and item in items
        }

    def enabled(self, item, role):
        return self.items[item].type in self.roles[role].switches

    def abilities(self, who, item):
        person = self.people[who]
        if not person.active:
            return set()
        held = [(self.roles[role], self.items[at].type) for at, role, _ in self.held(who, self.lineage(item))]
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
        holds_it = any(held == role for _, held, _ in self.held(actor, self.lineage(item)))
        trusted = not self.roles[role].restricted or holds_it or self.people[actor].enterprise_admin
        return trusted and needed in self.abilities(actor, item)

    def add(self, actor, item, who, roles):
        self._enter(actor, item)
        asked = {(item, role, one) for role in roles for one in who}
        faults = self._faults(actor, asked) | (set() if asked else {INVALID})
        self._apply(actor, asked - self.assignments, set(), faults)

    def manage(self, actor, item, who, tick, untick):
        self._enter(actor, item)
        give = {(item, role, who) for role in tick} - self.assignments
        take = {(item, role, who) for role in untick if role not in tick} & self.assignments
        self._apply(actor, give, take, self._faults(actor, give | take))

    def set_roles(self, actor, item, who, roles):
        self.manage(actor, item, who, roles, list(self.roles))

    def remove_all(self, actor, item, who):
        self._enter(actor, item)
        self._apply(actor, set(), *self._manageable(actor, self.held(who, [item])))

    def replace_all(self, actor, item, who, successor):
        self._enter(actor, item)
        take, faults = self._manageable(actor, self.held(who, self.subtree(item)))
        if who == successor or self._deactivated(successor):
            faults.add(INVALID)
        self._apply(actor, {(at, role, successor) for at, role, _ in take}, take, faults)

    def assign_all(self, actor, item, resource, user):
        self._enter(actor, item)
        if "@" in resource or "@" not in user:
            raise Refused(INVALID)
        self.replace_all(actor, item, resource, user)

    def set_active(self, actor, who, active):
        self._require_enterprise_admin(actor)
        self.people[who].active = active

    def set_guest(self, actor, who, guest):
        self._require_enterprise_admin(actor)
        if guest and self.people[who].enterprise_admin:
            raise Refused(INVALID)
        self.people[who].guest = guest

    def _require_enterprise_admin(self, actor):
        if not (self.people[actor].active and self.people[actor].enterprise_admin):
            raise Refused(FORBIDDEN)

    def _enter(self, actor, item):
        if not self.people[actor].active:
            raise Refused(FORBIDDEN)
        if "read" not in self.abilities(actor, item):
            raise Refused(NOT_FOUND)
        if "manage" not in self.abilities(actor, item):
            raise Refused(FORBIDDEN)

    def _faults(self, actor, touched):
        disabled = {INVALID for item, role, _ in touched if not self.enabled(item, role)}
        return disabled | {
            FORBIDDEN for item, role, _ in touched if not self.within_ceiling(actor, item, role)
        }

    def _manageable(self, actor, held):
        take = {(item, role, who) for item, role, who in held if self.within_ceiling(actor, item, role)}
        return take, set() if take else {FORBIDDEN if held else INVALID}

    def _deactivated(self, who):
        return who in self.people and not self.people[who].active

    def _led(self, assignments):
        """The top-level items that have an admin who counts."""
        counting = {who for who, p in self.people.items() if p.signed_up and p.active and not p.guest}
        return {
            item
            for item, role, who in assignments
            if self.items[item].parent is None and self.roles[role].level == ADMIN and who in counting
        }

    def _apply(self, actor, give, take, faults):
        after = (self.assignments - take) | give
        if any(self._deactivated(who) for _, _, who in give):
            faults.add(INVALID)
        if self._led(self.assignments) - self._led(after) and not self.people[actor].enterprise_admin:
            faults.add(FORBIDDEN)
        if faults:
            raise Refused(*faults)
        self.assignments = after
        for _, _, who in give:
            if "@" in who:
                self.people.setdefault(who, Person(signed_up=False))
