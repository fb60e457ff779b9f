"""The model's rules for creating, moving, copying and deleting items."""

from dataclasses import replace

from tests.reference.model import ADMIN, FOR_GOOD, FORBIDDEN, INVALID, PARENTS, Item, Refused
from tests.reference.role_model import RoleModel


class TreeModel(RoleModel):
    def fits(self, kind, parent):
        return (parent and self.items[parent].type) in PARENTS[kind]

    def create(self, actor, parent, kind, name, holders, until):
        self._require_place(actor, kind, parent)
        faults = {INVALID for role, who in holders if kind not in self.roles[role].switches}
        faults |= {INVALID for _, who in holders if self._deactivated(who)}
        faults |= {FORBIDDEN for role, _ in holders if not self._may_give_on_new(actor, parent, role)}
        give = {}
        for role, who in holders:
            right, stay = self._may_give_on_new_until(actor, parent, role), self.stay_ends(who)
            give[name, role, who] = end = min(right, stay) if until is None else until
            faults |= {FORBIDDEN} if end > right else set()
            faults |= set() if self.today < end <= stay else {INVALID}
        if not any(role == "Owner" for role, _ in holders):
            give[name, "Owner", actor] = self._end_on_new(actor, parent, "Owner", actor)
        made = replace(
            self, items=self.items | {name: Item(kind, parent)}, assignments=self.assignments | give
        )
        needs_admin = parent is None and made._would_lose(actor, name)
        if needs_admin and give.setdefault((name, "Admin", actor), FOR_GOOD) != FOR_GOOD:
            faults.add(INVALID)
        if faults:
            raise Refused(*faults)
        self.items = made.items
        self.assignments |= give
        self._invite(who for _, who in holders)

    def move(self, actor, item, parent):
        self._enter(actor, item, "move")
        if parent in self.subtree(item):
            raise Refused(INVALID)
        self._require_place(actor, self.items[item].type, parent)
        if parent and self._gains_by_move(actor, item, parent):
            raise Refused(FORBIDDEN)
        moved = replace(self, items=self.items | {item: Item(self.items[item].type, parent)})
        give = {}
        if parent is None and moved._would_lose(actor, item):
            if (item, "Admin", actor) not in self.assignments:
                give[item, "Admin", actor] = FOR_GOOD
            if self.may_give_until(actor, item, "Admin") != FOR_GOOD or not (
                give or self.people[actor].enterprise_admin
            ):
                raise Refused(FORBIDDEN)
        if parent != self.items[item].parent:
            self.items = moved.items
            self.assignments |= give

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
            (at + suffix, role, who): min(end, self._end_on_new(actor, parent, role, who))
            for (at, role, who), end in self.assignments.items()
            if with_participants and at in originals
            if self._may_give_on_new(actor, parent, role) and not self._deactivated(who)
        }
        self.assignments[item + suffix, "Owner", actor] = self._end_on_new(actor, parent, "Owner", actor)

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

    def _may_give_on_new(self, actor, parent, role):
        person = self.people[actor]
        manages = person.enterprise_admin or bool(parent and "manage" in self.abilities(actor, parent))
        return (
            not person.guest
            and self._trusted_with(actor, parent, role)
            and (manages or not self.roles[role].restricted)
        )

    def _may_give_on_new_until(self, actor, parent, role):
        def may(then):
            is_open = not self.roles[role].restricted or then._may_give_on_new(actor, parent, role)
            return is_open and then.may_create_under(actor, parent)

        return self.lasts(may)

    def _end_on_new(self, actor, parent, role, who):
        return min(self._may_give_on_new_until(actor, parent, role), self.stay_ends(who))

    def _gains_by_move(self, actor, item, parent):
        """Whether, on some day, it would give the actor an ability or a restricted role that they lack."""

        def gains(then):
            roles = [role for role in self.roles if then._trusted_with(actor, parent, role)]
            is_trusted = all(then._trusted_with(actor, item, role) for role in roles)
            return not is_trusted or then.abilities(actor, parent) - then.abilities(actor, item)

        return self.lasts(lambda then: not gains(then)) != FOR_GOOD

    def _would_lose(self, actor, item):
        """Whether someone who puts the item at top level is to be made its Admin."""
        ends = [
            end for (_, role, _), end in self.held(actor, [item]).items() if self.roles[role].level == ADMIN
        ]
        is_spared = (ends or self.people[actor].enterprise_admin) and item in self._led(self.assignments)
        return FOR_GOOD not in ends and not is_spared
