"""The names that a page of history may use, read in a fixed number of queries."""

from collections import Counter
from collections.abc import Collection

from participants.history.choices import ChoiceRenames
from participants.history.scopes import Scope
from participants.keys import ParticipantKey, named_in
from participants.models import Change, Event, EventKind
from participants.people import Directory
from participants.requests.sentences import requests_in
from workitems.access import access_to_each, readable_among
from workitems.models import WorkItem

ITEM_KEYS = {
    EventKind.CREATED: ["parent"],
    EventKind.MOVED: ["old", "new"],
    EventKind.LEFT: ["child"],
    EventKind.DELETED: ["child"],
    EventKind.RESTORED: ["child"],
}


class Names:
    """The names of the people, roles and items that some events mention, as far as the reader may know.

    An item that is in none of `readable`, `restorable` and `purged` is never named.
    """

    def __init__(self, scope: Scope, changes: Collection[Change], events: Collection[Event]) -> None:
        self.here = scope.item
        actors = [ParticipantKey.of_user(change.actor_id) for change in changes if change.actor_id]
        self.people = Directory([*actors, *(key for event in events for key in named_in(event))])
        self.requests = requests_in(events)
        self.apps = {schema.app.pk: schema.app.name for schema in scope.schemas}
        self.templates = {pk: one for schema in scope.schemas for pk, one in schema.templates.items()}
        self.attributes = {pk: one for schema in scope.schemas for pk, one in schema.attributes.items()}
        valued = [event for event in events if event.kind == EventKind.VALUE_SET]
        self.choices = ChoiceRenames.among(
            (self.attributes[event.data["attribute"]] for event in valued), [e.change_id for e in valued]
        )
        self.roles = {pk: role.name for schema in scope.schemas for pk, role in schema.roles.items()}
        if deleted := {event.role_id for event in events if event.role_id} - self.roles.keys():
            defined = Event.objects.filter(item=None, kind=EventKind.ROLE_DEFINED, role_id__among=deleted)
            self.roles |= {one.role_id: one.data["name"] for one in defined.order_by("pk") if one.role_id}

        item_ids = _item_ids(changes, events) if scope.names_items else set()
        access = access_to_each(scope.user, item_ids, trashed=True)
        stored = WorkItem.with_trashed.filter(id__among=item_ids).only("name", "parent_id", "deletion_id")
        self.readable = {item.pk: item for item in stored if not item.deletion_id and access[item.pk].level}
        # Plans repeat their milestones' names, so where two items share one, the parent tells them apart.
        uses = Counter(item.name for item in self.readable.values())
        twins = {
            pk: item.parent_id for pk, item in self.readable.items() if item.parent_id and uses[item.name] > 1
        }
        parents = readable_among(scope.user, set(twins.values()))
        self.told_apart_by = {pk: parents[above].name for pk, above in twins.items() if above in parents}
        tops = stored.filter(deleted_as__isnull=False)
        self.restorable = {item.pk: item for item in tops if access[item.pk].can_delete}
        self.purged: dict[int | None, str] = {}
        if scope.user.is_superuser and (gone := item_ids - {item.pk for item in stored}):
            purges = Event.objects.filter(item_id__among=gone, kind=EventKind.PURGED)
            self.purged = {event.item_id: event.data["name"] for event in purges}


def _item_ids(changes: Collection[Change], events: Collection[Event]) -> set[int]:
    mentioned = [event.data[key] for event in events for key in ITEM_KEYS.get(EventKind(event.kind), ())]
    own = [event.item_id for event in events] + [change.item_id for change in changes]
    return {item_id for item_id in (*mentioned, *own) if item_id}
