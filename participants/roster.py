"""Who takes part in an item: directly, from above, and further down."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from django.db.models import Case, Count, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce

from participants import mentions
from participants.addresses import stored_form
from participants.held import with_users
from participants.keys import COLUMNS, RELATIONS, ParticipantKey
from participants.models import Assignment, Group, User
from participants.participant_rows import PARTICIPANT_COLUMNS, participant_in
from participants.people import Directory, Participant
from participants.reasons import Reason, RoleOnItem, as_told
from participants.user_rows import UserRow
from workitems import tree
from workitems.access import breadcrumb
from workitems.built_once import built_once
from workitems.models import AccessLevel, Grant, WorkItem
from workitems.schema import Schema, schema_of
from workitems.sql import finds
from workitems.text import fold, one_line

# Sorts assignments by their participants' names.
BY_NAME = Coalesce(*(f"{relation}__sort_name" for relation in RELATIONS))
ROLE_COLUMNS = ("group", "group__name", "item", "item__template", "role", "until")

ReasonsById = dict[int, list[Reason]]


def higher_access(
    user: User | UserRow | None, level: int, item: WorkItem, their_reasons: Sequence[Reason]
) -> str:
    """What to say beside a role of this level on the item, if the user really has more. Otherwise empty.

    Without a user, the reasons are a group's.
    """
    if (user and not user.is_active) or level == AccessLevel.ADMIN:
        return ""
    above = next((reason for reason in their_reasons if not reason.is_own_role_on(item)), None)
    if user and user.is_superuser and not (above and above.level == AccessLevel.ADMIN):
        return "Has Admin as an enterprise admin"
    if above is None or above.level is None or above.level <= level:
        return ""
    return above.summary


def participant_of(assignment: Assignment) -> Participant:
    """An assignment annotated with `has_namesake` passes that on."""
    if assignment.user:
        who = Participant.of_user(assignment.user)
        return replace(who, has_namesake=True) if getattr(assignment, "has_namesake", False) else who
    if assignment.group:
        return Participant.of_group(assignment.group)
    assert assignment.open_resource
    return Participant.of_open_resource(assignment.open_resource)


def named(text: str) -> Q:
    """A filter on assignments, by a part of the participant's name or address."""
    if not (name := fold(one_line(text))):
        return Q()
    users = Q(user__folded_name__contains=name) | Q(user__email__contains=stored_form(text))
    groups = Q(group__folded_name__contains=mentions.as_searched(name))
    return users | groups | Q(open_resource__folded_name__contains=name)


def user_named(text: str) -> Q:
    """The same as a filter on users."""
    name = fold(one_line(text))
    return Q(folded_name__contains=name) | Q(email__contains=stored_form(text)) if name else Q()


def holders(item: WorkItem, schema: Schema, text: str = "") -> QuerySet[Assignment]:
    """The item's own assignments, in the template's order of roles and then by name."""
    role_ids = [role.pk for role in schema.roles_on(item.template_id)]
    return in_order_of_roles(item.pk, role_ids).filter(named(text)).select_related(*RELATIONS)


def in_order_of_roles(item_id: int, role_ids: Sequence[int]) -> QuerySet[Assignment]:
    return Assignment.objects.filter(item=item_id).order_by(_place_among(role_ids), BY_NAME, "pk")


def _place_among(role_ids: Sequence[int]) -> Case:
    """Sorts assignments in this order of their roles."""
    return Case(*(When(role=role_id, then=at) for at, role_id in enumerate(role_ids)))


def faces(item: WorkItem, schema: Schema, most: int = 4) -> tuple[list[Participant], int]:
    """The first few of the item's own participants, and how many more there are."""
    role_ids = tuple([role.pk for role in schema.roles_on(item.template_id)])
    rows = _first_assignments(item.pk, role_ids=role_ids, most=most * len(role_ids))
    first = list(dict.fromkeys([row[1:] for row in rows]))[:most]
    total = rows[0][0] if rows else 0
    return [participant_in(item.app_id, columns) for columns in first], total - len(first)


@built_once
def _first_assignments(item_id: int, *, role_ids: tuple[int, ...], most: int) -> QuerySet[Assignment, Any]:
    """Each row starts with the number of all the item's participants."""
    participants: Any = sum((Count(column, distinct=True) for column in COLUMNS), Value(0))
    total = Assignment.objects.filter(item=item_id).values("item").annotate(total=participants)
    rows = in_order_of_roles(item_id, role_ids)
    return rows.values_list(Subquery(total.values("total")), *PARTICIPANT_COLUMNS)[:most]


def visible_to(item: WorkItem, text: str = "") -> QuerySet[User]:
    """The users who hold no role on the item themselves, and have access from above or through a group."""
    return inheriting(item.pk).filter(user_named(text))


def inheriting(item_id: int) -> QuerySet[User]:
    """The item's own users, who may be thousands, are never read."""
    above = Q(item_id__each_of=tree.lineage_ids(item_id).filter(depth__gt=0))
    giving = Assignment.objects.filter(above | Q(item=item_id, user=None))
    here = Grant.objects.filter(content_object_id=item_id, user=OuterRef("pk"))
    # From the holders, or for a sorted page PostgreSQL may go through every user to find a few.
    holder_ids = with_users(giving).values("holder_id")
    users = User.objects.filter(~Q(finds(here)), pk__each_of=holder_ids, is_active=True)
    return users.order_by("sort_name", "pk")


def reasons(
    schema: Schema, path: Sequence[WorkItem], user_ids: Collection[int], *, to_guest: bool = False
) -> dict[int, list[Reason]]:
    """Why each user can open the last item of `path`, which is all that the viewer can read of its lineage.

    The strongest reason comes first. Among equals it is the one that lasts longest, then the nearest, and
    one's own before a group's.
    """
    return reasons_of_users_and_groups(schema, path, user_ids, (), to_guest=to_guest)[0]


def reasons_of_users_and_groups(
    schema: Schema,
    path: Sequence[WorkItem],
    user_ids: Collection[int],
    group_ids: Collection[int],
    *,
    to_guest: bool = False,
) -> tuple[ReasonsById, ReasonsById]:
    """As `reasons`, and in the same query those of the roles that these groups hold."""
    of_users: dict[int, list[RoleOnItem]] = {pk: [] for pk in user_ids}
    of_groups: dict[int, list[RoleOnItem]] = {pk: [] for pk in group_ids}
    groups: dict[int, Participant] = {}
    rows = _roles_on_lineage(path[-1].pk, user_ids, group_ids or None)
    for user_id, group_id, group_name, item_id, template_id, role_id, until in rows:
        role, right = schema.roles.get(role_id), schema.right_of(template_id, role_id)
        if user_id is None:
            of_groups[group_id].append(RoleOnItem(item_id, role, right, None, until))
            continue
        if group_id and group_id not in groups:
            groups[group_id] = Participant.of_group(Group(pk=group_id, name=group_name))
        of_users[user_id].append(RoleOnItem(item_id, role, right, groups.get(group_id), until))
    return _told(path, of_users, to_guest), _told(path, of_groups, to_guest)


def reasons_of(
    viewer: User, item: WorkItem, participants: Collection[Participant]
) -> dict[Participant, list[Reason]]:
    """The reasons of the stored users and the groups among them. An open resource has no access."""
    users = {who.id: who for who in participants if who.id and who.is_user}
    groups = {who.id: who for who in participants if who.id and who.is_group}
    if not users and not groups:
        return {}
    schema, path = schema_of(item.app), [*breadcrumb(viewer, item), item]
    of_users, of_groups = reasons_of_users_and_groups(schema, path, users, groups, to_guest=viewer.is_guest)
    return {users[pk]: of_users[pk] for pk in users} | {groups[pk]: of_groups[pk] for pk in groups}


def reasons_from_above(viewer: User, item: WorkItem, who: Participant) -> list[Reason]:
    """What would still let someone open the item without any role of their own on it."""
    found = reasons_of(viewer, item, [who] if who.is_active else []).get(who, [])
    return [reason for reason in found if not reason.is_own_role_on(item)]


def _on_lineage(item_id: int) -> QuerySet[Assignment]:
    return Assignment.objects.filter(item_id__in=tree.lineage_ids(item_id))


@built_once
def _roles_on_lineage(
    item_id: int, user_ids: Collection[int], group_ids: Collection[int] | None
) -> QuerySet[Assignment, Any]:
    """Each row has a user's id and `ROLE_COLUMNS`. A row without a user is the group's own."""
    of_users = with_users(_on_lineage(item_id), among=user_ids).values_list("holder_id", *ROLE_COLUMNS)
    if group_ids is None:
        return of_users
    of_groups = _on_lineage(item_id).filter(group_id__among=group_ids).values_list("user", *ROLE_COLUMNS)
    return of_users.union(of_groups, all=True)


def _told(path: Sequence[WorkItem], held: dict[int, list[RoleOnItem]], to_guest: bool) -> ReasonsById:
    readable = {item.pk: item for item in path}
    distance = {item_id: at for at, item_id in enumerate(reversed(readable))}

    def order(one: RoleOnItem) -> tuple[float, int, int, str]:
        lasts = one.until.timestamp() if one.until else math.inf
        return -lasts, distance.get(one.item_id, len(path)), -one.right, one.group.name if one.group else ""

    return {pk: as_told(sorted(some, key=order), readable, to_guest=to_guest) for pk, some in held.items()}


def further_down(item: WorkItem, text: str = "") -> QuerySet[Assignment, tuple[Any, ...]]:
    """Those with roles below the item and none on it, as ids and a count. Open resources come first."""
    return counted_below(item.pk).filter(named(text))


def counted_below(item_id: int) -> QuerySet[Assignment, tuple[Any, ...]]:
    here = Assignment.objects.filter(item=item_id)
    below = Assignment.objects.filter(item_id__each_of=tree.subtree_ids(item_id).filter(depth__gt=0))
    for column in COLUMNS:
        below = below.exclude(Q((f"{column}__in", here.exclude(Q((column, None))).values(column))))
    counted = below.values_list(*COLUMNS).annotate(roles=Count("*"))
    return counted.order_by(Case(When(open_resource=None, then=1), default=0), "-roles", *COLUMNS)


def with_participants(counts: Sequence[tuple[Any, ...]]) -> list[tuple[Participant, int]]:
    """Rows of `further_down`, with the participants in place of their ids."""
    by_key = {ParticipantKey.of_columns(ids): count for *ids, count in counts}
    directory = Directory(by_key)
    return [(directory[key], count) for key, count in by_key.items()]
