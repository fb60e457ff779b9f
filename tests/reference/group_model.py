"""The model's rules for changing groups, and for undoing a change of roles or of members."""

from dataclasses import dataclass, field

from tests.reference.model import (
    CONFLICT,
    FOR_GOOD,
    FORBIDDEN,
    INVALID,
    NOT_FOUND,
    NOT_HELD,
    Refused,
    is_address,
)
from tests.reference.tree_model import TreeModel


@dataclass
class Change:
    """The ends of the assignments (item, role, holder) or memberships (group, address) that it touched."""

    id: int
    action: str
    before: dict
    after: dict

    @property
    def is_about_members(self):
        return any(len(fact) == 2 for fact in self.before)


@dataclass
class GroupModel(TreeModel):
    changes: list[Change] = field(default_factory=list)

    def facts(self):
        return self.assignments | {
            (name, who): FOR_GOOD for name, group in self.groups.items() for who in group.members
        }

    def sees_group(self, actor, name):
        person, group = self.people[actor], self.groups[name]
        if not person.active or person.guest or group.had is not None:
            return False
        may_assign = person.enterprise_admin or person.app_admin
        may_assign |= any("manage" in self.abilities(actor, item) for item in self.items)
        is_met = any(self.abilities(actor, item) for item, _, _ in self.held(name, self.items))
        return may_assign or is_met or actor in group.managers

    def may_change_members(self, actor, name):
        manages = actor in self.groups[name].managers or self.people[actor].enterprise_admin
        roles = self.held(name, [*self.items, *self.trash])
        within = all(self.within_ceiling(actor, item, role) for item, role, _ in roles)
        return self.sees_group(actor, name) and manages and within

    def change_members(self, actor, name, add, remove):
        group = self.groups[name]
        if not self.people[actor].active:
            raise Refused(FORBIDDEN)
        if not self.sees_group(actor, name):
            raise Refused(NOT_FOUND)
        faults = set() if self.may_change_members(actor, name) else {FORBIDDEN}
        roles = self.held(name, [*self.items, *self.trash]).items()
        if add and any(end > self.may_give_until(actor, item, role) for (item, role, _), end in roles):
            faults.add(FORBIDDEN)
        faults |= {
            INVALID for who in [*add, *remove] if not is_address(who) or (who in add and who in remove)
        }
        faults |= {INVALID for who in add if self._deactivated(who) and who not in group.members}
        faults |= {INVALID for who in remove if who not in self.people}
        if faults:
            raise Refused(*faults)
        group.members = (group.members | set(add)) - set(remove)
        self._invite(add)

    def delete_group(self, actor, name):
        self._require_keeper_of_groups(actor)
        self.groups[name].had = self.held(name, [*self.items, *self.trash])
        self.assignments = {one: end for one, end in self.assignments.items() if one[2] != name}

    def restore_group(self, actor, name):
        self._require_keeper_of_groups(actor)
        self.assignments |= {one: end for one, end in self.groups[name].had.items() if end > self.today}
        self.groups[name].had = None

    def undo(self, actor, change):
        later = [one for one in self.changes if one.id > change.id]
        faults = {CONFLICT for one in later if change.before.keys() & one.before.keys()}
        if change.is_about_members:
            self._undo_members(actor, change, faults)
        else:
            self._undo_roles(actor, change, faults)

    def _undo_roles(self, actor, change, faults):
        touched = change.before
        if not any(self.abilities(actor, item) for item, _, _ in touched if item in self.items):
            raise Refused(NOT_FOUND)
        if self.people[actor].guest:
            faults.add(NOT_FOUND)
        give = {one: end for one, end in change.before.items() if end > self.today}
        take = {one for one, end in change.after.items() if end > self.today and one not in give}
        self._apply(
            actor, give, take, faults | self._faults(actor, touched) | (set() if give or take else {INVALID})
        )

    def _undo_members(self, actor, change, faults):
        [name] = {name for name, _ in change.before}
        if self._deactivated(name):
            raise Refused(NOT_FOUND, CONFLICT)
        if not self.sees_group(actor, name):
            raise Refused(NOT_FOUND)
        if faults:
            raise Refused(*faults, *([] if self.may_change_members(actor, name) else [FORBIDDEN]))
        went, came = (
            [who for (_, who), end in ends.items() if end != NOT_HELD]
            for ends in (change.before, change.after)
        )
        self.change_members(actor, name, went, came)

    def _require_keeper_of_groups(self, actor):
        if not self.people[actor].enterprise_admin:
            raise Refused(FORBIDDEN, NOT_FOUND)
