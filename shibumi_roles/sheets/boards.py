"""Reads a table that is written in blocks, each under its own row of headers.

A board, as monday.com exports it, puts a group's title above each block and a row of sums below it.
An item's subitems follow it, under headers of their own. A printed report only repeats its headers.
"""

from dataclasses import replace

from shibumi_roles.sheets import usual_headers
from shibumi_roles.sheets.tables import MOST_COLUMNS, Column, Row, Table, row_numbers, too_many_columns
from shibumi_roles.sheets.usual_headers import heads_subitems, meaning_of
from workitems.text import name_key, one_line


def unfold(table: Table) -> Table:
    """One row for each group, item and subitem, all under the same columns."""
    header, rows = table.header, table.rows
    if len(header.filled) < 2:
        return table
    repeats = [place for place, row in enumerate(rows) if row.cells == header.cells]
    has_subitems = any(heads_subitems(row.cells) for row in rows)
    is_board = has_subitems or any(cell.casefold() == "subitems" for cell in header.cells)
    if not repeats and not is_board:
        return table
    titles = [*table.above[-1:], *(rows[place - 1] for place in repeats if place)]
    if not table.above or any(len(title.filled) != 1 for title in titles):
        titles = []
    unfolding = _Unfolding(table, has_subitems or bool(titles))
    # A title that every block has is a page's heading.
    is_grouped = len(titles) == 1 or len({title.cells for title in titles}) > 1
    return unfolding.run({title.number for title in titles}, is_grouped=is_grouped)


class _Unfolding:
    def __init__(self, table: Table, has_sums: bool) -> None:
        self.table, self.has_sums, self.columns = table, has_sums, list(table.columns)
        naming = (column for column in table.columns if meaning_of(column.header) is usual_headers.NAME)
        self.name = next(naming, table.columns[0])
        self.rows: list[Row] = []
        self.depths: dict[int, int] = {}
        self.left_out: list[int] = []

    def run(self, titles: set[int], *, is_grouped: bool) -> Table:
        table, top = self.table, 2 if is_grouped else 1
        moves: dict[Column, Column] = {}
        for row in (*(table.above[-1:] if titles else ()), *table.rows):
            if row.number in titles and is_grouped:
                self._end_block()
                self._add(Row(row.number, ()).with_cells({self.name: row.filled[0]}), 1)
            elif row.number in titles or row.cells == table.header.cells:
                self._end_block()
                self.left_out.append(row.number)
                moves = {}
            elif heads_subitems(row.cells):
                self.left_out.append(row.number)
                moves = self._moves(row)
            elif moves and not row.cell(self.name):
                cells = {to: row.cell(source) for source, to in moves.items()}
                self._add(Row(row.number, ()).with_cells(cells), top + 1)
            else:
                self._add(row, top)
                moves = {}
        self._end_block()
        if len(set(self.depths.values())) > 1:
            table.layout.board = self.depths
        if self.left_out:
            rows = row_numbers(sorted(self.left_out))
            table.layout.remarks.append(f"Repeated headers and the sums of groups are left out: {rows}.")
        return replace(table, columns=self.columns, rows=self.rows)

    def _add(self, row: Row, depth: int) -> None:
        self.rows.append(row)
        self.depths[row.number] = depth

    def _end_block(self) -> None:
        while self.has_sums and self.rows and not self.rows[-1].cell(self.name):
            self.left_out.append(number := self.rows.pop().number)
            del self.depths[number]

    def _moves(self, header: Row) -> dict[Column, Column]:
        """From each column of subitems to the items' column of that header or meaning, else a new one."""
        _, name, *others = (Column(n, one_line(cell)) for n, cell in enumerate(header.cells, 1) if cell)
        moves, own = {name: self.name}, {name_key(column.header) for column in others}
        for source in others:
            free = [column for column in self.columns if column not in moves.values()]
            meaning = meaning_of(source.header)
            alike = [c for c in free if name_key(c.header) == name_key(source.header)] or [
                c
                for c in free
                if meaning and meaning_of(c.header) is meaning and name_key(c.header) not in own
            ]
            if not alike:
                if len(self.columns) >= MOST_COLUMNS:
                    raise too_many_columns(header.number)
                self.columns.append(Column(self.columns[-1].number + 1, source.header))
            moves[source] = alike[0] if alike else self.columns[-1]
        return moves
