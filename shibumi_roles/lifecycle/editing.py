"""Checks edits. One that changes nothing needs no right but to see what it mentions."""

from collections import defaultdict
from dataclasses import dataclass

from participants import last_admin, people
from participants.models import Assignment
from participants.plans import Holding, Plan, holdings
from participants.visibility import hidden_refusal, is_visible
from shibumi_roles.lifecycle.batch import Edit, RoleEdit
from shibumi_roles.lifecycle.checking import Checks
from workitems import values
from workitems.errors import Conflict, Invalid, Problem
from workitems.models import WorkItem
from workitems.rights import EDIT, MANAGE_ROLES, SEE_PEOPLE
from workitems.text import quoted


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
        self._before = holdings(Assignment.objects.filter(item_id__among=with_roles)) if with_roles else []
        self._held: dict[int, dict[Holding, None]] = defaultdict(dict)
        for holding in self._before:
            self._held[holding.item_id][holding] = None

    def plan(self) -> tuple[list[Revision], Plan]:
        for edit in self.checks.batch.edits:
            with self.checks.at(edit.row, "id"):
                self._plan(edit, self.checks.item(edit.item_id))
        before = set(self._before)
        roles = Plan(
            add=[holding for held in self._held.values() for holding in held if holding not in before],
            remove=[holding for holding in self._before if holding not in self._held[holding.item_id]],
        )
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
                    _require_unchanged(edit.was.get("name", item.name), item.name, item.name)
                    revision.name = name
        self._plan_values(edit, revision)
        for role_edit in edit.roles:
            with checks.at(edit.row, checks.role_field(role_edit.role_id)):
                self._plan_role(role_edit, item)

    def _plan_values(self, edit: Edit, revision: Revision) -> None:
        checks, item = self.checks, revision.item
        wanted = {}
        for attribute_id, text in edit.values.items():
            with checks.at(edit.row, checks.attribute_field(attribute_id)):
                attribute = checks.attribute(item.template_id, attribute_id, checks.sight.held(item.pk))
                wanted[attribute] = values.clean(attribute, text)
        # An edit may itself meet a tab's condition. Someone who cannot edit must not probe that way.
        may_reveal = checks.ceiling.access[item.pk].can_edit
        after = revision.values | {attribute.key: value for attribute, value in wanted.items()}
        for attribute, value in wanted.items():
            with checks.at(edit.row, attribute.api_name):
                held = checks.sight.held(item.pk)
                seen = checks.sees_all or is_visible(self.schema, attribute, held, item.values)
                if not seen and not (may_reveal and is_visible(self.schema, attribute, held, after)):
                    raise hidden_refusal(self.schema, attribute, held)
                if value == revision.values.get(attribute.key, ""):
                    continue
                checks.item(item.pk, EDIT)
                stored = item.values.get(attribute.key, "")
                shown = values.display(attribute, stored) if seen else "something else"
                _require_unchanged(edit.was.get(attribute.api_name, stored), stored, shown)
                revision.values[attribute.key] = value
                if not value:
                    del revision.values[attribute.key]

    def _plan_role(self, edit: RoleEdit, item: WorkItem) -> None:
        checks, held = self.checks, self._held[item.pk]
        checks.item(item.pk, SEE_PEOPLE)
        try:
            arriving, leaving = checks.participants(edit.add), set(checks.participants(edit.remove))
        except Invalid:
            # The message tells that a user has this name, which only those who assign may learn.
            checks.item(item.pk, MANAGE_ROLES)
            raise
        wanted = [Holding(item.pk, checks.role(edit.role_id).pk, participant) for participant in arriving]
        kept = set(wanted)
        concerned = (holding for holding in held if edit.role_id in (None, holding.role_id))
        remove = [h for h in concerned if h not in kept and (edit.exactly or h.participant in leaving)]
        add = [holding for holding in wanted if holding not in held]
        for role_id in {holding.role_id for holding in (*add, *remove)}:
            checks.ceiling.require(item.pk, self.schema.roles[role_id])
            self.schema.require_enabled(item.template_id, self.schema.roles[role_id])
        for holding in add:
            people.require_assignable(holding.participant)
        held.update(dict.fromkeys(add))
        for holding in remove:
            del held[holding]

    def _keep_last_admins(self, roles: Plan) -> None:
        checks = self.checks
        if checks.user.is_superuser:
            return
        rows = {edit.item_id: edit.row for edit in checks.batch.edits if edit.roles}
        fields = {holding.item_id: checks.role_field(holding.role_id) for holding in reversed(roles.remove)}
        for item in last_admin.orphaned_by(roles, [self.schema]):
            checks.problems.append(Problem(rows[item.pk], fields[item.pk], last_admin.refusal(item)))


def _require_unchanged(was: str, stored: str, shown: str) -> None:
    if was != stored:
        did = f"changed this to {quoted(shown)}" if stored else "cleared this"
        raise Conflict(f"Someone else {did} while you were editing. Save again to overwrite it.")
