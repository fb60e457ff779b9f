"""The role rules, written a second time in the plainest way. It imports nothing from the product.

Items and roles are names. A participant is an address, `@` and a group's name, or an open resource's name.
"""

from dataclasses import dataclass, field

VIEW, EDIT, ADMIN = 1, 2, 3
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
    had: set[tuple[str, str, str]] | None = None


def is_address(who):
    return "@" in who and not who.startswith("@")


@dataclass
class Model:
    roles: dict[str, Role]
    items: dict[str, Item]
    people: dict[str, Person]
    assignments: set[tuple[str, str, str]] = field(default_factory=set)
    groups: dict[str, Group] = field(default_factory=dict)
    # Deleted items keep their roles, which some actions still reach.
    trash: dict[str, Item] = field(default_factory=dict)

    def item(self, name):
        return self.items.get(name) or self.trash[name]

    def lineage(self, item):
        return [item, *self.lineage(self.item(item).parent)] if item else []

    def subtree(self, item, trashed=False):
        return [one for one in [*self.items, *(self.trash if trashed else ())] if item in self.lineage(one)]

    def held(self, who, items):
        return {
            (item, role, holder) for item, role, holder in self.assignments if holder == who and item in items
        }

    def has(self, who, items):
        """What `held` finds for the user and for each of their groups."""
        groups = [name for name, group in self.groups.items() if who in group.members]
        return {one for holder in [who, *groups] for one in self.held(holder, items)}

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

    def add(self, actor, item, who, roles):
        self._enter(actor, item)
        asked = {(item, role, one) for role in roles for one in who}
        faults = self._faults(actor, asked) | (set() if asked else {INVALID})
        self._apply(actor, asked - self.assignments, set(), faults)

    def manage(self, actor, item, who, tick, untick):
        self._enter(actor, item)
        give = {(item, role, who) for role in tick} - self.assignments
        take = {(item, role, who) for role in untick if role not in tick} & self.assignments
        unknown = {INVALID} if who in self.groups and self._deactivated(who) else set()
        self._apply(actor, give, take, self._faults(actor, give | take) | unknown)

    def set_roles(self, actor, item, who, roles):
        self.manage(actor, item, who, roles, list(self.roles))

    def remove_all(self, actor, item, who):
        self._enter(actor, item)
        self._apply(actor, set(), *self._manageable(actor, self.held(who, [item])))

    def remove_from_branch(self, actor, item, who):
        self._enter(actor, item)
        self._apply(actor, set(), *self._manageable(actor, self.held(who, self.subtree(item, trashed=True))))

    def leave(self, actor, item):
        self._enter(actor, item, "read")
        own = self.held(actor, [item])
        self._apply(actor, set(), own, set() if own else {INVALID})

    def replace_all(self, actor, item, who, successor):
        self._enter(actor, item)
        take, faults = self._manageable(actor, self.held(who, self.subtree(item, trashed=True)))
        if who == successor or self._deactivated(successor):
            faults.add(INVALID)
        self._apply(actor, {(at, role, successor) for at, role, _ in take}, take, faults)

    def assign_all(self, actor, item, resource, user):
        self._enter(actor, item)
        if "@" in resource or "@" not in user:  # An open resource is handed to a user or a group.
            raise Refused(INVALID)
        self.replace_all(actor, item, resource, user)

    def set_active(self, actor, who, active):
        self._require_enterprise_admin(actor)
        self.people[who].active = active

    def set_guest(self, actor, who, guest):
        self._require_enterprise_admin(actor)
        if guest and (self.people[who].enterprise_admin or self.people[who].app_admin):
            raise Refused(INVALID)
        self.people[who].guest = guest

    def fits(self, kind, parent):
        return (parent and self.items[parent].type) in PARENTS[kind]

    def may_create_under(self, actor, parent):
        person = self.people[actor]
        if parent is None:
            return person.active and not person.guest and (person.app_admin or person.enterprise_admin)
        return "create" in self.abilities(actor, parent)

    def create(self, actor, parent, kind, name, holders):
        self._require_place(actor, kind, parent)
        faults = {INVALID for role, who in holders if kind not in self.roles[role].switches}
        faults |= {INVALID for _, who in holders if self._deactivated(who)}
        faults |= {FORBIDDEN for role, _ in holders if not self._may_give_on_new(actor, parent, role)}
        if faults:
            raise Refused(*faults)
        self.items[name] = Item(kind, parent)
        give = {(name, role, who) for role, who in holders}
        if not any(role == "Owner" for role, _ in holders):
            give.add((name, "Owner", actor))
        self._apply(actor, give, set(), set())
        self._keep_at_top(actor, name)

    def move(self, actor, item, parent):
        self._enter(actor, item, "move")
        if parent in self.subtree(item):
            raise Refused(INVALID)
        self._require_place(actor, self.items[item].type, parent)
        for role in self.roles:
            if self._trusted_with(actor, parent, role) and not self._trusted_with(actor, item, role):
                raise Refused(FORBIDDEN)
        if parent != self.items[item].parent:
            self.items[item] = Item(self.items[item].type, parent)
            self._keep_at_top(actor, item)

    def copy(self, actor, item, parent, suffix, with_participants):
        self._enter(actor, item, "copy")
        self._require_place(actor, self.items[item].type, parent)
        if with_participants and self.people[actor].guest:
            raise Refused(FORBIDDEN)
        originals = self.subtree(item)
        for one in originals:
            above = parent if one == item else self.items[one].parent + suffix
            self.items[one + suffix] = Item(self.items[one].type, above)
        self.assignments |= {
            (at + suffix, role, who)
            for at, role, who in self.assignments
            if with_participants and at in originals
            if self._may_give_on_new(actor, parent, role) and not self._deactivated(who)
        }
        self.assignments.add((item + suffix, "Owner", actor))

    def delete(self, actor, item):
        self._enter(actor, item, "delete")
        for one in self.subtree(item):
            self.trash[one] = self.items.pop(one)

    def _require_place(self, actor, kind, parent):
        if parent:
            self._enter(actor, parent, "create")
        elif not self.may_create_under(actor, None):
            raise Refused(FORBIDDEN)
        if not self.fits(kind, parent):
            raise Refused(INVALID)

    def _trusted_with(self, actor, item, role):
        holds_it = any(held == role for _, held, _ in self.has(actor, self.lineage(item)))
        return not self.roles[role].restricted or holds_it or self.people[actor].enterprise_admin

    def _may_give_on_new(self, actor, parent, role):
        person = self.people[actor]
        manages = person.enterprise_admin or bool(parent and "manage" in self.abilities(actor, parent))
        return (
            not person.guest
            and self._trusted_with(actor, parent, role)
            and (manages or not self.roles[role].restricted)
        )

    def _keep_at_top(self, actor, item):
        holds_one = any(self.roles[role].level == ADMIN for _, role, _ in self.held(actor, [item]))
        spared = self.people[actor].enterprise_admin and item in self._led(self.assignments)
        if self.items[item].parent is None and not holds_one and not spared:
            self.assignments.add((item, "Admin", actor))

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

    def _faults(self, actor, touched):
        disabled = {INVALID for item, role, _ in touched if not self.enabled(item, role)}
        return disabled | {
            FORBIDDEN for item, role, _ in touched if not self.within_ceiling(actor, item, role)
        }

    def _manageable(self, actor, held):
        take = {(item, role, who) for item, role, who in held if self.within_ceiling(actor, item, role)}
        if any(item in self.items for item, _, _ in take):
            return take, set()
        return take, {FORBIDDEN if any(item in self.items for item, _, _ in held) else INVALID}

    def _deactivated(self, who):
        if who in self.groups:
            return self.groups[who].had is not None
        return who in self.people and not self.people[who].active

    def _led(self, assignments):
        """The top-level items that have an admin who counts."""
        counting = {who for who, p in self.people.items() if p.signed_up and p.active and not p.guest}
        return {
            item
            for item, role, who in assignments
            if self.item(item).parent is None and self.roles[role].level == ADMIN and who in counting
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
            if is_address(who):
                self.people.setdefault(who, Person(signed_up=False))
