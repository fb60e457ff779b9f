"""Settles the unit of a number column that holds lengths of time, and turns its cells into that unit."""

from collections.abc import Collection
from dataclasses import dataclass, field
from decimal import Decimal

from shibumi_roles.sheets.faults import Question
from shibumi_roles.sheets.notations import Ambiguous
from workitems.errors import Invalid
from workitems.notations import durations, numbers
from workitems.text import quoted

OPTION = "duration_unit"


@dataclass(slots=True)
class Lengths:
    """The cells of one column that are lengths of time, each with its amounts and their units."""

    cells: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    has_elapsed_time: bool = False
    # Empty until it is settled.
    unit: str = ""

    @property
    def amounts(self) -> list[str]:
        return [amount for parts in self.cells.values() for amount, _ in parts]

    def settle(self, others: Collection[str], named: str) -> None:
        """Decide the unit of the column, or raise a question if it is in doubt.

        `others` are the column's remaining cells, and `named` the unit in its attribute's name, if any.
        """
        shown: dict[str, str] = {}
        for cell, parts in self.cells.items():
            for amount, unit in parts:
                if not _is_zero(amount):
                    shown.setdefault(unit, cell)
        bare = next((cell for cell in others if numbers.readings(cell) and not _is_zero(cell)), "")
        examples = [quoted(cell) for cell in dict.fromkeys(shown.values())]
        if len(shown) > 1:
            doubt = f"It has {' and '.join(examples[:2])}."
        elif shown and named and named not in shown:
            doubt = f"It has {examples[0]}, but is named for {named}."
        elif shown and bare and not named:
            doubt = f"It has {examples[0]}, and {quoted(bare)} with no unit."
        else:
            self.unit = next(iter(shown), named or next(iter(self.cells.values()))[0][1])
            return
        offered = [unit for unit in durations.MINUTES if unit in (*shown, named, "hours", "days")]
        rest = " A number with no unit stays as it is." if bare else ""
        cause = f"In which unit should this column be stored? {doubt} {durations.CALENDAR}{rest}"
        raise Ambiguous(cause, Question(OPTION, tuple((unit, unit) for unit in offered)))

    def number(self, cell: str, mark: str) -> str:
        total = Decimal(0)
        for amount, unit in self.cells[cell]:
            if not (reading := numbers.readings(amount).get(mark)):
                raise Invalid(
                    f"{quoted(cell)} does not fit this column, which is read with {numbers.MARKS[mark]}."
                )
            total += Decimal(reading) * durations.MINUTES[unit]
        total /= durations.MINUTES[self.unit]
        is_converted = any(unit != self.unit for _, unit in self.cells[cell])
        return f"{total:.4f}" if is_converted else f"{total:f}"


def lengths_among(cells: Collection[str]) -> Lengths:
    """The cells that are lengths of time, such as `3d`.

    A letter that could be another measure counts only if the column also has a certain unit of time.
    """
    written = {cell: parts for cell in cells if (parts := durations.parts(cell))}
    words = {word for parts in written.values() for _, word in parts}
    sure = {durations.unit_of(word) for word in words - durations.DOUBTFUL}
    # Beside days and weeks, `2m` is as likely months as minutes.
    refused = set() if "hours" in sure else {"m"} if sure else durations.DOUBTFUL
    kept = {
        cell: [(amount, durations.unit_of(word)) for amount, word in parts]
        for cell, parts in written.items()
        if refused.isdisjoint(word for _, word in parts)
    }
    return Lengths(kept, has_elapsed_time=not words.isdisjoint(durations.ELAPSED))


def _is_zero(number: str) -> bool:
    return not number.strip("0.,-")
