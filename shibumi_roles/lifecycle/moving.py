from dataclasses import dataclass
from functools import cached_property

from participants import assigning
from participants.actions import PlanChanged
from participants.actors import Actor
from participants.changes import OpenChange, changing
from participants.effects import Effect, of_move
from participants.held import NO_ROLES, held_roles
from participants.models import Action, Assignment, EventKind, User
from participants.people import Participant
from participants.plans import Holding, Plan, fingerprint_of, holdings
from shibumi_roles.lifecycle.drafting import keeps_top_level
from shibumi_roles.lifecycle.placing import destination
from workitems import tree
from workitems.access import fetch
from workitems.errors import Forbidden, Invalid
from workitems.models import AccessLevel, WorkItem
from workitems.rights import MOVE
from workitems.schema import Schema, schema_of


@dataclass(frozen=True)
class Move:
    """`roles` is the Admin role that keeps someone from losing an item that they put at top level."""

    schema: Schema
    item: WorkItem
    parent: WorkItem | None
    roles: Plan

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
        """Changes whenever the preview would."""
        seen = [(one.who.key, one.before, one.after, one.rises_on, one.falls_on) for one in self.effects]
        return fingerprint_of((self.count, seen))


def plan_move(user: User, item_id: int, parent_id: int | None) -> Move:
    item, _ = fetch(user, item_id, MOVE)
    schema = schema_of(item.app)
    if parent_id is not None and tree.subtree_ids(item.pk).filter(descendant_id=parent_id).exists():
        raise Invalid("An item cannot be moved into itself or under one of its own descendants.")
    parent, _ = destination(user, schema, item, parent_id)
    if parent and not user.is_superuser:
        _require_no_restricted_gain(user, schema, item, parent)
    roles, me = Plan(), Participant.of_user(user)
    if parent is None and me.id is not None:
        admins = holdings(Assignment.objects.filter(item=item, role__level=AccessLevel.ADMIN))
        if not keeps_top_level(me, user.is_superuser, [holding.participant for holding in admins]):
            roles.add.append(Holding(item.pk, schema.admin.pk, me))
    return Move(schema, item, parent, roles)


def _require_no_restricted_gain(user: User, schema: Schema, item: WorkItem, parent: WorkItem) -> None:
    """Or whoever holds such a role anywhere could read any item's limited tabs by moving it there."""
    held = held_roles(
        user, [item.pk, parent.pk], [pk for pk, role in schema.roles.items() if role.restricted]
    )
    if gained := held.get(parent.pk, NO_ROLES).here_or_above - held.get(item.pk, NO_ROLES).here_or_above:
        raise Forbidden(
            f"This move would give you the restricted role {schema.roles[min(gained)]} on this item. "
            "Ask one of its holders here, or an enterprise admin, to move it."
        )


def move(item_id: int, parent_id: int | None, *, actor: Actor, expect: str | None = None) -> int | None:
    """Direct assignments travel with the subtree. Returns the change's id, or None if it stood there."""
    item_ids = [item_id] if parent_id is None else [item_id, parent_id]
    with changing(actor, Action.MOVE, item_ids=item_ids) as change:
        planned = plan_move(change.user, item_id, parent_id)
        if expect is not None and not change.user.is_guest and expect != planned.fingerprint:
            raise PlanChanged
        apply(change, planned)
    return change.id


def apply(change: OpenChange, planned: Move) -> None:
    if not planned:
        return
    item, left_id = planned.item, planned.item.parent_id
    tree.reparent(item, planned.parent)
    change.item_id = item.pk
    change.record(EventKind.MOVED, item.pk, old=left_id, new=item.parent_id)
    if left_id:
        change.record(EventKind.LEFT, left_id, child=item.pk)
    assigning.apply(change, planned.roles)
