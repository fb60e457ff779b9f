"""For how long a user may give a role. `participants.ceiling` says whether they may give it at all.

Nobody gives what outlasts their own right to give it, or moves their own end later. A guest is given
nothing for longer than the longest stay.
"""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from django.db.models import QuerySet

from participants.ceiling import need_to_give
from participants.ends import guest_stay
from participants.ends.instants import KEEP, Until, earliest, has_ended, latest, outlasts, shown, zone_of
from participants.held import group_ids_of, held_by
from participants.models import Assignment, User
from participants.people import Participant
from participants.plans import EndChange, Holding, Plan
from workitems.built_once import built_once
from workitems.errors import Forbidden, Invalid
from workitems.models import Role
from workitems.rights import CREATE, MANAGE_ROLES, STORED, Right
from workitems.schema import Schema


class OwnRole(NamedTuple):
    """A role that the user has on an item or above it."""

    role_id: int
    right: Right
    until: datetime | None


def is_bound(user: User) -> bool:
    """Whether any of the user's rights could end. For most users, nothing more needs to be read."""
    return user.pk is not None and not user.is_superuser and _ending_roles.exists(user)


@built_once
def _ending_roles(user: User) -> QuerySet[Assignment]:
    return _stored_roles(user).filter(until__isnull=False)


def _stored_roles(user: User) -> QuerySet[Assignment]:
    # With ended ones, or a right that ended since the ceiling was checked would seem to have no end.
    return Assignment.with_ended.filter(held_by(user))


def is_own(user: User, who: Participant) -> bool:
    """Whether that is the user, or one of their groups."""
    if who.is_group and who.id:
        return group_ids_of(user).filter(group_id=who.id).exists()
    return who.is_user and who.id is not None and who.id == user.pk


def latest_end(user: User, schema: Schema, item_id: int, role: Role) -> datetime | None:
    """Until when someone who may give the role here can give it. None if for good."""
    return EndLimits(user, schema, [item_id]).latest_end(item_id, role)


class EndLimits:
    """The limits on what one user gives on these items, and on new items under them."""

    def __init__(self, user: User, schema: Schema, item_ids: Collection[int]) -> None:
        self.user, self.schema, self._item_ids = user, schema, item_ids
        self._zone = zone_of(user)
        self._is_own: dict[Participant, bool] = {}

    def latest_end(self, item_id: int, role: Role) -> datetime | None:
        return earliest(
            [self._right_ends(item_id, need_to_give(role).right), self._trust_ends(item_id, role)]
        )

    def settle(self, plan: Plan, chosen: Collection[Holding] = ()) -> None:
        """Cuts guests' roles to the longest stay, and then refuses what the user cannot give.

        An end that the user has `chosen` is never cut, but refused.
        """
        for holding in (*plan.add, *plan.end_changes):
            until, change = plan.end_of(holding), plan.end_changes.get(holding)
            if change and not change.is_later:
                if holding in chosen:
                    self._require_future(until)
            elif holding in chosen:
                self._require_choosable(holding.participant, until)
            else:
                _shorten(plan, holding, self._stay_ends(holding.participant))
        self.require(plan)

    def require(self, plan: Plan) -> None:
        extended = [holding for holding, change in plan.end_changes.items() if change.is_later]
        for who in dict.fromkeys(holding.participant for holding in extended):
            if who not in self._is_own:
                self._is_own[who] = is_own(self.user, who)
            if self._is_own[who]:
                whose = f"a role of {who}, since you are a member," if who.is_group else "your own role"
                raise Forbidden(
                    f"You cannot make {whose} last longer. Ask someone else who manages roles here."
                )
        for holding in (*plan.add, *extended):
            if self._own_roles:
                role = self.schema.roles[holding.role_id]
                self._require_within(role, plan.end_of(holding), self.latest_end(holding.item_id, role))

    def on_new_item(
        self, under_id: int | None, role: Role, who: Participant, until: Until
    ) -> datetime | None:
        """The role's end on a new item. Unless one is given, it is that of the creator's own access."""
        limit = None
        if under_id and self._own_roles:
            need = MANAGE_ROLES if role.restricted else CREATE
            limit = earliest([self._right_ends(under_id, need.right), self._trust_ends(under_id, role)])
        if until is KEEP:
            return earliest([limit, self._stay_ends(who)])
        self._require_choosable(who, until)
        self._require_within(role, until, limit)
        return until

    def require_no_gain_by_move(self, item_id: int, parent_id: int) -> None:
        def ends_on(pk: int) -> list[datetime | None]:
            rights = [self._right_ends(pk, right) for right in STORED.values()]
            return rights + [self._trust_ends(pk, role) for role in self.schema.roles.values()]

        for here, there in zip(ends_on(item_id), ends_on(parent_id), strict=True):
            # What they lack here, or there, counts as over.
            if here and not has_ended(here) and outlasts(there, here):
                raise Forbidden(
                    f"Your access to this item lasts until {shown(here, self._zone)}, and the move would "
                    "make it last longer. Ask an admin whose role has no end to move it."
                )

    @cached_property
    def _own_roles(self) -> dict[int, list[OwnRole]]:
        """By item. It is empty if none of the user's rights ends."""
        found = defaultdict(list)
        if self._item_ids and is_bound(self.user):
            below = "item__descendant_links__descendant_id"
            rows = _stored_roles(self.user).filter(**{f"{below}__among": self._item_ids})
            for item_id, template_id, role_id, until in rows.values_list(
                below, "item__template_id", "role_id", "until"
            ):
                found[item_id].append(OwnRole(role_id, self.schema.right_of(template_id, role_id), until))
        return dict(found)

    @cached_property
    def _longest_stay(self) -> datetime | None:
        return guest_stay.latest_end(self._zone)

    def _stay_ends(self, who: Participant) -> datetime | None:
        return self._longest_stay if who.is_guest else None

    def _right_ends(self, item_id: int, right: Right) -> datetime | None:
        if not self._own_roles:
            return None
        return latest(own.until for own in self._own_roles.get(item_id, ()) if own.right >= right)

    def _trust_ends(self, item_id: int, role: Role) -> datetime | None:
        """Only its holders give a restricted role."""
        if not (role.restricted and self._own_roles):
            return None
        return latest(own.until for own in self._own_roles.get(item_id, ()) if own.role_id == role.pk)

    def _require_future(self, until: datetime | None) -> None:
        if until and has_ended(until):
            raise Invalid(f"{shown(until, self._zone)} has passed. A role's last day is today or later.")

    def _require_choosable(self, who: Participant, until: datetime | None) -> None:
        self._require_future(until)
        if (limit := self._stay_ends(who)) and outlasts(until, limit):
            raise Invalid(
                f"{who} is a guest, and a guest can be given a role until {shown(limit, self._zone)} "
                "at the latest."
            )

    def _require_within(self, role: Role, until: datetime | None, limit: datetime | None) -> None:
        if limit and outlasts(until, limit):
            raise Forbidden(
                f"Your own right to give the role {role} lasts until {shown(limit, self._zone)}, so you "
                "cannot give it for longer. Give it an end no later than that, or ask someone whose role "
                "has no end."
            )


def _shorten(plan: Plan, holding: Holding, limit: datetime | None) -> None:
    """What is held already is never taken away."""
    if limit is None or not outlasts(plan.end_of(holding), limit):
        return
    if (change := plan.end_changes.pop(holding, None)) is None:
        plan.ends[holding] = limit
    elif outlasts(limit, change.old):
        plan.end_changes[holding] = EndChange(change.old, limit)
