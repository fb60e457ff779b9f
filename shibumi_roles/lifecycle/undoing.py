"""Undo: a new change that reverses an earlier one whole, with the rights that doing so by hand needs."""

from dataclasses import dataclass, field

from django.db.models import F, Q

from participants import assigning, last_admin
from participants.actions import Outcome, PlanChanged
from participants.actors import Actor
from participants.changes import OpenChange, changing
from participants.history.offers import ROLE_KINDS
from participants.history.scopes import visible_events
from participants.models import Action, Change, Event, EventKind, User
from participants.plans import Plan, fingerprint_of
from shibumi_roles.lifecycle import deleting, moving, restoring, saving
from shibumi_roles.lifecycle.moving import Move
from shibumi_roles.lifecycle.reversing import groups
from shibumi_roles.lifecycle.reversing.edits import plan_edits
from shibumi_roles.lifecycle.reversing.events import (
    ARRIVAL_KINDS,
    EDIT_KINDS,
    NoSuchChange,
    require_not_undone,
    reversible,
    schemas_of,
)
from shibumi_roles.lifecycle.reversing.groups import GroupReversal
from shibumi_roles.lifecycle.reversing.moves import plan_move_back
from shibumi_roles.lifecycle.reversing.roles import plan_roles
from shibumi_roles.lifecycle.reversing.subtrees import Subtree, plan_restoring, plan_trashing
from shibumi_roles.lifecycle.saving import BatchPlan
from workitems.access import access_to, access_to_each
from workitems.errors import Invalid
from workitems.limits import LARGEST_ID
from workitems.models import WorkItem
from workitems.text import counted, listed


@dataclass(frozen=True, slots=True)
class Reversal:
    """What undoing a change would do.

    `item` is one that the change touched and the user can read: where it was made, if possible. It is in
    the trash if there is no other.
    """

    item: WorkItem
    roles: Plan
    move: Move | None
    edits: list[BatchPlan] = field(default_factory=list)
    to_trash: list[Subtree] = field(default_factory=list)
    to_restore: list[Subtree] = field(default_factory=list)
    # A whole undo reverses what business rules did, so it must not set them off again.
    is_whole: bool = False

    @property
    def changes_items(self) -> bool:
        return bool(self.edits or self.to_trash or self.to_restore)

    @property
    def edited_ids(self) -> list[int]:
        return [revision.item.pk for plan in self.edits for revision in plan.revisions]

    @property
    def trashed_count(self) -> int:
        return sum(subtree.count for subtree in self.to_trash)

    @property
    def restored_count(self) -> int:
        return sum(subtree.count for subtree in self.to_restore)

    @property
    def fingerprint(self) -> str:
        """Changes whenever the preview would. It holds no value, since a short one could be guessed."""
        if self.move is not None:
            return self.move.fingerprint
        subtrees = [(one.top.pk, one.count) for one in (*self.to_trash, *self.to_restore)]
        return fingerprint_of((self.roles.fingerprint, self.edited_ids, subtrees))

    @property
    def summary(self) -> str:
        """Such as "3 items moved to the trash and 1 role given back"."""
        roles = self.roles.shown
        parts = [
            (self.trashed_count, "item", "moved to the trash"),
            (self.restored_count, "item", "restored"),
            (len(self.edited_ids), "item", "changed back"),
            (0 if self.move is None else self.move.count, "item", "moved back"),
            (len(roles.add), "role", "given back"),
            (len(roles.remove), "role", "taken away"),
            (len(roles.end_changes), "end date", "changed back"),
        ]
        return listed([f"{counted(count, noun)} {what}" for count, noun, what in parts if count])


@dataclass(frozen=True, slots=True)
class Undone(Outcome):
    reversal: Reversal | GroupReversal = field(kw_only=True)


def undo(change_id: int, *, actor: Actor, expect: str | None = None) -> Undone:
    """`expect` is the fingerprint of the reversal, as it was shown."""
    if group_id := groups.groups_changed_by([change_id]).get(change_id):
        of_group, new_id = groups.undo(change_id, group_id, actor, expect)
        return Undone(of_group.roles, new_id, reversal=of_group)
    # What lies outside the user's sight is refused before anything is locked.
    _visible_change(actor.user, change_id)
    with changing(actor, Action.UNDO, item_ids=_items_to_lock(change_id)) as change:
        reversal = _plan_on_items(change.user, change_id)
        if expect is not None and expect != reversal.fingerprint:
            raise PlanChanged
        change.undoes_id, change.item_id = change_id, reversal.item.pk
        _apply(change, reversal)
    return Undone(reversal.roles, change.id, reversal=reversal)


def _apply(change: OpenChange, reversal: Reversal) -> None:
    if budget := change.actor.budget:
        moved = reversal.move.count if reversal.move else 0
        budget.spend(items=moved + reversal.trashed_count + reversal.restored_count)
    restoring.bring_back(change, [subtree.top for subtree in reversal.to_restore])
    if reversal.move:
        moving.apply(change, reversal.move)
    for plan in reversal.edits:
        saving.write(change, plan)
    last_admin.require_kept(reversal.roles, change.schemas.values(), change.user)
    assigning.write(change, reversal.roles)
    deleting.put_in_trash(change, [subtree.top for subtree in reversal.to_trash])
    if not reversal.is_whole:
        assigning.react(change, reversal.roles)


def plan_undo(user: User, change_id: int) -> Reversal | GroupReversal:
    if group_id := groups.groups_changed_by([change_id]).get(change_id):
        return groups.plan_undo(user, change_id, group_id)
    return _plan_on_items(user, change_id)


def _plan_on_items(user: User, change_id: int) -> Reversal:
    change, item = _visible_change(user, change_id)
    if not (parts := reversible([change_id]).get(change_id)):
        raise Invalid("Changes of this kind cannot be undone.")
    require_not_undone(change, user)
    reversal = Reversal(
        item,
        move=plan_move_back(user, change_id) if parts.has(EventKind.MOVED) else None,
        to_trash=plan_trashing(user, change_id) if parts.has(*ARRIVAL_KINDS) else [],
        to_restore=plan_restoring(user, change_id) if parts.has(EventKind.DELETED) else [],
        edits=plan_edits(user, change_id) if parts.has(*EDIT_KINDS) else [],
        roles=plan_roles(user, change_id) if parts.has(*ROLE_KINDS) else Plan(),
        is_whole=parts.is_whole,
    )
    if move := reversal.move:
        move.roles.add[:] = [holding for holding in move.roles.add if holding not in reversal.roles.add]
    elif not (reversal.roles or reversal.changes_items):
        raise Invalid("Nothing of this change is left to undo.")
    return reversal


def _visible_change(user: User, change_id: int) -> tuple[Change, WorkItem]:
    change = Change.objects.filter(pk=change_id).first() if 0 < change_id <= LARGEST_ID else None
    # A guest sees no history, so knows of no change but their own.
    if change and not (user.is_guest and change.actor_id != user.pk) and (item_id := _seen_on(user, change)):
        return change, WorkItem.with_trashed.select_related("app").get(pk=item_id)
    raise NoSuchChange


def _seen_on(user: User, change: Change) -> int | None:
    """An item by which the user knows of the change: one that they can read, or else could restore."""
    seen = visible_events(user, schemas_of(change.events.all())).filter(change=change)
    touched = WorkItem.with_trashed.filter(pk__each_of=seen.values("item_id"))
    # Sifted here: with statistics from before a large import, PostgreSQL would start from all live items.
    live = [pk for pk, deletion_id in touched.values_list("pk", "deletion_id") if not deletion_id]
    if readable := [pk for pk, access in access_to_each(user, live).items() if access.level]:
        start = WorkItem.objects.filter(pk=change.item_id).first() if change.item_id else None
        return start.pk if start and access_to(user, start.pk).level else min(readable)
    came_or_went = seen.filter(Q(kind=EventKind.CREATED) | Q(child=F("item_id")))
    trashed = WorkItem.with_trashed.filter(pk__each_of=came_or_went.values("item_id"))
    access = access_to_each(user, list(trashed.values_list("pk", flat=True)), trashed=True)
    return min((pk for pk, one in access.items() if one.can_delete), default=None)


def _items_to_lock(change_id: int) -> set[int]:
    item_ids = Event.objects.filter(change=change_id).values("item_id")
    return set(WorkItem.with_trashed.filter(pk__each_of=item_ids).values_list("pk", flat=True))
