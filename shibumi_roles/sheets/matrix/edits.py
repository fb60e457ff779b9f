"""What a row of a matrix does to an item's roles.

A filled cell states that participant's roles, among those that the matrix uses. So a matrix of R, A, C and I
never takes an Owner's role, nor any from someone who has no column.
"""

from collections.abc import Iterator, Mapping

from participants.models import Assignment
from participants.people import mentioned_in
from shibumi_roles.lifecycle.batch import RoleEdit
from shibumi_roles.sheets.escaping import NONE
from shibumi_roles.sheets.matching import Matches
from shibumi_roles.sheets.matrix.columns import MatrixColumn
from shibumi_roles.sheets.people import spellings
from shibumi_roles.sheets.people.spellings import key_of
from shibumi_roles.sheets.tables import Column, Row
from shibumi_roles.sheets.work import Work
from workitems.errors import Refusal
from workitems.text import counted


class MatrixEdits:
    """Turns the rows of a matrix into changes of roles.

    `cells` has what each role column's cells would mean if it stated all of its role's holders.
    """

    def __init__(self, work: Work, cells: Mapping[Column, Mapping[str, RoleEdit | Refusal]]) -> None:
        self.work, roles = work, work.columns.roles
        self._cells = {column: some for column, some in cells.items() if isinstance(column, MatrixColumn)}
        # A role that has a column of its own is that column's to take.
        stated = {role for column, role in roles.items() if column not in self._cells}
        self._used = [roles[c].pk for c in self._cells if not c.clears and roles[c] not in stated]

    def of(self, row: Row, *, is_new: bool) -> Iterator[RoleEdit]:
        given = {
            None if column.clears else edit.role_id: edit
            for column, meanings in self._cells.items()
            if isinstance(edit := meanings.get(row.cell(column)), RoleEdit)
        }
        if (leaving := given.pop(None, None)) and not is_new:
            yield RoleEdit(None, remove=leaving.add)
        everyone = () if is_new else dict.fromkeys(who for some in given.values() for who in some.add)
        for role_id in dict.fromkeys([*given, *self._used]) if given else ():
            stated = given.get(role_id) or RoleEdit(role_id)
            add = stated.add
            remove = [who for who in everyone if who not in add] if role_id in self._used else []
            if add or remove:
                yield RoleEdit(role_id, add, remove, ends=stated.ends)

    def mention_what_stays(self, matches: Matches) -> None:
        """Tell the user of roles that stay although a cell is empty, as they may expect them to go."""
        rows = {place.item.id: n.row for n, place in matches.places.items() if place.item and n.described}
        if not (self._cells and rows):
            return
        people = {key_of(who) for entry in self.work.matrix_headers for who in spellings.holders_in(entry)}
        edits = (
            edit for some in self._cells.values() for edit in some.values() if isinstance(edit, RoleEdit)
        )
        people |= {key_of(who) for edit in edits for who in edit.add}
        ruled = {role.pk for column, role in self.work.columns.roles.items() if column not in self._cells}
        held = Assignment.objects.filter(item_id__among=rows).exclude(role__in=ruled).order_by("item", "pk")
        staying, last_id, settled = [], 0, set()
        for holder, item_id, role_id in mentioned_in(held, "item", "role"):
            if item_id != last_id:
                last_id, said = item_id, self.of(rows[item_id], is_new=False)
                settled = {(edit.role_id, key_of(who)) for edit in said for who in (*edit.add, *edit.remove)}
            key = key_of(holder)
            if key in people and settled.isdisjoint([(role_id, key), (None, key)]):
                staying.append((rows[item_id].number, holder.text, role_id))
        if staying:
            number, who, role_id = min(staying)
            self.work.notice(
                f"The matrix leaves out {counted(len(staying), 'role')} that its people hold and will keep, "
                f"such as {who} as {self.work.schema.roles[role_id].name} in row {number}. "
                f"A cell of {NONE} takes all of a participant's roles on that item."
            )
