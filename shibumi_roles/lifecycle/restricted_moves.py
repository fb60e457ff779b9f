"""What a move means for restricted roles.

Roles reach every descendant, so an item that is moved under a holder of Finance shows them its Finance tabs,
though no holder of Finance gave them the role. The mover may not gain a role in that way. Where someone
else does, the move goes through and is made known.
"""

from collections.abc import Collection
from dataclasses import dataclass

from participants.held import NO_ROLES, held_roles, with_users
from participants.models import Assignment, Group, User
from participants.people import Participant, users_to_name
from workitems import tree
from workitems.access import access_to_each
from workitems.errors import Forbidden
from workitems.models import Role, WorkItem
from workitems.schema import Schema, grouped


@dataclass(frozen=True, slots=True)
class NewHolders:
    """A restricted role that a move extends to the item, for people who did not have it there.

    `names` has a group in place of its members. It leaves out those who hold the role on items hidden from
    the mover, and is empty for a guest.
    """

    role: Role
    names: list[str]
    has_unnamed: bool


def require_no_gain(user: User, schema: Schema, item: WorkItem, parent: WorkItem) -> None:
    """Refuse a move that gives the mover a restricted role on the item.

    Otherwise whoever holds such a role anywhere could read any item's limited tabs by moving it there.
    """
    held = held_roles(user, [item.pk, parent.pk], _restricted_ids(schema))
    if gained := held.get(parent.pk, NO_ROLES).here_or_above - held.get(item.pk, NO_ROLES).here_or_above:
        raise Forbidden(
            f"This move would give you the restricted role {schema.roles[min(gained)]} on this item. "
            "Ask one of its holders here, or an enterprise admin, to move it."
        )


def new_holders(user: User, schema: Schema, item: WorkItem, parent: WorkItem) -> list[NewHolders]:
    """Who would gain a restricted role on the item through the move. Ask before it is moved."""
    if not (role_ids := _restricted_ids(schema)):
        return []
    held = with_users(Assignment.objects.filter(role__in=role_ids), active=True)
    before = set(held.filter(item_id__in=tree.lineage_ids(item.pk)).values_list("role_id", "holder_id"))
    there = held.filter(item_id__in=tree.lineage_ids(parent.pk))
    rows = there.values_list("role_id", "holder_id", "item_id", "group_id", named=True)
    gained = [row for row in rows if (row.role_id, row.holder_id) not in before]
    access = access_to_each(user, {row.item_id for row in gained})
    found = []
    for role_id, some in sorted(grouped(gained, lambda row: row.role_id).items()):
        shown = [row for row in some if access[row.item_id].level and not user.is_guest]
        users = users_to_name().filter(id__among={row.holder_id for row in shown if not row.group_id})
        groups = Group.objects.filter(id__among={row.group_id for row in shown if row.group_id})
        names = sorted(f"the group {group.name}" for group in groups)
        names += sorted(Participant.of_user(one).label for one in users)
        has_unnamed = {row.holder_id for row in some} != {row.holder_id for row in shown}
        found.append(NewHolders(schema.roles[role_id], names, has_unnamed))
    return found


def present_holder_ids(item: WorkItem, role_ids: Collection[int]) -> set[int]:
    """The users who hold one of the roles on the item, above it or below it. Ask before it is moved."""
    held = with_users(Assignment.objects.filter(role__in=role_ids))
    places = (tree.lineage_ids(item.pk), tree.subtree_ids(item.pk, trashed=True))
    return {pk for ids in places for pk in held.filter(item_id__in=ids).values_list("holder_id", flat=True)}


def _restricted_ids(schema: Schema) -> list[int]:
    return [pk for pk, role in schema.roles.items() if role.restricted]
