"""What joining or leaving a group means for people, shown before it happens."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from participants import effects
from participants.effects import Effect, Rights
from participants.groups.plans import MemberPlan, live_roles
from participants.held import with_users
from participants.models import Assignment, Group, User
from participants.people import Participant, users_to_name
from participants.plans import holdings_of
from participants.previews import Excerpt, to_be_mailed
from workitems.models import App
from workitems.rights import Right
from workitems.schema import schema_of

# Counting one person's access takes time in proportion to the group's roles.
MOST_COUNTED = 20


@dataclass(frozen=True, slots=True)
class GroupPreview:
    """What the page shows before members are added or removed.

    `effects` covers the first few people, and `uncounted` says how many more there are. `guests` are the
    guests among those who join.
    """

    roles: Excerpt
    effects: list[Effect]
    uncounted: int
    mailed: list[Participant]
    guests: list[Participant]


def of_members(user: User, plan: MemberPlan) -> GroupPreview:
    """The preview of a change of members.

    The user must be allowed to make it, and so can read each item where the group holds a role.
    """
    held = holdings_of(Participant.of_group(plan.group), live_roles(plan.group))
    counted = [*plan.add, *plan.remove][:MOST_COUNTED]
    return GroupPreview(
        Excerpt.of(held),
        _effects(plan.group, counted, plan.add[:MOST_COUNTED]) if held else [],
        len(plan.add) + len(plan.remove) - len(counted) if held else 0,
        to_be_mailed(plan.add, user) if held else [],
        [who for who in plan.add if who.is_guest],
    )


def of_deletion(user: User, group: Group) -> GroupPreview:
    """The preview of deleting a group, for an enterprise admin: the same as removing every member."""
    members = users_to_name().filter(memberships__group=group, is_active=True).order_by("sort_name", "pk")
    return of_members(user, MemberPlan(group, remove=[Participant.of_user(member) for member in members]))


def _effects(group: Group, people: list[Participant], joining: Collection[Participant]) -> list[Effect]:
    """Each person's access with this group and without it, given all the other roles that they have."""
    schemas = {pk: schema for schema in map(schema_of, App.objects.all()) for pk in schema.roles}
    columns = ("item_id", "item__template_id", "role_id")

    def raise_to(rights: dict[int, Right], item_id: int, template_id: int, role_id: int) -> None:
        rights[item_id] = max(
            rights.get(item_id, Right.NONE), schemas[role_id].right_of(template_id, role_id)
        )

    given: dict[int, Right] = {}
    for row in live_roles(group).values_list(*columns):
        raise_to(given, *row)
    otherwise: dict[int | None, dict[int, Right]] = defaultdict(dict)
    others = Assignment.objects.filter(item__deletion__isnull=True).exclude(group=group)
    theirs = with_users(others, among=[who.id for who in people if who.id])
    for user_id, *row in theirs.values_list("holder_id", *columns):
        raise_to(otherwise[user_id], *row)
    before: Rights = {}
    after: Rights = {}
    for who in people:
        outside = otherwise[who.id]
        inside = outside | {pk: max(right, outside.get(pk, Right.NONE)) for pk, right in given.items()}
        before[who], after[who] = (outside, inside) if who in joining else (inside, outside)
    return effects.compare(None, ({}, before), ({}, after))
