"""Which roles a user has. Tabs, restricted roles, mail and every explanation of access ask here.

Which assignments name a participant is another question, which `Participant.as_filter` answers.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

from django.db.models import FilteredRelation, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce

from participants.models import Assignment, Membership, User
from workitems.built_once import built_once
from workitems.sql import finds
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


def _id_of(user: User) -> int:
    """A command acts as a user who is not stored, and who holds nothing."""
    return 0 if user.pk is None else user.pk


def group_ids_of(user: User | OuterRef) -> QuerySet[Membership, Any]:
    """A subquery. Deleted groups are among them, but hold no roles."""
    theirs = Q(user=OuterRef(user) if isinstance(user, OuterRef) else _id_of(user))
    return Membership.objects.filter(theirs).values("group_id")


def _own_and_shared(user: User | OuterRef) -> tuple[Q, Q]:
    """Filters on assignments: the user's own, and those of their groups."""
    user_id = user if isinstance(user, OuterRef) else _id_of(user)
    return Q(user=user_id), Q(group_id__each_of=group_ids_of(user))


def held_by(user: User | OuterRef) -> Q:
    """A filter on assignments, or on events about them: the user's own and their groups' alike."""
    return Q(*_own_and_shared(user), _connector=Q.OR)


def roles_of(user: User | OuterRef) -> QuerySet[Assignment]:
    """The assignments that give the user a role, in the trash too. An `OuterRef` stands for a user's id."""
    return Assignment.objects.filter(held_by(user))


def has_role(user: User | OuterRef, *conditions: Any, **lookups: Any) -> Q:
    """A filter that is true where `roles_of(user)`, narrowed like this, has a row.

    It asks twice, so that each half has an index. Asked in one, it can read every assignment for each row.
    """
    matching = Assignment.objects.filter(*conditions, **lookups)
    return Q(*(finds(matching.filter(half)) for half in _own_and_shared(user)), _connector=Q.OR)


def with_users(
    assignments: QuerySet[Assignment], *, among: Collection[int] | None = None, active: bool = False
) -> QuerySet[Any]:
    """One row for each user who has each of the roles, with that user's id as `holder_id`.

    A group's role comes once for each member, and its `group_id` says through which group they have it.
    """
    if among is None:
        rows = assignments.annotate(holder_id=Coalesce("user_id", "group__memberships__user_id"))
    else:
        # The condition is in the join, so that only these members of a large group are looked up.
        member = FilteredRelation("group__memberships", condition=Q(group__memberships__user_id__among=among))
        their_groups = Membership.objects.filter(user_id__among=among).values("group_id")
        theirs = assignments.filter(Q(user_id__among=among) | Q(group_id__each_of=their_groups))
        rows = theirs.annotate(member=member).annotate(holder_id=Coalesce("user_id", "member__user_id"))
    if active:
        return rows.filter(finds(User.objects.filter(pk=OuterRef("holder_id"), is_active=True)))
    return rows.filter(holder_id__isnull=False)


def held_roles(user: User, item_ids: Collection[int], role_ids: Collection[int]) -> dict[int, HeldRoles]:
    """One query. Items on which the user has none of the roles are left out."""
    if user.pk is None or not item_ids or not role_ids:
        return {}
    held: dict[int, HeldRoles] = {}
    for item_id, depth, role_id in _held_above(user, item_ids, role_ids):
        known = held.get(item_id, NO_ROLES)
        held[item_id] = HeldRoles(
            known.here if depth else known.here | {role_id}, known.here_or_above | {role_id}
        )
    return held


@built_once
def _held_above(
    user: User, item_ids: Collection[int], role_ids: Collection[int]
) -> QuerySet[Assignment, Any]:
    link = "item__descendant_links__"
    rows = roles_of(user).filter(
        role_id__among=role_ids, item__descendant_links__descendant_id__among=item_ids
    )
    return rows.values_list(f"{link}descendant_id", f"{link}depth", "role_id")
