"""Brings a deleted group back. It kept its members, and its roles are read from its deletion's record."""

from django.db.models import QuerySet

from participants import assigning, named_in_rules
from participants.changes import OpenChange
from participants.groups import naming
from participants.groups.rights import KEPT_FOR, restorable_groups
from participants.models import Event, EventKind, Group, User
from participants.people import Participant
from participants.plans import Holding, Plan
from workitems.errors import Conflict
from workitems.lasting import NotEnded
from workitems.models import App, WorkItem
from workitems.schema import schema_of
from workitems.text import quoted


def last_deletion_id(group_id: int) -> int | None:
    """The change in which the group was last deleted."""
    deletions = Event.objects.filter(group=group_id, kind=EventKind.GROUP_DELETED)
    return deletions.order_by("-change_id").values_list("change_id", flat=True).first()


def items_to_lock(group_id: int) -> set[int]:
    return set(_items(_roles_taken(group_id)).values_list("pk", flat=True))


def plan_restore(user: User, group: Group) -> Plan:
    """The roles that a deleted group would get back.

    A role is `skipped` if its item has been purged, or it has been disabled or deleted there since.

    One whose end has come meanwhile is left out.
    """
    if group.deleted_at is None:
        raise Conflict(f"{quoted(group.name)} has been restored already.")
    if not restorable_groups(user).filter(pk=group.pk).exists():
        raise Conflict(f"This group was deleted more than {KEPT_FOR.days} days ago, and cannot be restored.")
    taken, who = _roles_taken(group.pk), Participant.of_group(group)
    items = {item.pk: item for item in _items(taken).only("app_id", "template_id", "deletion_id")}
    apps = App.objects.filter(id__among={item.app_id for item in items.values()})
    schemas = {app.pk: schema_of(app) for app in apps}
    plan = Plan(trashed_ids=frozenset(pk for pk, item in items.items() if item.deletion_id))
    rows = taken.filter(NotEnded()).order_by("pk").values_list("item_id", "role_id", "until")
    for item_id, role_id, until in rows:
        item = items.get(item_id)
        fits = item is not None and schemas[item.app_id].right_of(item.template_id, role_id)
        if fits:
            plan.give(Holding(item_id, role_id, who), until, {})
        else:
            plan.skipped.append(Holding(item_id, role_id, who))
    return plan


def apply(change: OpenChange, group: Group, plan: Plan, name: str = "") -> None:
    """Restore the group. One from a directory comes back as an ordinary one: the directory forgot it."""
    change.record(EventKind.GROUP_RESTORED, group_id=group.pk)
    with named_in_rules.following(change, group):
        group.deleted_at, group.is_synced = None, False
        naming.take_name(change, group, name or group.name)
    assigning.write(change, plan)


def _roles_taken(group_id: int) -> QuerySet[Event]:
    if (change_id := last_deletion_id(group_id)) is None:
        return Event.objects.none()
    return Event.objects.filter(group=group_id, change=change_id, kind=EventKind.UNASSIGNED)


def _items(events: QuerySet[Event]) -> QuerySet[WorkItem]:
    return WorkItem.with_trashed.filter(pk__each_of=events.values("item_id"))
