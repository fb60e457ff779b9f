"""Checks edits. One that changes nothing needs no right but to see what it mentions."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from participants import last_admin, people
from participants.ends.instants import KEEP
from participants.models import Assignment
from participants.plans import Holding, Plan, ends_held
from shibumi_roles.lifecycle.batch import Edit, RoleEdit
from shibumi_roles.lifecycle.checking import Checks
from shibumi_roles.lifecycle.revising import require_unchanged, revised_values
from workitems import values
from workitems.errors import Invalid, Problem
from workitems.models import WorkItem
from workitems.rights import EDIT, MANAGE_ROLES, SEE_PEOPLE


@dataclass(slots=True)
class Revision:
    """An item as it is stored, and its name and values as they will be."""

    item: WorkItem
    name: str
    values: dict[str, str]

    def __bool__(self) -> bool:
        return self.name != self.item.name or self.values != self.item.values


class Editing:
    def __init__(self, checks: Checks) -> None:
        self.checks, self.schema = checks, checks.schema
        self._revisions: dict[int, Revision] = {}
        with_roles = checks.items.keys() & {edit.item_id for edit in checks.batch.edits if edit.roles}
        self._before = ends_held(Assignment.objects.filter(item_id__among=with_roles)) if with_roles else {}
        self._held: dict[int, dict[Holding, datetime | None]] = defaultdict(dict)
        for holding, until in self._before.items():
            self._held[holding.item_id][holding] = until

    def plan(self) -> tuple[list[Revision], Plan]:
        for edit in self.checks.batch.edits:
            with self.checks.at(edit.row, "id"):
                self._plan(edit, self.checks.item(edit.item_id))
        with_values = (e for e in self.checks.batch.edits if e.values and e.item_id in self._revisions)
        for item_id, revised in revised_values(self.checks, with_values).items():
            self._revisions[item_id].values = revised
        roles = Plan(
            remove=[holding for holding in self._before if holding not in self._held[holding.item_id]]
        )
        for held in self._held.values():
            for holding, until in held.items():
                roles.give(holding, until, self._before)
        self._keep_last_admins(roles)
        return [revision for revision in self._revisions.values() if revision], roles

    def _plan(self, edit: Edit, item: WorkItem) -> None:
        checks = self.checks
        revision = self._revisions.setdefault(item.pk, Revision(item, item.name, dict(item.values)))
        if edit.name is not None:
            with checks.at(edit.row, "name"):
                name = values.clean_name(edit.name)
                if name != revision.name:
                    checks.item(item.pk, EDIT)
                    require_unchanged(edit.was.get("name", item.name), item.name, item.name)
                    revision.name = name
        for role_edit in edit.roles:
            with checks.at(edit.row, checks.role_field(role_edit.role_id)):
                self._plan_role(role_edit, item)

    def _plan_role(self, edit: RoleEdit, item: WorkItem) -> None:
        checks, held = self.checks, self._held[item.pk]
        checks.item(item.pk, SEE_PEOPLE)
        try:
            arriving, leaving = checks.participants(edit.add), checks.participants(edit.remove)
        except Invalid:
            # The message tells that a user has this name, which only those who assign may learn.
            checks.item(item.pk, MANAGE_ROLES)
            raise
        wanted = [Holding(item.pk, checks.role(edit.role_id).pk, participant) for participant in arriving]
        kept = set(wanted)
        if edit.exactly:
            concerned = [holding for holding in held if edit.role_id in (None, holding.role_id)]
        else:
            # Looked up and not searched for: one action may have an edit for each of thousands of holders.
            role_ids = list(self.schema.roles) if edit.role_id is None else [edit.role_id]
            concerned = [Holding(item.pk, role_id, who) for who in leaving for role_id in role_ids]
        remove = [holding for holding in concerned if holding in held and holding not in kept]
        ends, given = checks.ends(edit), Plan()
        for holding in wanted:
            given.give(holding, ends.get(holding.participant, KEEP), held, keeps_later=edit.keeps_later)
        for role_id in {holding.role_id for holding in (*given.add, *given.end_changes, *remove)}:
            checks.ceiling.require(item.pk, self.schema.roles[role_id])
            self.schema.require_enabled(item.template_id, self.schema.roles[role_id])
        for holding in given.add:
            people.require_assignable(holding.participant)
        # A rule's end is cut to a guest's longest stay, since a refusal would block whoever set it off.
        chosen = () if checks.sees_all else {holding for holding in wanted if holding.participant in ends}
        checks.end_limits.settle(given, chosen)
        held.update({holding: given.end_of(holding) for holding in (*given.add, *given.end_changes)})
        for holding in remove:
            del held[holding]

    def _keep_last_admins(self, roles: Plan) -> None:
        checks = self.checks
        if checks.user.is_superuser:
            return
        rows = {edit.item_id: edit.row for edit in checks.batch.edits if edit.roles}
        at_fault = reversed([*roles.remove, *roles.end_changes])
        fields = {holding.item_id: checks.role_field(holding.role_id) for holding in at_fault}
        for item in last_admin.orphaned_by(roles, [self.schema]):
            checks.problems.append(Problem(rows[item.pk], fields[item.pk], last_admin.refusal(item)))
