from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

from shibumi_roles.backups.archive import Table

Row = TypeVar("Row")


def shown(table: Table, rows: Iterable[Row]) -> Iterable[Row]:
    """With a bar, on a terminal, once the table has taken a moment."""
    return tqdm(rows, desc=table.name, total=table.rows, unit=" rows", disable=None, leave=False, delay=0.5)
