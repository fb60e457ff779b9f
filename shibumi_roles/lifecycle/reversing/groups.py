"""Undoes a change of a group's members, or the deletion of a group."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Max, OuterRef, Q, QuerySet, Subquery

from participants.actions import PlanChanged
from participants.actors import Actor
from participants.groups import joining, naming, plans, restoring, rights, writing
from participants.groups.plans import MemberPlan
from participants.models import Action, Change, Event, EventKind, Group, User
from participants.people import Participant, is_assignable, users_to_name
from participants.plans import Plan, item_ids_of
from shibumi_roles.lifecycle.reversing.events import NoSuchChange, named, require_not_undone
from workitems.built_once import built_once
from workitems.errors import Conflict, Refusal
from workitems.limits import LARGEST_ID
from workitems.text import counted, listed, quoted

MEMBER_KINDS = [EventKind.MEMBER_ADDED, EventKind.MEMBER_REMOVED]


@dataclass(frozen=True, slots=True)
class GroupReversal:
    """What undoing would do: put `members` back, or else restore the group with these `roles`."""

    group: Group
    members: MemberPlan | None = None
    roles: Plan = field(default_factory=Plan)

    @property
    def fingerprint(self) -> str:
        return (self.roles if self.members is None else self.members).fingerprint

    @property
    def summary(self) -> str:
        if self.members is not None:
            return self.members.summary
        roles = self.roles.shown
        parts = [(roles.add, "given back"), (roles.skipped, "that cannot be given back")]
        counts = [f"{counted(len(some), 'role')} {what}" for some, what in parts if some]
        return listed([f"the group {quoted(self.group.name)} restored", *counts])


def groups_changed_by(change_ids: Collection[int]) -> dict[int, int]:
    """For those of the changes that are undone here, the id of the group."""
    return dict(_with_group_ids([pk for pk in change_ids if 0 < pk <= LARGEST_ID]))


@built_once
def _with_group_ids(change_ids: Collection[int]) -> QuerySet[Change, Any]:
    events = Event.objects.filter(change=OuterRef("pk"))
    # Any one event tells whether an undo was about members, however large it is.
    changes = Change.objects.alias(kind=Subquery(events.values("kind")[:1])).filter(
        Q(action__in=[Action.CHANGE_MEMBERS, Action.DELETE_GROUP])
        | Q(action=Action.UNDO, kind__in=MEMBER_KINDS),
        id__among=change_ids,
    )
    group_id = Subquery(events.filter(group__isnull=False).values("group_id")[:1])
    return changes.annotate(group_id=group_id).values_list("pk", "group_id")


def plan_undo(user: User, change_id: int, group_id: int) -> GroupReversal:
    group = _known_group(user, group_id)
    change = Change.objects.get(pk=change_id)
    require_not_undone(change, user)
    if change.action == Action.DELETE_GROUP:
        return GroupReversal(group, roles=_plan_restore(user, change_id, group))
    if group.deleted_at:
        raise Conflict(f"{quoted(group.name)} has been deleted since. Restore it first.")
    rights.require_may_change_members(user, group)
    plan = MemberPlan(group)
    events = Event.objects.filter(change=change_id, kind__in=MEMBER_KINDS)
    kinds = dict(events.values_list("user_id", "kind"))
    later = Event.objects.filter(
        group=group, change__gt=change_id, kind__in=MEMBER_KINDS, user_id__among=kinds
    )
    if event := later.order_by("change_id").select_related("change__actor").first():
        since = named(event.change, user)
        raise Conflict(f"The same members have been changed since, by {since}. That change stays.")
    for member in users_to_name().filter(id__among=kinds).order_by("sort_name", "pk"):
        was_added = kinds[member.pk] == EventKind.MEMBER_ADDED
        (plan.remove if was_added else plan.add).append(Participant.of_user(member))
    if plan.add:
        rights.require_may_add_members(user, group)
    for who in plan.add:
        plans.require_able_to_join(who)
    return GroupReversal(group, plan.as_shown())


def undo(change_id: int, group_id: int, actor: Actor, expect: str | None) -> tuple[GroupReversal, int | None]:
    """Returns what was done, and the id of the new change."""
    # What lies outside the user's sight is refused before anything is locked.
    is_deleted = _known_group(actor.user, group_id).deleted_at is not None
    locked = restoring.items_to_lock(group_id) if is_deleted else set()
    with writing.changing_groups(actor, Action.UNDO, [group_id], item_ids=locked) as (change, _):
        reversal = plan_undo(change.user, change_id, group_id)
        if expect not in (None, reversal.fingerprint) or not item_ids_of(reversal.roles.add) <= locked:
            raise PlanChanged
        change.undoes_id = change_id
        if reversal.members is None:
            restoring.apply(change, reversal.group, reversal.roles)
        else:
            joining.apply(change, reversal.members)
    return reversal, change.id


def would_succeed(user: User, change_ids: Collection[int]) -> set[int]:
    """Which of the changes the user could undo here, for a whole page of History at once."""
    if not (group_ids := groups_changed_by(change_ids)):
        return set()
    standing = Change.objects.filter(id__among=group_ids, undone_by=None)
    actions = dict(standing.values_list("pk", "action"))
    deletions = {pk for pk, action in actions.items() if action == Action.DELETE_GROUP}
    restorable = (
        rights.restorable_groups(user).filter(id__among={group_ids[pk] for pk in deletions}).in_bulk()
    )
    changeable = rights.changeable_groups(user).filter(id__among=set(group_ids.values()))
    open_ids = set(changeable.values_list("pk", flat=True))
    of_members = [pk for pk in actions.keys() - deletions if group_ids[pk] in open_ids]
    return _unhindered(of_members, rights.outlasting_groups(user, open_ids)) | {
        pk for pk in deletions if group_ids[pk] in restorable and _can_restore(pk, restorable[group_ids[pk]])
    }


def _unhindered(change_ids: list[int], closed_group_ids: set[int]) -> set[int]:
    """The changes of members that no later one touched, and whose removed members could all rejoin."""
    if not change_ids:
        return set()
    events = Event.objects.filter(kind__in=MEMBER_KINDS)
    rows = list(events.filter(change_id__among=change_ids).values_list("change", "group", "user", "kind"))
    since = events.filter(group_id__among={row[1] for row in rows}, change__gte=min(change_ids))
    newest = since.filter(user_id__among={row[2] for row in rows}).values_list("group", "user")
    last_change = {(group, user): last for group, user, last in newest.annotate(last=Max("change_id"))}
    leavers = User.objects.filter(id__among={row[2] for row in rows if row[3] == EventKind.MEMBER_REMOVED})
    barred = {user.pk for user in leavers if not is_assignable(Participant.of_user(user))}
    return set(change_ids) - {
        change_id
        for change_id, group_id, user_id, kind in rows
        if last_change[group_id, user_id] != change_id
        or (kind == EventKind.MEMBER_REMOVED and (user_id in barred or group_id in closed_group_ids))
    }


def _known_group(user: User, group_id: int) -> Group:
    """A change to a group exists for those who can see the group. Enterprise admins see deleted ones too."""
    if user.is_active and user.is_superuser:
        return Group.objects.get(pk=group_id)
    try:
        return rights.fetch_group(user, group_id)
    except rights.NoSuchGroup:
        raise NoSuchChange from None


def _plan_restore(user: User, change_id: int, group: Group) -> Plan:
    _require_restorable(change_id, group)
    return restoring.plan_restore(user, group)


def _require_restorable(change_id: int, group: Group) -> None:
    if group.deleted_at is None or restoring.last_deletion_id(group.pk) != change_id:
        raise Conflict(f"{quoted(group.name)} has been restored since.")
    naming.require_free(group, group.name)


def _can_restore(change_id: int, group: Group) -> bool:
    try:
        _require_restorable(change_id, group)
    except Refusal:
        return False
    return True
