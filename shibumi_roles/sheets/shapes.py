"""Gives the rows a tree, from the file alone: by parent, by a column a level, by code or by depth."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from shibumi_roles.sheets import codes
from shibumi_roles.sheets.escaping import clears, unescape
from shibumi_roles.sheets.faults import Fault
from shibumi_roles.sheets.mapping import ColumnMap, Field
from shibumi_roles.sheets.reading import Column, Row
from shibumi_roles.sheets.work import Work
from workitems.errors import Invalid
from workitems.models import Template
from workitems.schema import Schema
from workitems.text import listed, one_line, quoted

WHOLE_NUMBER = re.compile(r"[0-9]{1,18}")
LEVEL = re.compile(r"(?:[^\W\d]+ ?)?([0-9]{1,3})(?:[.,]0+)?")
NO_CODE = "Give an outline number, like 1, 1.1 or 1.1.2."


@dataclass(slots=True, eq=False)
class Node:
    """An item that the file speaks of. Its parent is a node, an item's id, or where the import starts."""

    row: Row
    name_column: Column | None
    name: str
    template: Template | None = None
    parent: "Node | int | None" = None
    item_id: int | None = None
    # False for a level that its row only passes through.
    described: bool = True
    # A fault was reported, so neither it nor what is under it has a place.
    broken: bool = False


@dataclass(slots=True)
class Outline:
    """The tree that a file describes, with siblings in the file's order."""

    nodes: list[Node] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)


def arrange(work: Work) -> Outline:
    table, columns = work.table, work.columns
    arranging = _Arranging(columns, work.schema, work.options.as_new, work.options.under_id)
    if columns.levels:
        arranging.by_levels(table.rows)
    elif Field.WBS in columns.fields:
        arranging.by_outline(table.rows)
    elif Field.OUTLINE_LEVEL in columns.fields:
        arranging.by_depth(table.rows)
    else:
        arranging.by_reference(table.rows)
    return arranging.outline


class _Arranging:
    def __init__(self, columns: ColumnMap, schema: Schema, as_new: bool, under_id: int | None) -> None:
        self.columns, self.schema, self.as_new, self.under_id = columns, schema, as_new, under_id
        self.outline = Outline()
        self._mapped = columns.mapped
        self._by_id: dict[int, Node] = {}
        self._templates: dict[str, Template] = {}

    def by_reference(self, rows: list[Row]) -> None:
        keys: dict[str, Node] = {}
        names: dict[str, list[Node]] = defaultdict(list)
        for node in self._one_for_each(rows):
            names[node.name.casefold()].append(node)
            for label in (Field.KEY, Field.ID) if self.as_new else (Field.KEY,):
                if (key := self._text(node.row, label)) and keys.setdefault(key, node) is not node:
                    self._break(node, label, f"Row {keys[key].row.number} has this {label} too.")
        for node in self.outline.nodes:
            text = self._text(node.row, Field.PARENT)
            try:
                node.parent = keys.get(text) or self._parent(node, text, names.get(text.casefold(), []))
            except Invalid as refusal:
                self._break(node, Field.PARENT, str(refusal))
        self._break_rings()

    def by_outline(self, rows: list[Row]) -> None:
        nodes = self._one_for_each(self._without_spacers(rows))
        written = dict(zip(nodes, codes.parts_of([self._text(n.row, Field.WBS) for n in nodes]), strict=True))
        plain = {node: codes.plain(code) for node, code in written.items() if code}
        for node in nodes:
            if node not in plain:
                self._break(node, Field.WBS, NO_CODE)
        if codes.are_branches(list(plain.values())):
            self._under_branches(written, plain)
            return
        numbered: dict[codes.Code, Node] = {}
        for node, code in plain.items():
            if (first := numbered.setdefault(code, node)) is not node:
                self._break(node, Field.WBS, f"Row {first.row.number} has this number too.")
        numbering = codes.Numbering(numbered)
        for code, node in numbered.items():
            if parent := numbering.parent_of(code):
                node.parent = numbered[parent]
            elif length := numbering.missing_above(code):
                above = ".".join(written[node][:length])
                self._break(node, Field.WBS, f"No row has the number {above}, under which this one stands.")

    def _under_branches(self, written: dict[Node, codes.Code], plain: dict[Node, codes.Code]) -> None:
        """Each part of a code becomes an item, named as the part is."""
        branches: dict[codes.Code, Node] = {}
        column, self.outline.nodes = self.columns.fields[Field.WBS], []
        for node, parts in written.items():
            branch = None
            for length, name in enumerate(parts, 1):
                if (path := plain[node][:length]) not in branches:
                    branches[path] = Node(node.row, column, name, parent=branch, described=False)
                    self.outline.nodes.append(branches[path])
                branch = branches[path]
            node.parent = branch
            self.outline.nodes.append(node)

    def by_depth(self, rows: list[Row]) -> None:
        """Build the tree from outline levels.

        The lowest number is the top, since a plan may count from 0 and a branch of one from 3.
        """
        levels: dict[Node, int] = {}
        for node in self._one_for_each(self._without_spacers(rows)):
            if level := LEVEL.fullmatch(self._text(node.row, Field.OUTLINE_LEVEL)):
                levels[node] = int(level[1])
            else:
                self._break(node, Field.OUTLINE_LEVEL, "Give a level: 1 for the top, 2 below it, and so on.")
        top = min(levels.values(), default=0)
        path: list[Node] = []
        for node, depth in levels.items():
            while path and levels[path[-1]] >= depth:
                path.pop()
            if depth > top and (not path or levels[path[-1]] < depth - 1):
                cause = f"No row of level {depth - 1} comes above this one, for it to stand under."
                self._break(node, Field.OUTLINE_LEVEL, cause)
            node.parent = path[-1] if path else None
            path.append(node)

    def _without_spacers(self, rows: list[Row]) -> list[Row]:
        """MS Project numbers the blank rows of a plan too."""
        if Field.NAME not in self.columns.fields:
            return rows
        labels = [self.columns.fields.get(label) for label in (Field.ID, Field.KEY)]
        others = [column for column in self._mapped if column not in labels]
        return [row for row in rows if any(map(row.cell, others))]

    def by_levels(self, rows: list[Row]) -> None:
        levels: list[tuple[Column, Template | None]] = [*highest_first(self.columns.levels, self.schema)]
        if name_column := self.columns.fields.get(Field.NAME):
            levels.append((name_column, None))
        latest: dict[tuple[Node | None, Column, str], Node] = {}
        for row in filter(self._says_something, rows):
            path = [
                (column, unescape(one_line(row.cell(column))), kind)
                for column, kind in levels
                if row.cell(column)
            ]
            node = None
            for column, name, template in path:
                key = (node, column, name.casefold())
                known = latest.get(key)
                if known is None or (known.described and column is path[-1][0]):
                    known = latest[key] = Node(row, column, name, template, node, described=False)
                    self.outline.nodes.append(known)
                node = known
            if node is None:
                headers = listed([str(column) for column, _ in levels], "or")
                self.outline.faults.append(Fault(row, None, f"No item is named. Fill column {headers}."))
            else:
                self._describe(node, row)

    def _one_for_each(self, rows: list[Row]) -> list[Node]:
        for row in filter(self._says_something, rows):
            node = Node(row, self.columns.fields.get(Field.NAME), self._text(row, Field.NAME))
            self._describe(node, row)
            self.outline.nodes.append(node)
        return self.outline.nodes

    def _describe(self, node: Node, row: Row) -> None:
        node.row, node.described = row, True
        if node.template is None and (kind := self._text(row, Field.TYPE)):
            try:
                node.template = self._templates.get(kind) or self.schema.template_named(kind)
                self._templates[kind] = node.template
            except Invalid as refusal:
                self._break(node, Field.TYPE, str(refusal))
        if self.as_new or not (text := self._text(row, Field.ID)):
            return
        if not WHOLE_NUMBER.fullmatch(text):
            self._break(node, Field.ID, "An item's ID is a whole number. Map the file's own labels to Key.")
        elif (first := self._by_id.setdefault(int(text), node)) is not node:
            self._break(node, Field.ID, f"Row {first.row.number} has this ID too.")
        else:
            node.item_id = int(text)

    def _parent(self, node: Node, text: str, namesakes: list[Node]) -> Node | int | None:
        if not text or clears(text):
            return None
        others = [other for other in namesakes[:3] if other is not node]
        # A row named with digits goes before a stored item's id, or the file's meaning would shift
        # as ids are handed out. Exported rows, which have ids, always mean an id.
        if WHOLE_NUMBER.fullmatch(text) and (node.item_id or not others or int(text) in self._by_id):
            if self.as_new and self.under_id is not None:
                return None
            return self._by_id.get(int(text), int(text))
        if not others:
            raise Invalid(f"No other row has the Key or the name {quoted(text)}.")
        if len(others) > 1:
            rows = f"Rows {others[0].row.number} and {others[1].row.number}"
            raise Invalid(f"{rows} are both named {quoted(text)}. Give the parent a Key, and refer to that.")
        return others[0]

    def _break_rings(self) -> None:
        reached_from: dict[Node, Node] = {}
        for start in self.outline.nodes:
            node: Node | int | None = start
            while isinstance(node, Node) and node not in reached_from:
                reached_from[node] = start
                node = node.parent
            if isinstance(node, Node) and reached_from[node] is start:
                self._break(node, Field.PARENT, "This item would be its own ancestor.")

    def _says_something(self, row: Row) -> bool:
        return any(row.cell(column) for column in self._mapped)

    def _text(self, row: Row, label: Field) -> str:
        cell = row.cell(self.columns.fields.get(label))
        return cell if not cell or (text := unescape(one_line(cell))) == cell else text

    def _break(self, node: Node, label: Field, cause: str) -> None:
        node.broken = True
        self.outline.faults.append(Fault(node.row, self.columns.fields[label], cause))


def highest_first(levels: dict[Column, Template], schema: Schema) -> list[tuple[Column, Template]]:
    """As the types nest, and in the file's order where that leaves a choice."""

    def reach(template: Template) -> int:
        found = [template]
        for above in found:
            found += [below for below in schema.allowed_under(above.pk) if below not in found]
        return len(found)

    return sorted(levels.items(), key=lambda level: -reach(level[1]))
