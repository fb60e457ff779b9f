"""What is wrong with a sheet, and where."""

from collections.abc import Iterable
from dataclasses import dataclass

from shibumi_roles.sheets.reading import Column, Row
from workitems.errors import Refusal
from workitems.text import counted, quoted


@dataclass(frozen=True, slots=True)
class Question:
    """A question about how to read one column.

    `option` names the field of `Options` that answers it. An answer is a value and its label.
    """

    option: str
    answers: tuple[tuple[str, str], ...]

    def advice(self, column: Column) -> str:
        flag = "--" + self.option.replace("_", "-")
        ways = [f'{flag} "#{column.number}={value}" for {label}' for value, label in self.answers]
        return f"Add {', or '.join(ways)}."


@dataclass(frozen=True, slots=True)
class Fault:
    """A problem in a row or a cell. One that concerns a whole column is placed in the header's row."""

    row: Row
    column: Column | None
    cause: str
    # `cause` asks it without naming the command's flags, which `str` adds.
    question: Question | None = None

    @property
    def value(self) -> str:
        return self.row.cell(self.column)

    def __str__(self) -> str:
        place = f"Row {self.row.number}, column {self.column}" if self.column else f"Row {self.row.number}"
        if self.question and self.column:
            return f"{place}: {self.cause} {self.question.advice(self.column)}"
        shown = quoted(self.value)
        if self.column is None or self.value in ("", self.column.header) or shown in self.cause:
            return f"{place}: {self.cause}"
        return f"{place}, {shown}: {self.cause}"


class Faults(Refusal):
    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = in_order(faults)
        heading = f"Nothing was imported. The file has {counted(len(self.faults), 'problem')}:"
        super().__init__("\n".join([heading, *map(str, self.faults)]))


def in_order(faults: Iterable[Fault]) -> list[Fault]:
    return sorted(dict.fromkeys(faults), key=lambda f: (f.row.number, f.column.number if f.column else 0))
