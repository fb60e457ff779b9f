"""Who takes part in an item: directly, from above, and further down."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

from django.db.models import Case, Count, Q, QuerySet, When
from django.db.models.functions import Coalesce

from participants import mentions
from participants.addresses import stored_form
from participants.groups import membership
from participants.held import with_users
from participants.keys import COLUMNS, RELATIONS, ParticipantKey
from participants.models import Assignment, Group, User
from participants.people import Directory, Participant
from participants.reasons import Reason, RoleOnItem, as_told
from workitems import tree
from workitems.access import breadcrumb
from workitems.models import AccessLevel, Grant, WorkItem
from workitems.schema import Schema, schema_of
from workitems.text import fold, one_line

# Sorts assignments by their participants' names.
BY_NAME = Coalesce(*(f"{relation}__sort_name" for relation in RELATIONS))
ROLE_COLUMNS = ("item", "item__template", "role", "until")


def higher_access(user: User | None, level: int, item: WorkItem, their_reasons: Sequence[Reason]) -> str:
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


def holders(item: WorkItem, schema: Schema, text: str = "") -> QuerySet[Assignment]:
    """The item's own assignments, in the template's order of roles and then by name."""
    order = Case(*(When(role=role.pk, then=at) for at, role in enumerate(schema.roles_on(item.template_id))))
    assignments = Assignment.objects.filter(named(text), item=item).select_related(*RELATIONS)
    return assignments.order_by(order, BY_NAME, "pk")


def faces(item: WorkItem, schema: Schema, most: int = 4) -> tuple[list[Participant], int]:
    """The first few of the item's own participants, and how many more there are."""
    first = list(dict.fromkeys(map(participant_of, holders(item, schema)[: most * len(schema.roles)])))[:most]
    total = Assignment.objects.filter(item=item).values(*COLUMNS).distinct().count()
    return first, total - len(first)


def visible_to(item: WorkItem, text: str = "") -> QuerySet[User]:
    """The users who hold no role on the item themselves, and have access from above or through a group."""
    near = Assignment.objects.filter(item_id__in=tree.lineage_ids(item.pk))
    here = Grant.objects.filter(content_object_id=item.pk)
    users = User.objects.filter(membership.has_any(near), is_active=True)
    if name := fold(one_line(text)):
        users = users.filter(Q(folded_name__contains=name) | Q(email__contains=stored_form(text)))
    return users.exclude(pk__in=here.values("user_id")).order_by("sort_name", "pk")


def reasons(
    schema: Schema, path: Sequence[WorkItem], user_ids: Collection[int], *, to_guest: bool = False
) -> dict[int, list[Reason]]:
    """Why each user can open the last item of `path`, which is all that the viewer can read of its lineage.

    The strongest reason comes first. Among equals it is the one that lasts longest, then the nearest, and
    one's own before a group's.
    """
    rows = with_users(_on_lineage(path), among=user_ids)
    return _told(schema, path, user_ids, rows.values_list("holder_id", "group", *ROLE_COLUMNS), to_guest)


def reasons_of_groups(
    schema: Schema, path: Sequence[WorkItem], group_ids: Collection[int]
) -> dict[int, list[Reason]]:
    """As `reasons`, for the roles that groups hold."""
    if not group_ids:
        return {}
    rows = _on_lineage(path).filter(group_id__among=group_ids).values_list("group", *ROLE_COLUMNS)
    return _told(schema, path, group_ids, ((pk, None, *role) for pk, *role in rows), to_guest=False)


def reasons_of(
    viewer: User, item: WorkItem, participants: Collection[Participant]
) -> dict[Participant, list[Reason]]:
    """The reasons of the stored users and the groups among them. An open resource has no access."""
    users = {who.id: who for who in participants if who.id and who.is_user}
    groups = {who.id: who for who in participants if who.id and who.is_group}
    if not users and not groups:
        return {}
    schema, path = schema_of(item.app), [*breadcrumb(viewer, item), item]
    of_users = reasons(schema, path, list(users), to_guest=viewer.is_guest) if users else {}
    of_groups = reasons_of_groups(schema, path, list(groups))
    return {users[pk]: of_users[pk] for pk in users} | {groups[pk]: of_groups[pk] for pk in groups}


def reasons_from_above(viewer: User, item: WorkItem, who: Participant) -> list[Reason]:
    """What would still let someone open the item without any role of their own on it."""
    found = reasons_of(viewer, item, [who] if who.is_active else []).get(who, [])
    return [reason for reason in found if not reason.is_own_role_on(item)]


def _on_lineage(path: Sequence[WorkItem]) -> QuerySet[Assignment]:
    return Assignment.objects.filter(item_id__in=tree.lineage_ids(path[-1].pk))


def _told(
    schema: Schema,
    path: Sequence[WorkItem],
    holder_ids: Collection[int],
    rows: Iterable[Sequence[Any]],
    to_guest: bool,
) -> dict[int, list[Reason]]:
    """Each row has a holder's id, that of the group through which they have the role, and `ROLE_COLUMNS`."""
    rows, readable = list(rows), {item.pk: item for item in path}
    distance = {item.pk: at for at, item in enumerate(reversed(path))}
    group_ids = {row[1] for row in rows if row[1] and row[2] in readable}
    named = Group.objects.filter(id__among=group_ids) if group_ids else ()
    groups = {group.pk: Participant.of_group(group) for group in named}
    held: dict[int, list[RoleOnItem]] = {holder_id: [] for holder_id in holder_ids}
    for holder_id, group_id, item_id, template_id, role_id, until in rows:
        role, right = schema.roles.get(role_id), schema.right_of(template_id, role_id)
        held[holder_id].append(RoleOnItem(item_id, role, right, groups.get(group_id), until))

    def order(one: RoleOnItem) -> tuple[float, int, int, str]:
        lasts = one.until.timestamp() if one.until else math.inf
        return -lasts, distance.get(one.item_id, len(path)), -one.right, one.group.name if one.group else ""

    return {pk: as_told(sorted(some, key=order), readable, to_guest=to_guest) for pk, some in held.items()}


def further_down(item: WorkItem, text: str = "") -> QuerySet[Assignment, tuple[Any, ...]]:
    """Those with roles below the item and none on it, as ids and a count. Open resources come first."""
    here = Assignment.objects.filter(item=item)
    below = Assignment.objects.filter(named(text), item_id__each_of=tree.subtree_ids(item.pk))
    for column in COLUMNS:
        below = below.exclude(Q((f"{column}__in", here.exclude(Q((column, None))).values(column))))
    counted = below.values_list(*COLUMNS).annotate(roles=Count("*"))
    return counted.order_by(Case(When(open_resource=None, then=1), default=0), "-roles", *COLUMNS)


def with_participants(counts: Sequence[tuple[Any, ...]]) -> list[tuple[Participant, int]]:
    """Rows of `further_down`, with the participants in place of their ids."""
    by_key = {ParticipantKey.of_columns(ids): count for *ids, count in counts}
    directory = Directory(by_key)
    return [(directory[key], count) for key, count in by_key.items()]
