"""Turns matched rows into a batch, and the batch's problems back into rows and columns."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace

from participants.ends.instants import KEEP
from participants.held import NO_ROLES, roles_of
from participants.mentions import Form, Mention
from participants.models import Assignment
from participants.visibility import hidden_refusal
from shibumi_roles.lifecycle.batch import Batch, Draft, Edit, RoleEdit
from shibumi_roles.lifecycle.saving import plan_batch
from shibumi_roles.sheets.column_values import Answers, ColumnValues
from shibumi_roles.sheets.escaping import clears
from shibumi_roles.sheets.faults import Fault
from shibumi_roles.sheets.mapping import Attributes, Field
from shibumi_roles.sheets.matching import Matches, Place
from shibumi_roles.sheets.matrix.columns import MatrixColumn
from shibumi_roles.sheets.matrix.edits import MatrixEdits
from shibumi_roles.sheets.new_rows import NewRows
from shibumi_roles.sheets.notations import NOTATIONS
from shibumi_roles.sheets.people.identities import holders_by_cell
from shibumi_roles.sheets.people.role_cells import Holders
from shibumi_roles.sheets.reading import Column
from shibumi_roles.sheets.same_days import keeping_same_days
from shibumi_roles.sheets.shapes import Node, Outline
from shibumi_roles.sheets.work import Work
from workitems.access import configurable_apps
from workitems.errors import Forbidden, Problem, Problems, Refusal
from workitems.models import AccessLevel, Attribute


@dataclass(slots=True)
class Request:
    """The batch that a file asks for, and the faults found while making it.

    The batch leaves out what has a fault, so that planning it finds the remaining ones.
    """

    batch: Batch
    faults: list[Fault] = field(default_factory=list)
    # Attribute cells that do not fit their type.
    misfits: list[Fault] = field(default_factory=list)
    # Top-level items on which the user stays Admin, although the cell leaves them out.
    admin_kept: int = 0


class Batching:
    def __init__(self, work: Work, answers: Answers) -> None:
        schema, table, columns = work.schema, work.table, work.columns
        self.work, self.user, self.schema, self.table, self.columns = work, work.user, schema, table, columns
        self._request = Request(Batch(schema.app.pk))
        self._matches = Matches()
        self._values = ColumnValues(work, answers)
        self._withheld: dict[tuple[Hashable, str], Fault] = {}
        self._new_rows = NewRows(work)
        # The attributes that a row is not asked for, since their cell or column has a fault of its own.
        self._misfit_in_row: dict[Node, set[int]] = defaultdict(set)
        refused = self._refused_columns()
        self._unread = {
            one.pk for column, named in columns.attributes.items() if column in refused for one in named.each
        }
        self._request.faults += [Fault(table.header, column, cause) for column, cause in refused.items()]
        self._attributes = [pair for pair in columns.attributes.items() if pair[0] not in refused]
        self._role_columns = [column for column in columns.roles if column not in refused]
        self._roles: list[tuple[Column, dict[str, RoleEdit | Refusal]]] = []
        self._matrix: MatrixEdits | None = None

    def build(self, outline: Outline, matches: Matches) -> Request:
        self._matches = matches
        holders = holders_by_cell(self.work, self._role_columns, matches)
        self._roles = [(column, self._role_edits(column, cells)) for column, cells in holders.items()]
        if self.work.matrix_headers:
            self._matrix = MatrixEdits(self.work, dict(self._roles))
            self._matrix.mention_what_stays(matches)
        for column, named in self._attributes:
            filled = list(self._typed_cells(outline, column, named))
            if questions := self._values.settle_with_units(column, filled):
                self._request.faults += questions
                self._unread.update(one.pk for one in named.each)
        drafts: dict[Place, Draft] = {}
        edits: list[Edit] = []
        top_edits: list[Edit] = []
        for node in outline.nodes:
            if node not in matches.places:
                self._values_of(node, node.template.pk if node.template else None)
                self._roles_of(node)
        for node, place in matches.places.items():
            values, roles = self._values_of(node, place.template_id), self._roles_of(node)
            name = (node.name or None) if node.item_id else None
            if place.item is None:
                above = place.parent
                parent = None if above is None else above.item.id if above.item else drafts[above]
                drafts[place] = draft = Draft(place.template_id, parent, node.name, values, roles, node)
                self._new_rows.complete(draft, node, self._unread | self._misfit_in_row.pop(node, set()))
            elif values or roles or name not in (None, place.item.name):
                edit = Edit(place.item.id, name, values, roles, node)
                (edits if place.item.parent_id else top_edits).append(edit)
        edits = keeping_same_days(self.user, self._keeping_admin(top_edits) + edits)
        batch = Batch(self.schema.app.pk, list(drafts.values()), edits)
        if self._withheld:
            self._judge_withheld(batch)
        return replace(self._request, batch=batch)

    def locate(self, problem: Problem) -> Fault:
        node, fields = problem.row, self.columns.fields
        assert isinstance(node, Node)
        template_id = self._matches.places[node].template_id
        columns = {role.api_name: column for column, role in self.columns.roles.items()}
        columns |= {a.api_name: column for column, named in self._attributes if (a := named.on(template_id))}
        for name, label in (("id", Field.ID), ("parent", Field.WBS), ("parent", Field.PARENT)):
            if node.row.cell(fields.get(label)):
                columns[name] = fields[label]
        return Fault(node.row, columns.get(problem.field, node.name_column), problem.message)

    def _refused_columns(self) -> dict[Column, str]:
        """The columns that the user can use on no item at all. The others are checked cell by cell."""
        refused: dict[Column, str] = {}
        if self.user.is_guest:
            refused = dict.fromkeys(self.columns.roles, "Guests cannot use role columns.")
        gates = self.schema.gates
        gated = {
            column: named.each
            for column, named in self.columns.attributes.items()
            if all(a.pk in gates and all(gate.role_ids for gate in gates[a.pk]) for a in named.each)
        }
        if not gated:
            return refused
        # The import may itself give the user a role.
        within_reach = {self.schema.admin.pk, *(role.pk for role in self.columns.roles.values())}
        within_reach.update(roles_of(self.user).values_list("role", flat=True).distinct())
        for column, attributes in gated.items():
            if all(gate.role_ids.isdisjoint(within_reach) for a in attributes for gate in gates[a.pk]):
                refused[column] = str(hidden_refusal(self.schema, attributes[0], NO_ROLES))
        return refused

    def _typed_cells(
        self, outline: Outline, column: Column, named: Attributes
    ) -> Iterator[tuple[Attribute, str]]:
        """The column's numbers and dates, each with its attribute, which depends on the row's type."""
        types = {a.template_id: a for a in named.each if a.type in NOTATIONS}
        for node in outline.nodes if types else ():
            place = self._matches.places.get(node)
            template_id = place.template_id if place else node.template.pk if node.template else None
            if node.described and template_id in types and (cell := node.row.cell(column)):
                yield types[template_id], cell

    def _role_edits(self, column: Column, cells: Holders) -> dict[str, RoleEdit | Refusal]:
        role_id = self.columns.roles[column].pk
        edits: dict[str, RoleEdit | Refusal] = {}
        for cell, holders in cells.items():
            if isinstance(holders, Refusal):
                edits[cell] = holders
            else:
                ends = {who: until for who, until in holders.items() if until is not KEEP}
                edits[cell] = RoleEdit(role_id, tuple(holders), exactly=True, ends=ends)
        return edits

    def _roles_of(self, node: Node) -> tuple[RoleEdit, ...]:
        edits = []
        for column, meanings in self._roles if node.described else ():
            if isinstance(edit := meanings.get(node.row.cell(column)), Refusal):
                self._request.faults.append(Fault(node.row, column, str(edit)))
            elif edit and not isinstance(column, MatrixColumn):
                edits.append(edit)
        if self._matrix and node.described:
            place = self._matches.places.get(node)
            edits += self._matrix.of(node.row, is_new=not (place and place.item))
        return tuple(edits)

    def _values_of(self, node: Node, template_id: int | None) -> dict[int, str | Refusal]:
        values: dict[int, str | Refusal] = {}
        if template_id is None or not node.described:
            return values
        for column, named in self._attributes:
            if not (cell := node.row.cell(column)):
                continue
            if (attribute := named.on(template_id)) is None:
                if not clears(cell):
                    cause = f"{self.schema.templates[template_id].plural} have no attribute {named}."
                    self._request.faults.append(Fault(node.row, column, cause))
            elif isinstance(value := self._values.meaning(attribute, column, cell), Refusal):
                misfit = Fault(node.row, column, str(value))
                if attribute.required and not self.work.options.skip_invalid:
                    self._misfit_in_row[node].add(attribute.pk)
                if attribute.pk in self.schema.gates:
                    self._withheld[node, attribute.api_name] = misfit
                    values[attribute.pk] = value
                else:
                    self._request.misfits.append(misfit)
            elif value is not None:
                values[attribute.pk] = value
        return values

    def _judge_withheld(self, batch: Batch) -> None:
        """Report the cells that do not fit, but only where the user may see the attribute.

        A complaint about a cell would give away the attribute's type or choices. Planning refuses a hidden
        attribute before it reads the value, and takes the roles in the file into account.
        """
        try:
            plan_batch(self.user, self.schema, batch)
        except Problems as refusal:
            for problem in refusal.problems:
                if misfit := self._withheld.get((problem.row, problem.field)):
                    if isinstance(problem.refusal, Forbidden):
                        self._request.faults.append(replace(misfit, cause=problem.message))
                    else:
                        self._request.misfits.append(misfit)
        entries: list[Draft | Edit] = [*batch.drafts, *batch.edits]
        for values in (entry.values for entry in entries):
            assert isinstance(values, dict)
            for attribute_id in [pk for pk, value in values.items() if isinstance(value, Refusal)]:
                del values[attribute_id]

    def _keeping_admin(self, top_edits: list[Edit]) -> list[Edit]:
        """The edits, changed so that the importer stays an admin of their top-level items.

        Whoever creates a top-level item is given Admin on it. The same file must not take that back.
        """
        admin, me = self.schema.admin, Mention(Form.ADDRESS, self.user.email)
        if not top_edits or admin not in self.columns.roles.values():
            return top_edits
        if not configurable_apps(self.user).filter(pk=self.schema.app.pk).exists():
            return top_edits
        held = defaultdict(set)
        mine = Assignment.objects.filter(user=self.user, item_id__among=[e.item_id for e in top_edits])
        for item_id, role_id in mine.values_list("item_id", "role_id"):
            held[item_id].add(role_id)
        admin_level = {pk for pk, role in self.schema.roles.items() if role.level == AccessLevel.ADMIN}

        def keep(edit: Edit) -> Edit:
            after = held[edit.item_id] - {
                one.role_id for one in edit.roles if one.exactly or me in one.remove
            }
            after |= {stated.role_id for stated in edit.roles if stated.role_id and me in stated.add}
            if admin.pk not in held[edit.item_id] or after & admin_level:
                return edit
            self._request.admin_kept += 1
            roles = [replace(r, add=(*r.add, me)) if r.role_id == admin.pk else r for r in edit.roles]
            return replace(edit, roles=roles)

        return list(map(keep, top_edits))
