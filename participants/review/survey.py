"""Reads a subtree and every role that reaches it, in a fixed number of queries."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo

from participants.ends import instants, wording
from participants.groups.membership import member_ids
from participants.keys import ParticipantKey, ParticipantKind, keyed
from participants.models import Assignment, User
from participants.people import Directory, Participant
from participants.reasons import Reason, RoleOnItem, as_member_of, as_told, source_of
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
    """An item in the reviewed outline. `at` is its position, and `size` counts its subtree with it."""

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
    group: Participant | None = None
    until: datetime | None = None

    def __str__(self) -> str:
        return self.plain + self.through + self.ending

    @property
    def plain(self) -> str:
        return source_of(self.role, self.place.name if self.place else "")

    @property
    def ending(self) -> str:
        return f", {wording.lasting(self.until)}" if self.until else ""

    @property
    def through(self) -> str:
        return as_member_of(self.group) if self.group else ""

    @property
    def level(self) -> int:
        return self.right.level or 0

    @property
    def label(self) -> str:
        return str((self.right.level or Right.NONE).label)


@dataclass(frozen=True, slots=True)
class Survey:
    """A subtree and every role that reaches it: what the review is drawn from.

    `held` has the roles within the subtree in outline order, and `above` the inherited ones from the top
    down. A group's roles are in `held` only once, and `groups` says who its members are. The few that are in
    `above` are repeated for each member.
    """

    item: WorkItem
    path: list[WorkItem]
    schema: Schema
    places: list[Place]
    held: dict[Participant, dict[Place, list[Source]]]
    above: dict[Participant, list[Source]]
    # Each active user's groups by name, among those with a role that the reviewer sees.
    groups: dict[Participant, list[Participant]] = field(default_factory=dict)
    # The right and end of each role on a hidden item. They are never shown: `above` has one line for all.
    hidden: dict[Participant, list[Source]] = field(default_factory=dict)
    # The reviewer's.
    zone: tzinfo = UTC

    @property
    def users(self) -> list[Participant]:
        """The users with a role, by name. Open resources give no access, so they are left out."""
        everyone = self.held.keys() | self.above.keys() | self.groups.keys()
        return sorted((who for who in everyone if who.is_user), key=_by_name)

    @property
    def members(self) -> dict[Participant, list[Participant]]:
        """Each group's members, both in the order of their names."""
        members = defaultdict(list)
        for who in sorted(self.groups, key=_by_name):
            for group in self.groups[who]:
                members[group].append(who)
        return {group: members[group] for group in sorted(members, key=_by_name)}

    def holders_for(self, who: Participant) -> list[Participant]:
        """The participant and their groups: the keys of `held` whose roles count for them."""
        return [who, *self.groups.get(who, ())]

    def roles_on(self, place: Place, who: Participant) -> list[Source]:
        return [one for holder in self.holders_for(who) for one in self.held.get(holder, {}).get(place, ())]


def _by_name(who: Participant) -> tuple[str, str]:
    return sort_key(who.name), who.key


def survey(reviewer: User, item_id: int) -> Survey:
    item, _ = fetch(reviewer, item_id, MANAGE_ROLES)
    schema, path, places = schema_of(item.app), breadcrumb(reviewer, item), _outline(item)
    columns = ("item", "item__template", "role", "until")
    within = list(keyed(Assignment.objects.filter(item_id__each_of=tree.subtree_ids(item.pk)), *columns))
    lineage = tree.lineage_ids(item.pk).filter(depth__gt=0)
    higher = list(keyed(Assignment.objects.filter(item_id__in=lineage), *columns))
    directory, members = _participants({key for key, *_ in (*within, *higher)})

    # A role on an item or of a kind that arrived between two of these queries waits for the next review.
    by_id = {place.id: place for place in places}
    within = [row for row in within if row[1] in by_id and row[3] in schema.roles]
    held: dict[Participant, dict[Place, list[Source]]] = defaultdict(dict)
    for key, place_id, template_id, role_id, until in sorted(
        within, key=lambda row: (by_id[row[1]].at, schema.roles[row[3]].position, row[3])
    ):
        who, place, right = directory[key], by_id[place_id], schema.right_of(template_id, role_id)
        source = Source(right, schema.roles[role_id], place, who if who.is_group else None, until)
        held[who].setdefault(place, []).append(source)

    inherited: dict[Participant, list[RoleOnItem]] = defaultdict(list)
    readable = {one.pk for one in path}
    for key, place_id, template_id, role_id, until in higher:
        who, right = directory[key], schema.right_of(template_id, role_id)
        if right and who.is_active and not who.is_open_resource:
            role = RoleOnItem(place_id, schema.roles[role_id], right, who if who.is_group else None, until)
            # That a group holds a role on a hidden item is hidden too. Its members show only the level.
            for one in [*([who] if who.is_user or place_id in readable else []), *members.get(who, ())]:
                inherited[one].append(role)

    groups = defaultdict(list)
    for group in sorted(members.keys() & (held.keys() | inherited.keys()), key=_by_name):
        for member in members[group]:
            groups[member].append(group)
    above = _sources_above(inherited, path)
    hidden = {
        who: [Source(role.right, until=role.until) for role in roles if role.item_id not in readable]
        for who, roles in inherited.items()
    }
    zone = instants.zone_of(reviewer)
    return Survey(item, path, schema, places, dict(held), above, dict(groups), hidden, zone)


def _participants(keys: set[ParticipantKey]) -> tuple[Directory, dict[Participant, list[Participant]]]:
    """Look up the participants by key, and the active members of each group among them."""
    ids = member_ids([key.id for key in keys if key.kind is ParticipantKind.GROUP])
    directory = Directory(keys.union(map(ParticipantKey.of_user, set().union(*ids.values()))))
    return directory, {
        directory[key]: [who for who in map(directory.user, ids[key.id]) if who.is_active]
        for key in keys
        if key.kind is ParticipantKind.GROUP
    }


def _sources_above(
    inherited: dict[Participant, list[RoleOnItem]], path: list[WorkItem]
) -> dict[Participant, list[Source]]:
    """Each participant's inherited roles from the top down, so those on hidden items come first."""
    readable = {one.pk: one for one in path}
    places = {one.pk: Place(one.pk, one.name, at=at - len(path)) for at, one in enumerate(path)}

    def source(reason: Reason) -> Source:
        place = places[reason.item.pk] if reason.item else None
        return Source(reason.right, reason.role, place, reason.group, reason.until)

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
