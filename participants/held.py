"""Which particular roles a user holds on items, directly or from above."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from participants.models import User
from workitems.models import Ancestry
from workitems.tabs import Host, SectionReach


@dataclass(frozen=True, slots=True)
class HeldRoles:
    """The roles that a user holds on one item.

    A program's Finance tab can list its projects' costs, so this also records which such tabs the user
    sees: `hosts` take in this item, and `hosts_of_children` would take in a child of it.
    """

    here: frozenset[int] = frozenset()
    here_or_above: frozenset[int] = frozenset()
    hosts: frozenset[Host] = frozenset()
    hosts_of_children: frozenset[Host] = frozenset()

    def on_new_child(self, given: Collection[int] = ()) -> "HeldRoles":
        """What the user will hold on a new child of this item, where they are given these roles."""
        deeper = frozenset(host for host in self.hosts_of_children if host.reach != SectionReach.CHILDREN)
        return HeldRoles(frozenset(given), self.here_or_above.union(given), self.hosts_of_children, deeper)

    def with_roles(self, given: Collection[int]) -> "HeldRoles":
        return replace(self, here=self.here.union(given), here_or_above=self.here_or_above.union(given))

    def with_hosts(self, seen: Collection[Host], levels_up: int) -> "HeldRoles":
        """With more tabs that the user sees, whose sections start so many levels above this item."""

        def reaching(levels_down: int) -> Iterable[Host]:
            return (host for host in seen if host.reach.takes_in(levels_down))

        hosts, of_children = self.hosts, self.hosts_of_children
        return HeldRoles(
            self.here,
            self.here_or_above,
            hosts.union(reaching(levels_up)),
            of_children.union(reaching(levels_up + 1)),
        )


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
