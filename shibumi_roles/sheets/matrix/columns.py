"""The role columns that a matrix is turned into."""

from dataclasses import dataclass

from shibumi_roles.sheets.tables import Column


@dataclass(frozen=True, slots=True)
class MatrixColumn(Column):
    """Its cells list those to whom the matrix gives one role. Unlike a role column, it leaves others be."""

    # It lists those whose cell is `(none)` instead. They lose every role, so its own role means nothing.
    clears: bool = False

    def __str__(self) -> str:
        return f"{self.header}, from the matrix"
