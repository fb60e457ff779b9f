"""Who takes part in an item: directly, from above, and further down."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from django.db.models import Case, Count, Q, QuerySet, When
from django.db.models.functions import Coalesce

from participants.addresses import stored_form
from participants.held import with_users
from participants.keys import COLUMNS, RELATIONS, ParticipantKey
from participants.models import Assignment, User
from participants.people import Directory, Participant
from participants.reasons import Reason, RoleOnItem, as_told
from workitems import tree
from workitems.access import breadcrumb
from workitems.models import AccessLevel, Grant, WorkItem
from workitems.schema import Schema, schema_of
from workitems.text import fold, one_line

# Sorts assignments by their participants' names.
BY_NAME = Coalesce(*(f"{relation}__sort_name" for relation in RELATIONS))


def higher_access(user: User, level: int, item: WorkItem, their_reasons: Sequence[Reason]) -> str:
    """What to say beside a role of this level on the item, if the user really has more. Otherwise empty."""
    if not user.is_active or level == AccessLevel.ADMIN:
        return ""
    above = next((reason for reason in their_reasons if reason.item != item), None)
    if user.is_superuser and not (above and above.level == AccessLevel.ADMIN):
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
    return (
        users
        | Q(open_resource__folded_name__contains=name)
        | Q(group__folded_name__contains=name.removeprefix("@"))
    )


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
    """The users who hold no role on the item and inherit access to it."""
    above = Grant.objects.filter(content_object_id__in=tree.lineage_ids(item.pk).filter(depth__gt=0))
    here = Grant.objects.filter(content_object_id=item.pk)
    users = User.objects.filter(pk__in=above.values("user_id"), is_active=True)
    if name := fold(one_line(text)):
        users = users.filter(Q(folded_name__contains=name) | Q(email__contains=stored_form(text)))
    return users.exclude(pk__in=here.values("user_id")).order_by("sort_name", "pk")


def reasons(schema: Schema, path: Sequence[WorkItem], user_ids: Collection[int]) -> dict[int, list[Reason]]:
    """Why each user can open the last item of `path`, which is all that the viewer can read of its lineage.

    The strongest reason comes first, and among equals the nearest.
    """
    readable = {item.pk: item for item in path}
    distance = {item.pk: at for at, item in enumerate(reversed(path))}
    rows = with_users(Assignment.objects.filter(item_id__in=tree.lineage_ids(path[-1].pk)), among=user_ids)
    held: dict[int, list[RoleOnItem]] = {user_id: [] for user_id in user_ids}
    columns = ("holder_id", "item", "item__template", "role")
    for user_id, item_id, template_id, role_id in rows.values_list(*columns):
        right = schema.right_of(template_id, role_id)
        held[user_id].append(RoleOnItem(item_id, schema.roles.get(role_id), right))
    for some in held.values():
        some.sort(key=lambda one: (distance.get(one.item_id, len(path)), -one.right))
    return {user_id: as_told(some, readable) for user_id, some in held.items()}


def reasons_from_above(viewer: User, item: WorkItem, who: Participant) -> list[Reason]:
    """What would still let someone open the item without any role on it."""
    if not (who.id and who.email and who.is_active):
        return []
    found = reasons(schema_of(item.app), [*breadcrumb(viewer, item), item], [who.id])[who.id]
    return [reason for reason in found if reason.item != item]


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
