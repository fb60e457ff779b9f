"""Which events a user may see. It is all in the query, so no entry or count can betray a hidden one."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from django.db.models import BigIntegerField, Exists, F, Max, OuterRef, Q, QuerySet
from django.db.models.fields.json import KT
from django.db.models.functions import Cast

from participants.groups.rights import fetch_group
from participants.models import Action, Change, Event, EventKind, User
from participants.standing import require_enterprise_admin
from participants.visibility import visible_where
from workitems import tree
from workitems.access import configurable_apps, fetch, reaches
from workitems.errors import NotFound
from workitems.limits import LARGEST_ID
from workitems.models import Ancestry, App, Attribute, WorkItem
from workitems.rights import READ, Need
from workitems.schema import Gate, Schema, schema_of
from workitems.sql import finds

SEE_HISTORY = Need("", READ.right, "see history", open_to_guests=False)
# What a parent records about a child. The child has an event of its own for the same fact.
ECHO = Q(kind__in=[EventKind.LEFT, EventKind.DELETED, EventKind.RESTORED]) & ~Q(child=F("item_id"))


@dataclass(frozen=True, slots=True)
class Scope:
    """The events that one page of history draws on."""

    user: User
    events: QuerySet[Event]
    schemas: list[Schema]
    item: WorkItem | None = None
    is_subtree: bool = False
    names_items: bool = True


def of_item(user: User, item_id: int, *, below: bool = False) -> Scope:
    item, _ = fetch(user, item_id, SEE_HISTORY)
    schemas = [schema_of(item.app)]
    events = visible_events(user, schemas)
    if not below:
        return Scope(user, events.filter(item=item), schemas, item)
    child_is_within = Exists(Ancestry.objects.filter(ancestor=item, descendant=OuterRef("child")))
    events = events.filter(item_id__in=tree.subtree_ids(item.pk)).exclude(ECHO & child_is_within)
    return Scope(user, events, schemas, item, is_subtree=True)


def of_installation(user: User) -> Scope:
    """The history of everything, for an enterprise admin.

    Of an item in the trash, only its deletion shows. Its other events show again once it is purged.
    """
    require_enterprise_admin(user)
    schemas = [schema_of(app) for app in App.objects.all()]
    trashed = WorkItem.with_trashed.filter(deletion__isnull=False)
    own = trashed.filter(pk=OuterRef("item_id"))
    top_level_deletion = Q(kind=EventKind.DELETED, child=F("item_id")) & Exists(own.filter(parent=None))
    events = visible_events(user, schemas).filter(top_level_deletion | ~Exists(own))
    return Scope(user, events.exclude(ECHO & ~Exists(trashed.filter(pk=OuterRef("child")))), schemas)


def of_app(user: User, app_id: int) -> Scope:
    """The history of an app's configuration and admins.

    It mentions no item, since being an app admin opens none.
    """
    app = configurable_apps(user).filter(pk=app_id).first() if app_id <= LARGEST_ID else None
    if app is None:
        raise NotFound("This app does not exist, or you are not one of its admins.")
    itemless = Event.objects.filter(item=None).alias(app=id_in_data("app"))
    of_this_app = Exists(itemless.filter(change=OuterRef("change_id"), app=app.pk))
    about_roles = Q(kind__in=[EventKind.ROLE_DEFINED, EventKind.ROLE_ENABLED]) & of_this_app
    changes = Change.objects.filter(action__in=[Action.CONFIGURE, Action.STANDING, Action.HANDOVER])
    events = itemless.filter(Q(app=app.pk) | about_roles, change__in=changes)
    return Scope(user, events, [schema_of(app)], names_items=False)


def of_group(user: User, group_id: int) -> Scope:
    """What happened to the group itself, and to its roles on items that the user can read."""
    group = fetch_group(user, group_id, deleted=True)
    readable = WorkItem.objects.filter(reaches(user, OuterRef("pk")), pk=OuterRef("item_id"))
    events = Event.objects.filter(Q(item=None) | Q(finds(readable)), group=group)
    return Scope(user, events, [schema_of(app) for app in App.objects.all()])


def last_change_ids(user: User, items: Collection[WorkItem]) -> dict[int, int]:
    """For each item, the newest change in its history as the user sees it. A guest sees none."""
    if user.is_guest or not items:
        return {}
    schemas = [schema_of(app) for app in App.objects.filter(id__among={item.app_id for item in items})]
    newest = visible_events(user, schemas).filter(item=OuterRef("pk")).values("item")
    readable = WorkItem.objects.filter(reaches(user, OuterRef("pk")), id__among=[item.pk for item in items])
    rows = readable.annotate(last=newest.annotate(last=Max("change_id")).values("last"))
    return {item_id: last for item_id, last in rows.values_list("pk", "last") if last}


def id_in_data(key: str) -> Cast:
    return Cast(KT(f"data__{key}"), BigIntegerField())


def visible_events(user: User, schemas: Iterable[Schema]) -> QuerySet[Event]:
    """Every event but those about an attribute that is deleted, or hidden from the user on that item now."""
    seen = ~Q(kind=EventKind.VALUE_SET)
    for schema in schemas:
        alike: dict[tuple[Gate, ...], list[Attribute]] = {}
        for attribute in schema.attributes.values():
            alike.setdefault(tuple(schema.gates.get(attribute.pk, ())), []).append(attribute)
        for gates, attributes in alike.items():
            these = Q(attribute__in=[attribute.pk for attribute in attributes])
            item = WorkItem.objects.filter(visible_where(user, schema, attributes[0]), pk=OuterRef("item_id"))
            seen |= these & Q(Exists(item)) if gates else these
    return Event.objects.alias(attribute=id_in_data("attribute"), child=id_in_data("child")).filter(seen)
