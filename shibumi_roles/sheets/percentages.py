"""A workbook keeps a cell that shows 50% as 0.5, and its reader does not tell us how a cell is shown."""

from collections.abc import Iterable
from decimal import Decimal

from shibumi_roles.sheets.faults import Question
from shibumi_roles.sheets.notations import Ambiguous
from shibumi_roles.sheets.tables import Exact

OPTION = "percentages"
WHOLE, FRACTIONS = WAYS = ("whole", "fractions")


def settle(cells: Iterable[str]) -> str:
    """How a workbook's numbers are to be read for an attribute in per cent. Ambiguous if all are small."""
    sizes = [abs(number) for number in map(Decimal, cells) if number]
    if not sizes or min(sizes) > 1 or max(sizes) >= 10:
        return WHOLE
    least = min(sizes)
    answers = (
        (FRACTIONS, f"fractions ({least:f} is {(least * 100).normalize():f}%)"),
        (WHOLE, f"whole percentages ({least:f} is {least:f}%)"),
    )
    raise Ambiguous(
        "Are the numbers in this column fractions? A workbook keeps a cell that shows 50% as 0.5.",
        Question(OPTION, answers),
    )


def of_fraction(cell: Exact) -> Exact:
    return Exact(f"{Decimal(cell) * 100:f}")
