"""Reads attribute cells in the notation of their column."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from shibumi_roles.sheets import cells, percentages, units
from shibumi_roles.sheets.escaping import unescape
from shibumi_roles.sheets.extract import is_export
from shibumi_roles.sheets.faults import Fault, Faults
from shibumi_roles.sheets.mapping import column_named
from shibumi_roles.sheets.notations import NOTATIONS, Ambiguous, settle
from shibumi_roles.sheets.reading import Column, Exact, Table
from shibumi_roles.sheets.work import Work
from workitems import values
from workitems.errors import Invalid, Refusal
from workitems.models import Attribute, AttributeType
from workitems.notations import durations
from workitems.notations.units import PERCENT, unit_of_time, without_unit
from workitems.text import listed, quoted

# From an option, and a column or None for every column, to what the user said.
Answers = Mapping[tuple[str, Column | None], str]
WAYS = {notation.option: notation.ways.keys() for notation in NOTATIONS.values()} | {
    units.OPTION: durations.MINUTES.keys(),
    percentages.OPTION: dict.fromkeys(percentages.WAYS).keys(),
}
# What MS Project writes for a date that is not set, in several languages, and what people write.
NO_DATE = {"na", "n/a", "n.a.", "nv", "nd", "nod", "nb", "нд", "-", "--", "\u2013", "\u2014"}


def answers_by_column(table: Table, given: Mapping[str, Mapping[str, str]]) -> Answers:
    answers: dict[tuple[str, Column | None], str] = {}
    faults = []
    for option, ways in WAYS.items():
        for name, way in given[option].items():
            try:
                if way not in ways:
                    known = listed([*map(quoted, ways)], "or")
                    raise Invalid(f"{quoted(way)} is not a {option.replace('_', ' ')}. Give {known}.")
                answers[option, column_named(table, name) if name else None] = way
            except Invalid as refusal:
                faults.append(Fault(table.header, None, str(refusal)))
    if faults:
        raise Faults(faults)
    return answers


class ColumnValues:
    def __init__(self, work: Work, answers: Answers) -> None:
        self.work, self.schema, self.table, self.answers = work, work.schema, work.table, answers
        self._ways: dict[tuple[str, Column], str] = {}
        self._lengths: dict[Column, units.Lengths] = {}
        self._percentages: dict[Column, str] = {}
        self._meanings: dict[tuple[int, bool], dict[str, str | Refusal]] = defaultdict(dict)

    def settle_with_units(self, column: Column, filled: Collection[tuple[Attribute, str]]) -> list[Fault]:
        """Like `settle`, from each cell with its attribute, whose unit the cell may carry."""
        bare = (
            (one.type, cell if isinstance(cell, Exact) else without_unit(cell, one.unit))
            for one, cell in filled
        )
        questions = self.settle(column, bare)
        in_per_cent = {cell for one, cell in filled if one.unit == PERCENT and isinstance(cell, Exact)}
        try:
            # An export has the numbers as they are stored.
            self._percentages[column] = self._answer(percentages.OPTION, column) or percentages.settle(
                () if is_export(self.table) else in_per_cent
            )
        except Ambiguous as doubt:
            questions.append(Fault(self.table.header, column, str(doubt), doubt.question))
        return questions

    def settle(self, column: Column, typed_cells: Iterable[tuple[str, str]]) -> list[Fault]:
        """Decide the column's notation from all its filled cells, and return the questions that remain.

        Each cell comes with its attribute's type.
        """
        texts: dict[str, dict[str, None]] = {kind: {} for kind in NOTATIONS}
        exact: dict[str, None] = {}
        for kind, cell in typed_cells:
            if isinstance(cell, Exact):
                exact[cell] = None
            else:
                texts[kind][unescape(cell)] = None
        doubts = []
        numbers = texts[AttributeType.NUMBER]
        if (lengths := units.lengths_among(numbers)).cells:
            doubts += self._settle_unit(column, lengths, [*numbers, *exact])
            numbers |= dict.fromkeys(lengths.amounts)
        if unset := next((text for text in texts[AttributeType.DATE] if text.casefold() in NO_DATE), None):
            self._notice(column, f"In column {column}, {quoted(unset)} is read as an empty cell.")
        for kind, notation in NOTATIONS.items():
            try:
                self._ways[kind, column] = self._answer(notation.option, column) or settle(
                    notation, texts[kind]
                )
            except Ambiguous as doubt:
                doubts.append(doubt)
        return [Fault(self.table.header, column, str(doubt), doubt.question) for doubt in doubts]

    def meaning(self, attribute: Attribute, column: Column, cell: str) -> str | Refusal | None:
        """None for a cell that says nothing, or that waits for the answer to its column's question."""
        way = self._ways.get((attribute.type, column), "")
        notation = NOTATIONS.get(attribute.type)
        if not way and notation and notation.readings(without_unit(unescape(cell), attribute.unit)):
            return None
        lengths = (
            self._lengths.get(column) if self._lengths and attribute.type == AttributeType.NUMBER else None
        )
        if lengths and unescape(cell) not in lengths.cells:
            lengths = None
        if lengths and attribute.unit:
            unit = unit_of_time(attribute.unit)
            lengths = replace(lengths, unit=unit) if unit else None
        if lengths and not (way and lengths.unit):
            return None
        if attribute.unit == PERCENT and isinstance(cell, Exact):
            if column not in self._percentages:
                return None
            if self._percentages[column] == percentages.FRACTIONS:
                cell = percentages.of_fraction(cell)
        if attribute.type == AttributeType.DATE and unescape(cell).casefold() in NO_DATE:
            return None
        known = self._meanings[attribute.pk, isinstance(cell, Exact)]
        if cell not in known:
            try:
                if lengths:
                    known[cell] = values.clean(attribute, lengths.number(unescape(cell), way))
                else:
                    known[cell] = cells.attribute_value(attribute, cell, way)
            except Refusal as refusal:
                known[cell] = Invalid(self._discreetly(attribute, cell) or str(refusal))
        return known[cell]

    def _answer(self, option: str, column: Column) -> str:
        return self.answers.get((option, column)) or self.answers.get((option, None), "")

    def _settle_unit(self, column: Column, lengths: units.Lengths, texts: Collection[str]) -> list[Ambiguous]:
        options, name = self.work.options, str(self.work.columns.attributes[column])
        self._lengths[column], lengths.unit = lengths, self._answer(units.OPTION, column)
        attributes = self.work.columns.attributes[column].each
        if all(one.unit for one in attributes if one.type == AttributeType.NUMBER):
            if any(unit_of_time(one.unit) for one in attributes):
                self._notice(
                    column, f"Lengths of time in column {column} are converted. {durations.CALENDAR}"
                )
            return []
        try:
            if not lengths.unit:
                others = [text for text in texts if text not in lengths.cells]
                lengths.settle(others, durations.unit_named_in(name))
        except Ambiguous as doubt:
            if options.attended or not options.skip_invalid:
                return [doubt]
            # A command that skips what does not fit may be unwatched, so it skips these cells too.
            lengths.cells.clear()
            self._notice(column, f"Column {column} mixes units.", f'--duration-unit "#{column.number}=UNIT"')
            return []
        elapsed = " Elapsed time is read as working time." if lengths.has_elapsed_time else ""
        self._notice(column, f"Column {column} is stored as a number of {lengths.unit}.{elapsed}")
        return []

    def _notice(self, column: Column, text: str, flag: str = "") -> None:
        """Tell the user how a column is read, unless that gives away the type of a hidden attribute."""
        if not any(one.pk in self.schema.gates for one in self.work.columns.attributes[column].each):
            self.work.notice(text, flag)

    def _discreetly(self, attribute: Attribute, cell: str) -> str:
        """A complaint that lists no choices, for an attribute that a tab's condition may hide. Else empty."""
        gates = self.schema.gates.get(attribute.pk, ())
        hides = attribute.type == AttributeType.CHOICE and any(gate.is_conditional for gate in gates)
        return f"{quoted(cell)} is not one of the choices." if hides else ""
