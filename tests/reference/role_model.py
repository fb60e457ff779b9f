"""The model's rules for giving and taking roles, and for a user's standing."""

from tests.reference.model import FORBIDDEN, INVALID, NOT_HELD, Model, Person, Refused, is_address


class RoleModel(Model):
    def add(self, actor, item, who, roles, until):
        self._enter(actor, item)
        asked = {(item, role, one) for role in roles for one in who}
        give, faults = self._with_ends(asked, until)
        self._apply(actor, give, set(), faults | self._faults(actor, asked) | (set() if asked else {INVALID}))

    def manage(self, actor, item, who, tick, untick, until):
        self._enter(actor, item)
        give, faults = self._with_ends({(item, role, who) for role in tick}, until)
        take = {(item, role, who) for role in untick if role not in tick} & self.assignments.keys()
        unknown = {INVALID} if who in self.groups and self._deactivated(who) else set()
        self._apply(actor, give, take, faults | self._faults(actor, {*give, *take}) | unknown)

    def set_roles(self, actor, item, who, roles, until):
        self.manage(actor, item, who, roles, list(self.roles), until)

    def remove_all(self, actor, item, who):
        self._enter(actor, item)
        self._apply(actor, {}, *self._manageable(actor, self.held(who, [item])))

    def remove_from_branch(self, actor, item, who):
        self._enter(actor, item)
        self._apply(actor, {}, *self._manageable(actor, self.held(who, self.subtree(item, trashed=True))))

    def leave(self, actor, item):
        self._enter(actor, item, "read")
        own = self.held(actor, [item])
        self._apply(actor, {}, own, set() if own else {INVALID})

    def replace_all(self, actor, item, who, successor):
        self._enter(actor, item)
        take, faults = self._manageable(actor, self.held(who, self.subtree(item, trashed=True)))
        if who == successor or self._deactivated(successor):
            faults.add(INVALID)
        stay = self.stay_ends(successor)
        handed = {(at, role, successor): min(self.assignments[at, role, who], stay) for at, role, _ in take}
        self._apply(actor, self._later_than_now(handed), take, faults)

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

    def set_longest_stay(self, actor, days):
        self._require_enterprise_admin(actor)
        self.longest_stay = days

    def pass_a_day(self):
        self.today += 1
        self.assignments = self.on(self.today).assignments

    def _with_ends(self, asked, until):
        """Those of the assignments that are new or get another end, and what is wrong with that end."""
        if until is None:
            return {one: self.stay_ends(one[2]) for one in asked if one not in self.assignments}, set()
        give = {one: until for one in asked if self.assignments.get(one) != until}
        too_long = any(until > self.stay_ends(who) for _, _, who in self._later_than_now(give))
        return give, {INVALID} if give and (until <= self.today or too_long) else set()

    def _later_than_now(self, ends):
        return {one: end for one, end in ends.items() if end > self.assignments.get(one, NOT_HELD)}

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

    def _apply(self, actor, give, take, faults):
        """`give` has new assignments and those that get another end."""
        after = {one: end for one, end in self.assignments.items() if one not in take} | give
        if any(self._deactivated(who) for _, _, who in give.keys() - self.assignments.keys()):
            faults.add(INVALID)
        for (item, role, who), end in self._later_than_now(give).items():
            moves_own_end = (item, role, who) in self.assignments and self.is_own(actor, who)
            if moves_own_end or end > self.may_give_until(actor, item, role):
                faults.add(FORBIDDEN)
        if self._led(self.assignments) - self._led(after) and not self.people[actor].enterprise_admin:
            faults.add(FORBIDDEN)
        if faults:
            raise Refused(*faults)
        self.assignments = after
        self._invite(who for _, _, who in give)

    def _invite(self, participants):
        for who in filter(is_address, participants):
            self.people.setdefault(who, Person(signed_up=False))
