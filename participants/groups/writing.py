"""Locks groups, and writes to them once rights have been checked. Every change of members ends here."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from django.db.models import QuerySet

from participants import named_in_rules
from participants.actors import Actor
from participants.changes import OpenChange, changing
from participants.groups import naming
from participants.models import Action, Assignment, EventKind, Group, Membership
from workitems.built_once import built_once
from workitems.errors import Busy
from workitems.locks import lock_trees
from workitems.models import App
from workitems.sql import insert_rows


@contextmanager
def changing_groups(
    actor: Actor,
    action: Action,
    group_ids: Collection[int],
    *,
    item_ids: Collection[int] = (),
    lock_items: bool = False,
    renames: bool = False,
) -> Iterator[tuple[OpenChange, dict[int, Group]]]:
    """A change during which the groups' members and roles stand still. Deleted groups are included.

    A manager's ceiling depends on the trees where the groups hold roles, so those are locked too. An
    enterprise admin has no ceiling, and locks them only with `lock_items`. `renames` is for renaming,
    deleting and restoring, which rewrite any business rule that names a group, and so need the apps alone.
    """
    app_ids = _app_ids()
    exclusive = renames and named_in_rules.names_any(group_ids)
    with changing(actor, action, app_ids=app_ids, item_ids=item_ids, exclusive=exclusive) as change:
        change.item_id = None
        needs_trees = lock_items or not change.user.is_superuser
        if needs_trees:
            _lock_their_trees(change, group_ids)
        groups = lock_groups(group_ids)
        if needs_trees:
            # A group may have been given a role in another tree while we waited.
            _lock_their_trees(change, group_ids)
        yield change, groups


def lock_groups(group_ids: Collection[int]) -> dict[int, Group]:
    """Waits for whoever is changing their members or roles. Call it after locking apps and trees."""
    return {group.pk: group for group in _lock(group_ids)}


@built_once
def _lock(group_ids: Collection[int]) -> QuerySet[Group]:
    return Group.objects.filter(id__among=group_ids).order_by("pk").select_for_update(no_key=True)


@built_once
def _app_ids() -> QuerySet[App, int]:
    return App.objects.order_by().values_list("pk", flat=True)


def _lock_their_trees(change: OpenChange, group_ids: Collection[int]) -> None:
    held = Assignment.objects.filter(group_id__among=group_ids)
    app_of_item = dict(held.values_list("item_id", "item__app_id"))
    if set(app_of_item.values()) - change.schemas.keys():
        raise Busy  # An app was made since the apps were locked.
    lock_trees(app_of_item)


def make(change: OpenChange, name: str, *, is_synced: bool = False) -> Group:
    group = Group(is_synced=is_synced)
    naming.save_as(group, name)
    change.record(EventKind.GROUP_CREATED, group_id=group.pk, name=group.name)
    return group


def write_members(
    change: OpenChange, group: Group, *, add: Collection[int] = (), remove: Collection[int] = ()
) -> tuple[list[int], list[int]]:
    """Returns the ids of the users who really joined the locked group, and of those who left it."""
    present = set(_members_among(group.pk, {*add, *remove}))
    added, removed = sorted(set(add) - present), sorted(present.intersection(remove).difference(add))
    if removed:
        Membership.objects.filter(group=group, user_id__among=removed).delete()
    if added:
        insert_rows(Membership, ["user_id", "group_id"], [(user_id, group.pk) for user_id in added])
    for kind, user_ids in ((EventKind.MEMBER_REMOVED, removed), (EventKind.MEMBER_ADDED, added)):
        for user_id in user_ids:
            change.record(kind, user_id=user_id, group_id=group.pk)
    if added or removed:
        group.revision += 1
        group.save(update_fields=["revision"])
    change.lost_roles.update(removed)
    return added, removed


@built_once
def _members_among(group_id: int, user_ids: Collection[int]) -> QuerySet[Membership, int]:
    return Membership.objects.filter(group=group_id, user_id__among=user_ids).values_list(
        "user_id", flat=True
    )
