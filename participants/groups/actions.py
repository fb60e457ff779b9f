"""Making, renaming, deleting and restoring a group, and changing its members and managers.

With `dry_run` an action returns its plan and writes nothing. With `expect`, the fingerprint of a previewed
plan, it refuses to do anything else. None of these sets off a business rule.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.utils import timezone

from participants import assigning, named_in_rules, people
from participants.actions import Outcome, PlanChanged
from participants.actors import Actor
from participants.changes import OpenChange
from participants.groups import joining, naming, plans, restoring, rights, writing
from participants.groups.plans import MemberPlan
from participants.mentions import Mention
from participants.models import Action, Assignment, EventKind, Group, User, Via
from participants.people import Participant
from participants.plans import Plan, holdings_of, item_ids_of
from participants.standing import require_enterprise_admin
from workitems.errors import Forbidden, Invalid
from workitems.limits import LARGEST_ID
from workitems.models import WorkItem


@dataclass(frozen=True, slots=True)
class MemberOutcome:
    """What a change of members did, or would do.

    `change_id` is None for a dry run, and where nothing changed.
    """

    plan: MemberPlan
    change_id: int | None = None


def create(
    name: str,
    *,
    actor: Actor,
    members: Collection[Mention] = (),
    managers: Collection[Mention] = (),
    is_synced: bool = False,
) -> Group:
    with writing.changing_groups(actor, Action.CREATE_GROUP, []) as (change, _):
        require_enterprise_admin(change.user)
        group = writing.make(change, name, is_synced=is_synced)
        joining.apply(change, plans.plan_members(change.user, group, members, ()))
        _write_managers(change, group, plans.users_named(managers), ())
    return group


def rename(group_id: int, name: str, *, actor: Actor) -> int | None:
    """Rename a group. Returns the change's id, or None if that is its name already."""
    with _administering(actor, Action.RENAME_GROUP, group_id) as (change, group):
        naming.rename(change, group, name)
    return change.id


def set_managers(group_id: int, managers: Collection[Mention], *, actor: Actor) -> int | None:
    """These become the group's only managers."""
    with _administering(actor, Action.CHANGE_MANAGERS, group_id) as (change, group):
        wanted = plans.users_named(managers)
        others = group.managers.exclude(id__among=[who.id for who in wanted if who.id])
        _write_managers(change, group, wanted, list(others.values_list("pk", flat=True)))
    return change.id


def change_managers(
    group_id: int, *, add: Collection[Mention] = (), remove: Collection[Mention] = (), actor: Actor
) -> int | None:
    """Add and remove managers.

    Only those who are named change, so a page that was left open undoes nobody's newer work.
    """
    with _administering(actor, Action.CHANGE_MANAGERS, group_id) as (change, group):
        arriving, leaving = plans.users_to_add_and_remove(add, remove)
        _write_managers(change, group, arriving, [who.id for who in leaving if who.id])
    return change.id


def change_members(
    group_id: int,
    *,
    add: Collection[Mention] = (),
    remove: Collection[Mention] = (),
    actor: Actor,
    dry_run: bool = False,
    expect: str | None = None,
    sends_mail: bool = True,
) -> MemberOutcome:
    """Add and remove members.

    All or nothing. A new address becomes a user, who is invited if the group holds a role.
    """

    def plan_for(user: User) -> MemberPlan:
        group = rights.fetch_group(user, group_id)
        rights.require_may_change_members(user, group)
        if add:
            rights.require_may_add_members(user, group)
        return plans.plan_members(user, group, add, remove)

    if dry_run:
        return MemberOutcome(plan_for(actor.user).as_shown())
    # What lies outside the user's sight is refused before anything is locked.
    rights.fetch_group(actor.user, group_id)
    with writing.changing_groups(actor, Action.CHANGE_MEMBERS, [group_id]) as (change, _):
        plan = plan_for(change.user)
        if expect is not None and expect != plan.as_shown().fingerprint:
            raise PlanChanged
        change.sends_mail = sends_mail
        joining.apply(change, plan)
    return MemberOutcome(plan, change.id)


def sync_members(
    group_id: int, *, add: Collection[int] = (), remove: Collection[int] = (), actor: Actor
) -> int | None:
    """The directory's change to one of its own groups, by users' ids. It may add deactivated users.

    It mails nobody. Returns the change's id, or None if all was so already.
    """
    with writing.changing_groups(actor, Action.CHANGE_MEMBERS, [group_id]) as (change, found):
        require_enterprise_admin(change.user)
        if (group := found.get(group_id)) is None or group.deleted_at:
            raise rights.NoSuchGroup
        if not (group.is_synced and actor.via == Via.DIRECTORY):
            raise Forbidden("Only the directory does this, and only to its own groups.")
        change.sends_mail = False
        writing.write_members(change, group, add=add, remove=remove)
    return change.id


def delete(group_id: int, *, actor: Actor, dry_run: bool = False, expect: str | None = None) -> Outcome:
    """Takes all its roles away, in the trash too. It keeps its members and managers, to be restored with."""
    if dry_run:
        return Outcome(_plan_deletion(_administered(actor, group_id)))
    with _administering(actor, Action.DELETE_GROUP, group_id, lock_items=True) as (change, group):
        plan = _plan_deletion(group)
        if expect is not None and expect != plan.fingerprint:
            raise PlanChanged
        change.record(EventKind.GROUP_DELETED, group_id=group.pk)
        assigning.write(change, plan)
        with named_in_rules.following(change, group):
            group.deleted_at = timezone.now()
            group.save(update_fields=["deleted_at"])
        change.lost_roles.update(group.managers.values_list("pk", flat=True))
    return Outcome(plan, change.id)


def restore(group_id: int, *, actor: Actor, name: str = "") -> Outcome:
    """Restore a deleted group with its members and roles. Give a `name` if another has taken its own."""
    if not (actor.user.is_superuser and 0 < group_id <= LARGEST_ID):
        require_enterprise_admin(actor.user)
        raise rights.NoSuchGroup
    locked = restoring.items_to_lock(group_id)
    locking = writing.changing_groups(actor, Action.RESTORE_GROUP, [group_id], item_ids=locked, renames=True)
    with locking as (change, found):
        require_enterprise_admin(change.user)
        if group_id not in found:
            raise rights.NoSuchGroup
        plan = restoring.plan_restore(change.user, found[group_id])
        if not item_ids_of(plan.add) <= locked:
            raise PlanChanged
        restoring.apply(change, found[group_id], plan, name)
    return Outcome(plan, change.id)


@contextmanager
def _administering(
    actor: Actor, action: Action, group_id: int, *, lock_items: bool = False
) -> Iterator[tuple[OpenChange, Group]]:
    """A change that only an enterprise admin makes. That is checked before the locks, and under them."""
    _administered(actor, group_id)
    renames = action in (Action.RENAME_GROUP, Action.DELETE_GROUP)
    locking = writing.changing_groups(actor, action, [group_id], lock_items=lock_items, renames=renames)
    with locking as (change, _):
        yield change, _administered(change.actor, group_id)


def _administered(actor: Actor, group_id: int) -> Group:
    group = rights.fetch_group(actor.user, group_id)
    require_enterprise_admin(actor.user)
    if actor.via != Via.DIRECTORY:
        rights.require_kept_by_hand(group)
    return group


def _plan_deletion(group: Group) -> Plan:
    held = holdings_of(Participant.of_group(group), Assignment.objects.all())
    trashed = WorkItem.with_trashed.filter(id__among=item_ids_of(held), deletion__isnull=False)
    return Plan(remove=held, trashed_ids=frozenset(trashed.values_list("pk", flat=True)))


def _write_managers(
    change: OpenChange, group: Group, add: list[Participant], remove: Collection[int]
) -> None:
    current = set(group.managers.values_list("pk", flat=True))
    new = [who for who in add if who.id not in current]
    for who in new:
        if who.is_guest:
            raise Invalid(f"{who} is a guest. Guests see no groups, so cannot manage one.")
        plans.require_able_to_join(who)
    people.require_within_invitation_limit(change.user, new)
    joining.write_managers(change, group, add=new, remove=remove)
