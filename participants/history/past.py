"""Who had access to an item at another moment: the present, rewound through the events since.

The earliest later event about a thing says what it was. The present is always read first, so a change
that commits in between is rewound like any other. Roles that have ended by that moment are then left
out, which is all that a moment in the future needs.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import Enum

from django.db.models import F, QuerySet

from participants.ends import wording
from participants.ends.instants import outlasts
from participants.history.scopes import SEE_HISTORY, id_in_data
from participants.keys import ParticipantKey, ParticipantKind, keyed
from participants.models import Assignment, Event, EventKind, Invitation, Membership, User
from participants.people import Directory, Participant
from participants.reasons import RoleOnItem, as_member_of, as_told, shortened_name, source_of
from workitems.access import fetch, readable_among
from workitems.models import AccessLevel, Ancestry, Role, WorkItem
from workitems.sorting import sort_key

# The ids of an item and a role, and the role's end.
HeldRole = tuple[int, int, datetime | None]


class Presence(Enum):
    PRESENT = "present"
    NOT_YET_CREATED = "not_yet_created"
    IN_TRASH = "in_trash"


@dataclass(frozen=True, slots=True)
class PastReason:
    """A role with the level and the end that it had then, and the group that it came through, if any.

    Where its item is hidden now, only the level is told.
    """

    level: AccessLevel
    role: Role | None = None
    item: WorkItem | None = None
    group: Participant | None = None
    until: datetime | None = None

    @property
    def source(self) -> str:
        return source_of(self.role, shortened_name(self.item)) + self.terms

    @property
    def by_way_of(self) -> str:
        return as_member_of(self.group) if self.group else ""

    @property
    def terms(self) -> str:
        """What follows the role and its item: the group, and the end."""
        return self.by_way_of + (f", {wording.lasting(self.until)}" if self.until else "")


@dataclass(frozen=True, slots=True)
class Holder:
    """Someone who had access at a past moment, and why.

    `who` is active or a guest as they were then. The strongest reason comes first, then the nearest.
    """

    who: Participant
    reasons: list[PastReason]

    @property
    def level(self) -> AccessLevel | None:
        """None for an open resource and for someone who was deactivated: their roles opened nothing."""
        return self.reasons[0].level if self.who.is_active and not self.who.is_open_resource else None


@dataclass(frozen=True, slots=True)
class PastAccess:
    """Who had access to an item at a past moment.

    `direct` held a role on the item itself. `inherited` is what Visible To would have listed.
    """

    item: WorkItem
    presence: Presence
    direct: list[Holder] = field(default_factory=list)
    inherited: list[Holder] = field(default_factory=list)


def as_of(user: User, item_id: int, at: datetime) -> PastAccess:
    """Who had access to the item at that moment. The user must be able to read it now, and be no guest."""
    item, _ = fetch(user, item_id, SEE_HISTORY)
    later = Event.objects.filter(change__at__gt=at).order_by("-change_id", "-pk")
    if later.filter(item=item, kind=EventKind.CREATED).exists():
        return PastAccess(item, Presence.NOT_YET_CREATED)
    lineage = _lineage(item.pk, later)
    if _any_in_trash(lineage, at):
        return PastAccess(item, Presence.IN_TRASH)
    held, roles = _held(lineage, later, at), _roles(item.app_id, later)
    groups = _groups_by_member([key for key in held if key.kind is ParticipantKind.GROUP], later)
    people = _standing(held.keys() | groups.keys(), later)
    readable = readable_among(user, lineage)
    past = PastAccess(item, Presence.PRESENT)
    for key, who in people.items():
        own = [(pk, roles[role_id], None, until) for pk, role_id, until in held.get(key, ())]
        shared = [
            (pk, roles[role_id], people[one], until)
            for one in groups.get(key, ())
            for pk, role_id, until in held[one]
        ]
        holder = Holder(who, _reasons([*own, *shared], lineage, readable))
        if any(pk == item.pk for pk, *_ in own):
            past.direct.append(holder)
        elif who.is_user and who.is_active:
            past.inherited.append(holder)
    for holders in (past.direct, past.inherited):
        holders.sort(key=lambda holder: (-(holder.level or 0), sort_key(holder.who.name), holder.who.key))
    return past


def _lineage(item_id: int, later: QuerySet[Event]) -> list[int]:
    """The item and its ancestors of that time, nearest first. Each move since costs two queries."""
    parents: dict[int, int | None] = {}
    lineage: list[int] = []
    step: int | None = item_id
    while step and step not in lineage:
        if step not in parents:
            links = Ancestry.with_trashed.filter(descendant=step)
            found = {step: None} | dict(links.values_list("ancestor_id", "ancestor__parent_id"))
            for event in later.filter(item_id__among=found, kind__in=[EventKind.MOVED, EventKind.PURGED]):
                assert event.item_id is not None
                found[event.item_id] = event.data["old" if event.kind == EventKind.MOVED else "parent"]
            parents = found | parents
        lineage.append(step)
        step = parents[step]
    return lineage


def _any_in_trash(item_ids: Collection[int], at: datetime) -> bool:
    events = Event.objects.filter(
        item_id__among=item_ids, kind__in=[EventKind.DELETED, EventKind.RESTORED], change__at__lte=at
    )
    own = events.alias(child=id_in_data("child")).filter(child=F("item_id")).order_by("change_id", "pk")
    return EventKind.DELETED in dict(own.values_list("item_id", "kind")).values()


def _held(
    item_ids: Collection[int], later: QuerySet[Event], at: datetime
) -> dict[ParticipantKey, list[HeldRole]]:
    """Each participant's roles at that moment, whether or not ended roles have been removed since."""
    stored = keyed(Assignment.with_ended.filter(item_id__among=item_ids), "item_id", "role_id", "until")
    ends = {(key, item_id, role_id): until for key, item_id, role_id, until in stored}
    kinds = [EventKind.ASSIGNED, EventKind.UNASSIGNED, EventKind.END_CHANGED, EventKind.ENDED]
    events = later.filter(item_id__among=item_ids, kind__in=kinds)
    for key, item_id, role_id, kind, until, old in keyed(
        events, "item_id", "role_id", "kind", "until", "old_until"
    ):
        if kind == EventKind.ASSIGNED:
            ends.pop((key, item_id, role_id), None)
        else:
            ends[key, item_id, role_id] = old if kind == EventKind.END_CHANGED else until
    held = defaultdict(list)
    for (key, item_id, role_id), until in ends.items():
        if outlasts(until, at):
            held[key].append((item_id, role_id, until))
    return dict(held)


def _groups_by_member(
    groups: Collection[ParticipantKey], later: QuerySet[Event]
) -> dict[ParticipantKey, list[ParticipantKey]]:
    """Which of these groups each user was in."""
    if not (by_id := {group.id: group for group in groups}):
        return {}
    pairs = set(Membership.objects.filter(group_id__among=by_id).values_list("group_id", "user_id"))
    events = later.filter(group_id__among=by_id, kind__in=[EventKind.MEMBER_ADDED, EventKind.MEMBER_REMOVED])
    for kind, group_id, user_id in events.values_list("kind", "group_id", "user_id").iterator():
        (pairs.discard if kind == EventKind.MEMBER_ADDED else pairs.add)((group_id, user_id))
    found = defaultdict(list)
    for group_id, user_id in sorted(pairs):
        found[ParticipantKey.of_user(user_id)].append(by_id[group_id])
    return dict(found)


def _roles(app_id: int, later: QuerySet[Event]) -> dict[int, Role]:
    roles = {role.pk: role for role in Role.objects.filter(app=app_id)}
    for role_id, data in later.filter(item=None, kind=EventKind.ROLE_DEFINED).values_list("role_id", "data"):
        if data["old"]:
            role = roles.setdefault(role_id, Role(pk=role_id, name=data["name"]))
            role.level, role.restricted = data["old"]["level"], data["old"]["restricted"]
    return roles


def _standing(keys: Collection[ParticipantKey], later: QuerySet[Event]) -> dict[ParticipantKey, Participant]:
    directory = Directory(keys)
    people = {key: directory[key] for key in keys}
    # A group that held a role was not deleted then, whatever has become of it since.
    people |= {key: replace(who, is_active=True) for key, who in people.items() if who.is_group}
    user_ids = [key.id for key in keys if key.kind is ParticipantKind.USER]
    events = later.filter(item=None, kind=EventKind.STANDING, user_id__among=user_ids)
    for key, data in keyed(events, "data"):
        who = people[key]
        if data["field"] in ("is_active", "is_guest"):
            people[key] = replace(who, **{data["field"]: data["old"]})
        elif data["field"] == "signed_up":
            people[key] = replace(who, invitation=Invitation.INVITED)
    return people


def _reasons(
    held: list[tuple[int, Role, Participant | None, datetime | None]],
    lineage: list[int],
    readable: dict[int, WorkItem],
) -> list[PastReason]:
    held = sorted(held, key=lambda one: (lineage.index(one[0]), one[1].position, one[1].pk))
    told = as_told((RoleOnItem.by_level(*one) for one in held), readable)
    return [PastReason(one.level, one.role, one.item, one.group, one.until) for one in told if one.level]
