"""Which particular roles a user holds on items, directly or from above."""

from collections.abc import Collection
from dataclasses import dataclass

from participants.models import User
from workitems.models import Ancestry
from workitems.schema import Host


@dataclass(frozen=True, slots=True)
class HeldRoles:
    """`hosts` are the tabs, open to the user, that take in the item from where they stand."""

    here: frozenset[int] = frozenset()
    here_or_above: frozenset[int] = frozenset()
    hosts: frozenset[Host] = frozenset()

    def on_new_child(self, given: Collection[int] = ()) -> "HeldRoles":
        return HeldRoles(frozenset(given), self.here_or_above.union(given), self.hosts)


NO_ROLES = HeldRoles()


def held_roles(user: User, item_ids: Collection[int], role_ids: Collection[int]) -> dict[int, HeldRoles]:
    """One query. Items on which the user has none of the roles are left out."""
    if user.pk is None or not item_ids or not role_ids:
        return {}
    links = Ancestry.with_trashed.filter(
        descendant_id__among=item_ids,
        ancestor__assignments__user=user.pk,
        ancestor__assignments__role__in=role_ids,
    )
    held: dict[int, HeldRoles] = {}
    for item_id, depth, role_id in links.values_list("descendant_id", "depth", "ancestor__assignments__role"):
        known = held.get(item_id, NO_ROLES)
        held[item_id] = HeldRoles(
            known.here if depth else known.here | {role_id}, known.here_or_above | {role_id}
        )
    return held
