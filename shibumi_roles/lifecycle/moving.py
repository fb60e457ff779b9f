from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from participants import assigning, last_admin
from participants.actions import PlanChanged
from participants.actors import Actor
from participants.changes import OpenChange, changing
from participants.effects import Effect, of_move
from participants.ends.limits import EndLimits
from participants.models import Action, Assignment, EventKind, User
from participants.people import Participant
from participants.plans import Holding, Plan, ends_held, fingerprint_of
from shibumi_roles.lifecycle import restricted_moves
from shibumi_roles.lifecycle.drafting import keeps_top_level
from shibumi_roles.lifecycle.placing import destination
from shibumi_roles.lifecycle.restricted_moves import NewHolders
from workitems import tree
from workitems.access import fetch
from workitems.errors import Invalid
from workitems.models import AccessLevel, WorkItem
from workitems.rights import MOVE
from workitems.schema import Schema, schema_of


@dataclass(frozen=True)
class Move:
    """A planned move, and what it means for access.

    `roles` is the Admin role that keeps someone from losing an item that they put at top level.
    """

    schema: Schema
    item: WorkItem
    parent: WorkItem | None
    roles: Plan
    new_holders: list[NewHolders] = field(default_factory=list)
    by_guest: bool = False

    def __bool__(self) -> bool:
        return self.item.parent_id != (self.parent and self.parent.pk)

    @cached_property
    def count(self) -> int:
        return tree.subtree_ids(self.item.pk).count()

    @cached_property
    def effects(self) -> list[Effect]:
        return of_move(self.schema, self.item, self.parent, self.roles)

    @property
    def fingerprint(self) -> str:
        """Changes whenever the preview would. A guest's preview shows no one's access."""
        effects = [] if self.by_guest else self.effects
        seen = [(one.who.key, one.shifts) for one in effects]
        restricted = [(one.role.pk, one.names, one.has_unnamed) for one in self.new_holders]
        return fingerprint_of((self.count, seen, restricted))


def plan_move(user: User, item_id: int, parent_id: int | None) -> Move:
    item, _ = fetch(user, item_id, MOVE)
    schema = schema_of(item.app)
    if parent_id is not None and tree.subtree_ids(item.pk).filter(descendant_id=parent_id).exists():
        raise Invalid("An item cannot be moved into itself or under one of its own descendants.")
    parent, _ = destination(user, schema, item, parent_id)
    if parent and not user.is_superuser:
        restricted_moves.require_no_gain(user, schema, item, parent)
    limits = EndLimits(user, schema, [item.pk, parent.pk] if parent else [item.pk])
    if parent:
        limits.require_no_gain_by_move(item.pk, parent.pk)
    roles = Plan() if parent or user.pk is None else _to_keep_at_top_level(user, schema, item)
    limits.require(roles)
    new_holders = restricted_moves.new_holders(user, schema, item, parent) if parent else []
    return Move(schema, item, parent, roles, new_holders, user.is_guest)


def _to_keep_at_top_level(user: User, schema: Schema, item: WorkItem) -> Plan:
    me = Participant.of_user(user)
    admins = ends_held(Assignment.objects.filter(item=item, role__level=AccessLevel.ADMIN))
    lasting = [holding.participant for holding, until in admins.items() if not until]
    ending = [holding.participant for holding, until in admins.items() if until]
    if keeps_top_level(me, user.is_superuser, lasting, ending):
        return Plan()
    if (own := Holding(item.pk, schema.admin.pk, me)) not in admins:
        return Plan(add=[own])
    if not user.is_superuser:
        raise last_admin.refusal(item)
    return Plan()


def move(item_id: int, parent_id: int | None, *, actor: Actor, expect: str | None = None) -> int | None:
    """Direct assignments travel with the subtree. Returns the change's id, or None if it stood there."""
    item_ids = [item_id] if parent_id is None else [item_id, parent_id]
    with changing(actor, Action.MOVE, item_ids=item_ids) as change:
        planned = plan_move(change.user, item_id, parent_id)
        if expect is not None and expect != planned.fingerprint:
            raise PlanChanged
        apply(change, planned)
    return change.id


def apply(change: OpenChange, planned: Move) -> None:
    if not planned:
        return
    item, left_id = planned.item, planned.item.parent_id
    warning: dict[str, Any] = {}
    if role_ids := [one.role.pk for one in planned.new_holders]:
        warning["restricted"] = role_ids
        change.warned_of_move |= restricted_moves.present_holder_ids(item, role_ids)
    tree.reparent(item, planned.parent)
    change.item_id = item.pk
    change.record(EventKind.MOVED, item.pk, old=left_id, new=item.parent_id, **warning)
    if left_id:
        change.record(EventKind.LEFT, left_id, child=item.pk, **warning)
    assigning.apply(change, planned.roles)
