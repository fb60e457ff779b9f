"""Finds the stored item that each node means, among those that the user can read.

It takes one query for the ids and one for each level, however many rows there are.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db.models import OuterRef, QuerySet

from participants.models import User
from shibumi_roles.sheets.faults import Fault
from shibumi_roles.sheets.mapping import ColumnMap, Field
from shibumi_roles.sheets.shapes import Node, Outline
from workitems import limits
from workitems.access import reaches
from workitems.errors import NotFound
from workitems.models import Template, TemplateKind, WorkItem
from workitems.schema import Schema
from workitems.text import fold, listed

# A parent's id, a template's id, and a name without letter case.
Path = tuple[int | None, int, str]


class Stored(NamedTuple):
    id: int
    parent_id: int | None
    template_id: int
    name: str


@dataclass(slots=True, eq=False)
class Place:
    """Where a node belongs. Without a stored `item`, it is to be created under `parent`."""

    template_id: int
    parent: "Place | None" = None
    item: Stored | None = None


@dataclass(slots=True)
class Matches:
    """Parents come before the new items under them. A node with a fault, or under one, has no place."""

    places: dict[Node, Place] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    # Every stored item that was matched is one of these, or stands under one.
    entry_ids: set[int] = field(default_factory=set)
    creates_at_top: bool = False


def match(user: User, schema: Schema, outline: Outline, columns: ColumnMap, under_id: int | None) -> Matches:
    return _Matching(user, schema, outline, columns, under_id).run()


class _Matching:
    def __init__(
        self, user: User, schema: Schema, outline: Outline, columns: ColumnMap, under_id: int | None
    ) -> None:
        self.schema, self.columns, self.under_id = schema, columns, under_id
        self.nodes = [node for node in outline.nodes if not node.broken]
        self.matches = Matches()
        self._items = WorkItem.objects.filter(app=schema.app.pk)
        self._readable = self._items.filter(reaches(user, OuterRef("pk")))
        self._claimed = {node.item_id for node in self.nodes}
        ids = self._claimed | {node.parent for node in self.nodes} | {under_id}
        wanted = [pk for pk in ids if isinstance(pk, int) and 0 < pk <= limits.LARGEST_ID]
        found = _stored(self._readable.filter(id__among=wanted)) if wanted else []
        self._by_id = {item.id: Place(item.template_id, item=item) for item in found}
        self._fitting = {pk: _fitting(schema, pk) for pk in (None, *schema.templates)}

    def run(self) -> Matches:
        if self.under_id is not None and self.under_id not in self._by_id:
            raise NotFound
        self.matches.entry_ids |= self._by_id.keys()
        children: dict[Node, list[Node]] = defaultdict(list)
        level: dict[Place | None, list[Node]] = defaultdict(list)
        for node in self.nodes:
            if node.item_id is not None:
                self._place_by_id(node, node.item_id)
        for node in (node for node in self.nodes if node.item_id is None):
            parent = self.under_id if node.parent is None else node.parent
            if isinstance(parent, Node) and parent.item_id is None:
                children[parent].append(node)
            elif isinstance(parent, Node):
                if parent in self.matches.places:
                    level[self.matches.places[parent]].append(node)
            elif parent is None or parent in self._by_id:
                level[None if parent is None else self._by_id[parent]].append(node)
            else:
                self._fault(node, Field.PARENT, str(NotFound()))
        while level:
            self._place_by_name(level)
            placed = (node for nodes in level.values() for node in nodes if node in self.matches.places)
            level = {self.matches.places[node]: children[node] for node in placed if node in children}
        self._refuse_moves()
        return self.matches

    def _place_by_id(self, node: Node, item_id: int) -> None:
        if (place := self._by_id.get(item_id)) is None:
            self._fault(node, Field.ID, str(NotFound()))
            return
        if node.template and node.template.pk != place.template_id:
            actual = self.schema.templates[place.template_id]
            self._fault(node, Field.TYPE, f"This item's type is {actual}, and a type cannot be changed.")
        self.matches.places[node] = place

    def _place_by_name(self, level: dict[Place | None, list[Node]]) -> None:
        siblings = self._candidates(level)
        for parent, nodes in level.items():
            namesakes = defaultdict(list)
            for node in nodes:
                if template := node.template or self._only_type(node, parent):
                    self.matches.places[node] = Place(template.pk, parent)
                    if parent is None or parent.item:
                        parent_id = parent.item.id if parent and parent.item else None
                        namesakes[parent_id, template.pk, node.name.casefold()].append(node)
            for key, alike in namesakes.items():
                free = [item for item in siblings.get(key, ()) if item.id not in self._claimed]
                for node, item in _paired(alike, free):
                    self.matches.places[node].item = item
                    self._claimed.add(item.id)
            if parent is None:
                tops = [self.matches.places[node] for node in nodes if node in self.matches.places]
                self.matches.creates_at_top = any(top.item is None for top in tops)
                self.matches.entry_ids |= {top.item.id for top in tops if top.item}

    def _candidates(self, level: dict[Place | None, list[Node]]) -> dict[Path, list[Stored]]:
        def named(items: QuerySet[WorkItem], parents: Collection[Place | None]) -> list[Stored]:
            names = {fold(node.name) for parent in parents for node in level[parent]}
            return _stored(items.filter(folded_name__among=names))

        found = named(self._readable.filter(parent=None), [None]) if None in level else []
        # Whoever reads an item reads all that is under it.
        if parents := {parent: parent.item.id for parent in level if parent and parent.item}:
            found += named(self._items.filter(parent_id__among=parents.values()), parents)
        siblings = defaultdict(list)
        for item in found:
            siblings[item.parent_id, item.template_id, item.name.casefold()].append(item)
        return siblings

    def _only_type(self, node: Node, parent: Place | None) -> Template | None:
        fitting = self._fitting[parent.template_id if parent else None]
        if len(fitting) == 1:
            return fitting[0]
        where = f"under {self.schema.templates[parent.template_id].plural}" if parent else "at top level"
        options = listed([template.name for template in fitting], "or")
        cause = f"Give a Type: {options} can stand {where}." if fitting else f"Nothing can stand {where}."
        self._fault(node, Field.TYPE, cause)
        return None

    def _refuse_moves(self) -> None:
        for node, place in self.matches.places.items():
            if node.item_id is None or node.parent is None or place.item is None:
                continue
            if isinstance(node.parent, Node):
                parent = self.matches.places.get(node.parent)
            elif (parent := self._by_id.get(node.parent)) is None:
                self._fault(node, Field.PARENT, str(NotFound()))
            if parent and (parent.item is None or parent.item.id != place.item.parent_id):
                cause = "This item has a different parent. An import moves nothing; use Move for that."
                self._fault(node, Field.PARENT, cause)

    def _fault(self, node: Node, label: Field, cause: str) -> None:
        self.matches.faults.append(Fault(node.row, self.columns.fields.get(label, node.name_column), cause))


def _stored(items: QuerySet[WorkItem]) -> list[Stored]:
    return sorted(map(Stored._make, items.values_list(*Stored._fields)))


def _fitting(schema: Schema, parent_template_id: int | None) -> list[Template]:
    """The types that a row without one may have. Dashboards and presentations are a last resort."""
    allowed = schema.allowed_under(parent_template_id)
    return [template for template in allowed if template.kind == TemplateKind.ITEM] or allowed


def _paired(nodes: list[Node], items: list[Stored]) -> Iterable[tuple[Node, Stored]]:
    """The Nth row of a path is the Nth item. Letter case tells them apart only where it settles every pair.

    Otherwise the items that one import creates would draw rows away from their partners in the next.
    """
    spelled = defaultdict(list)
    for item in reversed(items):
        spelled[item.name].append(item)
    exact = [(node, spelled[node.name].pop()) for node in nodes[: len(items)] if spelled[node.name]]
    return exact if len(exact) == min(len(nodes), len(items)) else zip(nodes, items, strict=False)
