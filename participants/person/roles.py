"""What one person holds on the items that a viewer can read, tree by tree.

A tree starts at the highest item that the viewer can read, so nothing above it is named or counted.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import groupby

from django.db.models import F, OuterRef, Subquery

from participants.ceiling import Ceiling
from participants.held import roles_of
from participants.models import User
from workitems import paths
from workitems.access import access_to_each, highest, reaches
from workitems.models import AccessLevel, Ancestry, Role, WorkItem
from workitems.schema import grouped, schema_of


@dataclass(frozen=True, slots=True)
class ItemRoles:
    """`from_above` is set where the person inherits a higher level than any of `roles` gives."""

    item: WorkItem
    trail: str
    roles: list[Role]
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

    def __init__(self, viewer: User, person: User) -> None:
        self._viewer, self._person = viewer, person
        self._top_of: dict[int, int] = {}
        self._role_ids: dict[int, list[int]] = defaultdict(list)
        self._counts: dict[int, Counter[int]] = defaultdict(Counter)
        tops = highest(viewer).order_by("sort_name", "pk")
        place = {top_id: at for at, top_id in enumerate(tops.values_list("pk", flat=True))}
        for item_id, role_id, top_id in self._held_under(place):
            self._top_of[item_id] = top_id
            self._role_ids[item_id].append(role_id)
            self._counts[top_id][role_id] += 1
        if person != viewer and not person.is_superuser:
            inherited = tops.filter(reaches(person, OuterRef("parent_id")))
            self._top_of |= {top_id: top_id for top_id in inherited.values_list("pk", flat=True)}
        self.item_ids = sorted(self._top_of, key=lambda pk: (place[self._top_of[pk]], pk not in place, pk))

    def _held_under(self, top_ids: Collection[int]) -> list[tuple[int, int, int]]:
        # Adding 0 keeps the index on ancestors out of it: each role is traced up its own tree.
        links = Ancestry.objects.alias(above=F("ancestor_id") + 0)
        top = links.filter(descendant=OuterRef("item_id"), above__among=top_ids).values("ancestor_id")
        held = roles_of(self._person).annotate(top=Subquery(top))
        return [row for row in held.values_list("item_id", "role_id", "top") if row[2]]

    def trees(self, item_ids: Sequence[int]) -> list[TreeRoles]:
        wanted = {*item_ids, *(self._top_of[pk] for pk in item_ids)}
        items = WorkItem.objects.select_related("app", "template").in_bulk(wanted)
        roles: dict[int, Role] = {}
        ceilings: dict[int, Ceiling] = {}
        for app_id, some in grouped(items.values(), lambda item: item.app_id).items():
            schema = schema_of(some[0].app)
            roles |= schema.roles
            ceilings[app_id] = Ceiling(self._viewer, schema, [item.pk for item in some])
        names, access = paths.ancestor_names(self._viewer, item_ids), access_to_each(self._person, item_ids)

        def row(item: WorkItem) -> ItemRoles:
            held = [role for pk, role in roles.items() if pk in self._role_ids[item.pk]]
            level = None if self._person.is_superuser else access[item.pk].level
            is_higher = level and all(role.level < level for role in held)
            return ItemRoles(
                item,
                paths.SEPARATOR.join(names[item.pk][1:]),
                held,
                level if is_higher else None,
                bool(ceilings[item.app_id].within(item.pk, held)),
            )

        def tree(top: WorkItem, rows: list[ItemRoles]) -> TreeRoles:
            counts = {role: count for pk, role in roles.items() if (count := self._counts[top.pk][pk])}
            return TreeRoles(
                top, list(counts.items()), rows, bool(ceilings[top.app_id].within(top.pk, counts))
            )

        # An item may have been deleted since it was listed.
        present = [pk for pk in item_ids if pk in items and self._top_of[pk] in items]
        return [
            tree(items[top_id], [row(items[pk]) for pk in ids])
            for top_id, ids in groupby(present, self._top_of.__getitem__)
        ]
