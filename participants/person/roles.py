"""What one person or group holds on the items that a viewer can read, tree by tree.

A tree starts at the highest item that the viewer can read, so nothing above it is named or counted.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from django.db.models import OuterRef

from participants.ceiling import Ceiling
from participants.held import roles_of
from participants.models import Group, User
from participants.person.held_here import RoleHeld, as_shown
from workitems import paths
from workitems.access import access_to_each, highest, reaches
from workitems.models import AccessLevel, Role, WorkItem
from workitems.schema import grouped, schema_of
from workitems.span import top_above


@dataclass(frozen=True, slots=True)
class ItemRoles:
    """`roles` are the holder's own, and `held` has those through a group too.

    `from_above` is set where a person inherits a higher level than any of them gives.
    """

    item: WorkItem
    trail: str
    roles: list[Role]
    held: list[RoleHeld]
    from_above: AccessLevel | None
    can_be_taken: bool


@dataclass(frozen=True, slots=True)
class TreeRoles:
    """`counts` covers the whole tree, and `rows` the part that is on the page."""

    top: WorkItem
    counts: list[tuple[Role, int]]
    rows: list[ItemRoles]
    can_be_taken: bool


class PersonRoles:
    """`item_ids` lists the items in order, to be paged. `trees` describes one page of them."""

    def __init__(self, viewer: User, holder: User | Group) -> None:
        self._viewer = viewer
        self._assignments = roles_of(holder) if isinstance(holder, User) else holder.assignments.all()
        self._own_group_id = holder.pk if isinstance(holder, Group) else None
        # Only a person inherits, and an enterprise admin has everything anyway.
        self._heir = holder if isinstance(holder, User) and not holder.is_superuser else None
        self._top_of: dict[int, int] = {}
        # For each item and role, its end by the id of the group that gives it. None is the holder's own.
        self._sources: dict[int, dict[int, dict[int | None, datetime | None]]] = defaultdict(
            lambda: defaultdict(dict)
        )
        self._own_role_ids: dict[int, set[int]] = defaultdict(set)
        self._counts: dict[int, Counter[int]] = defaultdict(Counter)
        tops = highest(viewer).order_by("sort_name", "pk")
        place = {top_id: at for at, top_id in enumerate(tops.values_list("pk", flat=True))}
        for item_id, role_id, group_id, top_id, until in self._held_under(place):
            self._top_of[item_id] = top_id
            self._counts[top_id][role_id] += role_id not in self._sources[item_id]
            is_own = group_id == self._own_group_id
            self._sources[item_id][role_id][None if is_own else group_id] = until
            if is_own:
                self._own_role_ids[top_id].add(role_id)
        if self._heir and self._heir != viewer:
            inherited = tops.filter(reaches(self._heir, OuterRef("parent_id")))
            self._top_of |= {top_id: top_id for top_id in inherited.values_list("pk", flat=True)}
        self.item_ids = sorted(self._top_of, key=lambda pk: (place[self._top_of[pk]], pk not in place, pk))

    def _held_under(
        self, top_ids: Collection[int]
    ) -> list[tuple[int, int, int | None, int, datetime | None]]:
        held = self._assignments.annotate(top=top_above(self._viewer, OuterRef("item_id")))
        rows = held.values_list("item_id", "role_id", "group_id", "top", "until")
        return [row for row in rows if row[3] in top_ids]

    def trees(self, item_ids: Sequence[int]) -> list[TreeRoles]:
        wanted = {*item_ids, *(self._top_of[pk] for pk in item_ids)}
        items = WorkItem.objects.select_related("app", "template").in_bulk(wanted)
        roles: dict[int, Role] = {}
        ceilings: dict[int, Ceiling] = {}
        for app_id, some in grouped(items.values(), lambda item: item.app_id).items():
            schema = schema_of(some[0].app)
            roles |= schema.roles
            ceilings[app_id] = Ceiling(self._viewer, schema, [item.pk for item in some])
        names = paths.ancestor_names(self._viewer, item_ids)
        access = access_to_each(self._heir, item_ids) if self._heir else {}
        sources = (source for pk in item_ids for some in self._sources[pk].values() for source in some)
        groups = Group.objects.in_bulk({source for source in sources if source})

        def row(item: WorkItem) -> ItemRoles:
            here = self._sources[item.pk]
            held = [
                RoleHeld(role, groups[source] if source else None, until)
                for pk, role in roles.items()
                for source, until in here.get(pk, {}).items()
            ]
            own = [one.role for one in held if one.group is None]
            level = access[item.pk].level if access else None
            is_higher = level and all(one.role.level < level for one in held)
            return ItemRoles(
                item,
                paths.SEPARATOR.join(names[item.pk][1:]),
                own,
                as_shown(self._viewer, held),
                level if is_higher else None,
                bool(ceilings[item.app_id].within(item.pk, own)),
            )

        def tree(top: WorkItem, rows: list[ItemRoles]) -> TreeRoles:
            counts = {role: count for pk, role in roles.items() if (count := self._counts[top.pk][pk])}
            own = [role for role in counts if role.pk in self._own_role_ids[top.pk]]
            return TreeRoles(top, list(counts.items()), rows, bool(ceilings[top.app_id].within(top.pk, own)))

        # An item may have been deleted since it was listed.
        present = [pk for pk in item_ids if pk in items and self._top_of[pk] in items]
        return [
            tree(items[top_id], [row(items[pk]) for pk in ids])
            for top_id, ids in groupby(present, self._top_of.__getitem__)
        ]
