"""Checks drafts, settles who holds which role on them, and adds what their templates bring."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from participants import people
from participants.ends.instants import KEEP, Until, earliest
from participants.groups.membership import groups_of
from participants.held import NO_ROLES, HeldRoles
from participants.people import Participant
from participants.visibility import with_own_hosts
from shibumi_roles.lifecycle.batch import Draft
from shibumi_roles.lifecycle.checking import Checks
from shibumi_roles.lifecycle.first_values import FirstValues
from workitems import limits, tree, values
from workitems.access import require_app_admin
from workitems.errors import Invalid, LimitExceeded
from workitems.models import AccessLevel, Role, Template
from workitems.rights import CREATE
from workitems.schema import Schema

Holders = Sequence[tuple[int, Participant]]


@dataclass(slots=True, eq=False)
class NewItem:
    """A checked item to insert. `draft` is None for what a template brings."""

    template_id: int
    parent: "int | NewItem | None"
    level: int
    name: str = ""
    values: dict[str, str] = field(default_factory=dict)
    holders: Holders = ()
    draft: Draft | None = None
    id: int = 0
    # The nearest stored item above it, and the roles that the actor will hold on it.
    under_id: int | None = None
    held: HeldRoles = NO_ROLES
    # The ends of those in `holders` that have one.
    ends: dict[tuple[int, Participant], datetime] = field(default_factory=dict)


def too_deep() -> LimitExceeded:
    return LimitExceeded(f"Items can be nested {limits.DEPTH} levels deep at most.")


def require_fits(schema: Schema, parent_template_id: int | None, template: Template) -> None:
    if schema.fits_under(parent_template_id, template):
        return
    if parent_template_id is None:
        raise Invalid(f"{template.plural} cannot stand at top level.")
    raise Invalid(f"{template.plural} cannot stand under {schema.templates[parent_template_id].plural}.")


def keeps_top_level(
    actor: Participant, is_superuser: bool, admins: Sequence[Participant], ending: Sequence[Participant] = ()
) -> bool:
    """Whether someone who puts an item at top level needs no Admin role on it.

    `admins` have an admin-level role there for good, and `ending` have one with an end.
    """
    is_led = any(holder.counts_as_admin for holder in admins)
    return actor in admins or (is_led and (is_superuser or actor in ending))


class Drafting:
    def __init__(self, checks: Checks) -> None:
        self.checks, self.schema = checks, checks.schema
        self.me = Participant.of_user(checks.user)
        self._levels = tree.levels(checks.items.keys() & {draft.parent for draft in checks.batch.drafts})
        # None stands for a draft that has no place, so nothing under it is checked.
        self._planned: dict[Draft, NewItem | None] = {}
        self._may_create_at_top = False
        self._values = FirstValues(checks)

    def plan(self) -> list[NewItem]:
        for draft in self.checks.batch.drafts:
            self._plan_with_ancestors(draft)
        items = [item for draft in self.checks.batch.drafts if (item := self._planned[draft])]
        return items + self._contents(items)

    def _plan_with_ancestors(self, draft: Draft) -> None:
        waiting: dict[Draft, None] = {}
        above: int | Draft | None = draft
        while isinstance(above, Draft) and above not in self._planned and above not in waiting:
            waiting[above] = None
            above = above.parent
        for step in reversed(waiting):
            self._planned[step] = None
            with self.checks.at(step.row, "parent"):
                if step.parent is above and above in waiting:
                    raise Invalid("This item would be its own ancestor.")
                self._planned[step] = self._place(step)
            if item := self._planned[step]:
                self._fill(item, step)

    def _place(self, draft: Draft) -> NewItem | None:
        checks, item = self.checks, NewItem(draft.template_id, None, 1, draft=draft)
        parent_template_id = None
        if isinstance(draft.parent, Draft):
            if (parent := self._planned[draft.parent]) is None:
                return None
            item.parent, item.level, item.under_id = parent, parent.level + 1, parent.under_id
            parent_template_id, inherited = parent.template_id, parent.held
        elif draft.parent is not None:
            parent_template_id = checks.item(draft.parent, CREATE).template_id
            item.parent = item.under_id = draft.parent
            item.level, inherited = self._levels[draft.parent] + 1, checks.sight.held(draft.parent)
        else:
            if not self._may_create_at_top:
                require_app_admin(checks.user, self.schema.app, "create an item at top level")
            self._may_create_at_top, inherited = True, NO_ROLES
        if draft.template_id not in self.schema.templates:
            raise Invalid("There is no such type.")
        require_fits(self.schema, parent_template_id, self.schema.templates[draft.template_id])
        if item.level > limits.DEPTH:
            raise too_deep()
        item.held = inherited if inherited is NO_ROLES else inherited.on_new_child()
        return item

    def _fill(self, item: NewItem, draft: Draft) -> None:
        checks = self.checks
        with checks.at(draft.row, "name"):
            item.name = values.clean_name(draft.name)
        holders = self._holders(item, draft)
        item.holders, item.ends = tuple(holders), {held: until for held, until in holders.items() if until}
        if mine := {role_id for role_id, holder in item.holders if self._includes_me(holder)}:
            item.held = item.held.with_roles(mine)
        item.values = self._values.of_draft(draft, item.held)
        item.held = with_own_hosts(self.schema, item.template_id, item.held, item.values)

    def _includes_me(self, holder: Participant) -> bool:
        return holder in self._my_groups if holder.is_group else holder == self.me

    @cached_property
    def _my_groups(self) -> set[Participant]:
        return set(map(Participant.of_group, groups_of(self.checks.user)))

    def _holders(self, item: NewItem, draft: Draft) -> dict[tuple[int, Participant], datetime | None]:
        checks, schema = self.checks, self.schema
        holders: dict[tuple[int, Participant], datetime | None] = {}
        for edit in (edit for edit in draft.roles if edit.add):
            with checks.at(draft.row, checks.role_field(edit.role_id)):
                role = checks.role(edit.role_id)
                checks.ceiling.require_on_new_item(item.under_id, role)
                schema.require_enabled(item.template_id, role)
                ends = checks.ends(edit)
                for who in checks.participants(edit.add):
                    people.require_assignable(who)
                    if who in ends or (role.pk, who) not in holders:
                        holders[role.pk, who] = self._end(item, role, who, ends.get(who, KEEP))
        if self.me.id is None:
            return holders
        if checks.batch.creator_owns and not any(role_id == schema.owner.pk for role_id, _ in holders):
            holders[schema.owner.pk, self.me] = self._end(item, schema.owner, self.me, KEEP)
        if item.parent is None:
            admins = [held for held in holders if schema.roles[held[0]].level == AccessLevel.ADMIN]
            lasting, ending = [h[1] for h in admins if not holders[h]], [h[1] for h in admins if holders[h]]
            if not keeps_top_level(self.me, checks.user.is_superuser, lasting, ending):
                with checks.at(draft.row, checks.role_field(schema.admin.pk)):
                    if holders.setdefault((schema.admin.pk, self.me), None):
                        raise Invalid("A top-level item needs an admin whose role has no end.")
        return holders

    def _end(self, item: NewItem, role: Role, who: Participant, until: Until) -> datetime | None:
        end_limits = self.checks.end_limits
        if self.checks.sees_all and until is not KEEP:
            return earliest([until, end_limits.on_new_item(item.under_id, role, who, KEEP)])
        return end_limits.on_new_item(item.under_id, role, who, until)

    def _contents(self, items: list[NewItem]) -> list[NewItem]:
        """The children that the new items' templates bring.

        One that the batch makes itself, as an exported file does, is not brought a second time.
        """
        if not any(self.schema.contents_of(item.template_id) for item in items):
            return []
        present = {(item.parent, item.template_id, item.name.casefold()): item for item in items}
        brought: list[NewItem] = []

        def bring(item: NewItem) -> None:
            placed: dict[int | None, NewItem] = {None: item}
            waiting = self.schema.contents_of(item.template_id)
            while ready := [entry for entry in waiting if entry.under_id in placed]:
                waiting = [entry for entry in waiting if entry.under_id not in placed]
                for entry in ready:
                    parent = placed[entry.under_id]
                    key = (parent, entry.child_id, entry.name.casefold())
                    if key in present:
                        placed[entry.pk] = present[key]
                        continue
                    placed[entry.pk] = child = NewItem(entry.child_id, parent, parent.level + 1, entry.name)
                    child.values = self._values.defaults(entry.child_id)
                    if child.level > limits.DEPTH:
                        raise too_deep()
                    brought.append(child)
                    bring(child)

        for item in items:
            with self.checks.at(item.draft and item.draft.row, "parent"):
                bring(item)
        return brought
