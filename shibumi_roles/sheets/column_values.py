"""Reads attribute cells in the notation of their column."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from shibumi_roles.sheets import cells
from shibumi_roles.sheets.escaping import unescape
from shibumi_roles.sheets.faults import Fault, Faults
from shibumi_roles.sheets.mapping import column_named
from shibumi_roles.sheets.notations import NOTATIONS, Ambiguous, settle
from shibumi_roles.sheets.reading import Column, Exact, Table
from workitems.errors import Invalid, Refusal
from workitems.models import Attribute, AttributeType
from workitems.schema import Schema
from workitems.text import quoted

# From a type, and a column or None for every column, to the notation that the user named.
Answers = Mapping[tuple[str, Column | None], str]


def answers_by_column(table: Table, given: Mapping[str, Mapping[str, str]]) -> Answers:
    answers: dict[tuple[str, Column | None], str] = {}
    faults = []
    for kind, notation in NOTATIONS.items():
        for name, way in given[notation.option].items():
            try:
                notation.require_way(way)
                answers[kind, column_named(table, name) if name else None] = way
            except Invalid as refusal:
                faults.append(Fault(table.header, None, str(refusal)))
    if faults:
        raise Faults(faults)
    return answers


class ColumnValues:
    def __init__(self, schema: Schema, table: Table, answers: Answers) -> None:
        self.schema, self.table, self.answers = schema, table, answers
        self._ways: dict[tuple[str, Column], str] = {}
        self._meanings: dict[tuple[int, bool], dict[str, str | Refusal]] = defaultdict(dict)

    def settle(self, column: Column, typed_cells: Iterable[tuple[str, str]]) -> list[Fault]:
        """From every filled cell of the column, each with its attribute's type. Returns what to ask."""
        texts: dict[str, dict[str, None]] = {kind: {} for kind in NOTATIONS}
        for kind, cell in typed_cells:
            if not isinstance(cell, Exact):
                texts[kind][unescape(cell)] = None
        questions = []
        for kind, notation in NOTATIONS.items():
            answer = self.answers.get((kind, column)) or self.answers.get((kind, None))
            try:
                self._ways[kind, column] = answer or settle(notation, texts[kind])
            except Ambiguous as doubt:
                questions.append(Fault(self.table.header, column, str(doubt), doubt.question))
        return questions

    def meaning(self, attribute: Attribute, column: Column, cell: str) -> str | Refusal | None:
        """None for a cell that waits for the answer to its column's question."""
        way = self._ways.get((attribute.type, column), "")
        if not way and (notation := NOTATIONS.get(attribute.type)) and notation.readings(unescape(cell)):
            return None
        known = self._meanings[attribute.pk, isinstance(cell, Exact)]
        if cell not in known:
            try:
                known[cell] = cells.attribute_value(attribute, cell, way)
            except Refusal as refusal:
                known[cell] = Invalid(self._discreetly(attribute, cell) or str(refusal))
        return known[cell]

    def _discreetly(self, attribute: Attribute, cell: str) -> str:
        """A tab's condition may hide the attribute on this very item, and with it the choices."""
        gates = self.schema.gates.get(attribute.pk, ())
        hides = attribute.type == AttributeType.CHOICE and any(gate.is_conditional for gate in gates)
        return f"{quoted(cell)} is not one of the choices." if hides else ""
