"""Reads a subtree and every role that reaches it, in a fixed number of queries."""

from collections import defaultdict
from dataclasses import dataclass, field

from participants.keys import keyed
from participants.models import Assignment, User
from participants.people import Directory, Participant
from participants.reasons import Reason, RoleOnItem, as_told, source_of
from workitems import tree
from workitems.access import breadcrumb, fetch
from workitems.errors import LimitExceeded, NotFound
from workitems.models import Role, WorkItem
from workitems.rights import MANAGE_ROLES, Right
from workitems.schema import Schema, schema_of
from workitems.sorting import sort_key

MOST_ITEMS = 250_000


@dataclass(slots=True, eq=False)
class Place:
    """An item in the outline. Its subtree is the `size` places from `at` on."""

    id: int
    name: str
    parent: "Place | None" = field(default=None, repr=False)
    depth: int = 0
    at: int = 0
    size: int = 1

    def contains(self, other: "Place") -> bool:
        return self.at <= other.at < self.at + self.size


@dataclass(frozen=True, slots=True)
class Source:
    """A role and where it is held. Of those on items hidden from the reviewer, only the right is kept."""

    right: Right
    role: Role | None = None
    place: Place | None = None

    def __str__(self) -> str:
        return source_of(self.role, self.place.name if self.place else "")

    @property
    def level(self) -> int:
        return self.right.level or 0

    @property
    def label(self) -> str:
        return str((self.right.level or Right.NONE).label)


@dataclass(frozen=True, slots=True)
class Survey:
    """`held` has the roles within the subtree in outline order, and `above` the others from the top down."""

    item: WorkItem
    path: list[WorkItem]
    schema: Schema
    places: list[Place]
    held: dict[Participant, dict[Place, list[Source]]]
    above: dict[Participant, list[Source]]

    @property
    def users(self) -> list[Participant]:
        """By name. Open resources open nothing, so they are not among them."""
        users = (who for who in self.held.keys() | self.above.keys() if not who.is_open_resource)
        return sorted(users, key=lambda who: (sort_key(who.name), who.key))


def survey(reviewer: User, item_id: int) -> Survey:
    item, _ = fetch(reviewer, item_id, MANAGE_ROLES)
    schema, path, places = schema_of(item.app), breadcrumb(reviewer, item), _outline(item)
    columns = ("item", "item__template", "role")
    within = list(keyed(Assignment.objects.filter(item_id__each_of=tree.subtree_ids(item.pk)), *columns))
    lineage = tree.lineage_ids(item.pk).filter(depth__gt=0)
    higher = list(keyed(Assignment.objects.filter(item_id__in=lineage, user__is_active=True), *columns))
    directory = Directory(key for key, *_ in (*within, *higher))

    # A role on an item or of a kind that arrived between two of these queries waits for the next review.
    by_id = {place.id: place for place in places}
    within = [row for row in within if row[1] in by_id and row[3] in schema.roles]
    held: dict[Participant, dict[Place, list[Source]]] = defaultdict(dict)
    for key, place_id, template_id, role_id in sorted(
        within, key=lambda row: (by_id[row[1]].at, schema.roles[row[3]].position, row[3])
    ):
        source = Source(schema.right_of(template_id, role_id), schema.roles[role_id], by_id[place_id])
        held[directory[key]].setdefault(by_id[place_id], []).append(source)

    inherited: dict[Participant, list[RoleOnItem]] = defaultdict(list)
    for key, place_id, template_id, role_id in higher:
        if right := schema.right_of(template_id, role_id):
            inherited[directory[key]].append(RoleOnItem(place_id, schema.roles[role_id], right))
    return Survey(item, path, schema, places, dict(held), _sources_above(inherited, path))


def _sources_above(
    inherited: dict[Participant, list[RoleOnItem]], path: list[WorkItem]
) -> dict[Participant, list[Source]]:
    """From the top down, so the hidden come first."""
    readable = {one.pk: one for one in path}
    places = {one.pk: Place(one.pk, one.name, at=at - len(path)) for at, one in enumerate(path)}

    def source(reason: Reason) -> Source:
        return Source(reason.right, reason.role, places[reason.item.pk] if reason.item else None)

    def position(one: Source) -> tuple[int, int]:
        return (one.place.at, one.role.pk) if one.place and one.role else (-len(path) - 1, 0)

    return {
        who: sorted(map(source, as_told(held, readable)), key=position) for who, held in inherited.items()
    }


def _outline(item: WorkItem) -> list[Place]:
    subtree = WorkItem.objects.filter(pk__each_of=tree.subtree_ids(item.pk))
    rows = list(subtree.values_list("pk", "parent_id", "name")[: MOST_ITEMS + 1])
    if len(rows) > MOST_ITEMS:
        raise LimitExceeded(f"A review takes {MOST_ITEMS:,} items at most. Review one branch at a time.")
    children = defaultdict(list)
    for pk, parent_id, name in sorted(rows, reverse=True):
        children[None if pk == item.pk else parent_id].append(Place(pk, name))
    places: list[Place] = []
    waiting = children[None]
    if not waiting:
        raise NotFound
    while waiting:
        place = waiting.pop()
        place.at = len(places)
        places.append(place)
        for child in children.get(place.id, ()):
            child.parent, child.depth = place, place.depth + 1
            waiting.append(child)
    for place in reversed(places):
        if place.parent:
            place.parent.size += place.size
    return places
