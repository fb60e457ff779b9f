"""Creates and edits items: plan a batch, then apply it whole or not at all."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from participants import assigning, people
from participants.actors import Actor
from participants.changes import OpenChange, changing
from participants.models import Action, EventKind, User, Via
from participants.plans import Holding, Plan
from shibumi_roles.lifecycle.batch import Batch
from shibumi_roles.lifecycle.checking import Checks
from shibumi_roles.lifecycle.drafting import Drafting, NewItem
from shibumi_roles.lifecycle.editing import Editing, Revision
from workitems import tree
from workitems.errors import Problems
from workitems.models import Attribute, WorkItem
from workitems.schema import Schema
from workitems.text import fold

CHUNK = 2_000


@dataclass(frozen=True, slots=True)
class BatchPlan:
    schema: Schema
    new_items: list[NewItem]
    revisions: list[Revision]
    # On stored items only. A new item carries its own holders.
    roles: Plan

    def __bool__(self) -> bool:
        return bool(self.new_items or self.revisions or self.roles)

    @property
    def added(self) -> list[Holding]:
        """Every role that is given. On a new item, `item_id` is 0 until the plan is applied."""
        on_new = [Holding(item.id, role_id, who) for item in self.new_items for role_id, who in item.holders]
        return on_new + self.roles.add

    @property
    def all_roles(self) -> Plan:
        """`roles`, and those of the new items."""
        ends = {
            Holding(item.id, *held): until for item in self.new_items for held, until in item.ends.items()
        }
        return replace(self.roles, add=self.added, ends=ends | self.roles.ends)


# Called inside the transaction after items were created or edited. Business rules register here.
after_items_change: list[Callable[[OpenChange, BatchPlan], None]] = []


def plan_batch(user: User, schema: Schema, batch: Batch, *, sees_all: bool = False) -> BatchPlan:
    """What the batch would do, or Problems with all that is wrong. It writes nothing."""
    checks = Checks(user, schema, batch, sees_all=sees_all)
    new_items = Drafting(checks).plan() if batch.drafts else []
    revisions, roles = Editing(checks).plan()
    if checks.problems:
        raise Problems(checks.problems)
    return BatchPlan(schema, new_items, revisions, roles)


def save(*batches: Batch, actor: Actor) -> int | None:
    """Check and apply the batches, one for each app. Returns the change's id, or None for no change."""
    action = Action.CREATE if any(batch.drafts for batch in batches) else Action.EDIT
    item_ids = {item_id for batch in batches for item_id in batch.item_ids}
    with changing(actor, action, item_ids=item_ids, app_ids={batch.app_id for batch in batches}) as change:
        plans = [plan_batch(change.user, change.schemas[batch.app_id], batch) for batch in batches]
        if actor.via != Via.IMPORT:
            arriving = {holding.participant for plan in plans for holding in plan.added}
            people.require_within_invitation_limit(change.user, arriving)
        for plan in plans:
            apply(change, plan)
    return change.id


def apply(change: OpenChange, plan: BatchPlan) -> None:
    write(change, plan)
    react(change, plan)


def write(change: OpenChange, plan: BatchPlan) -> None:
    if budget := change.actor.budget:
        budget.spend(items=len(plan.new_items) + len(plan.revisions))
    _insert(change, plan)
    _revise(change, plan)
    assigning.write(change, plan.all_roles)


def react(change: OpenChange, plan: BatchPlan) -> None:
    for hook in after_items_change:
        hook(change, plan)
    assigning.react(change, plan.all_roles)


def changed_values(schema: Schema, revision: Revision) -> Iterator[tuple[Attribute, str, str]]:
    for attribute in schema.attributes_of(revision.item.template_id):
        old, new = revision.item.values.get(attribute.key, ""), revision.values.get(attribute.key, "")
        if old != new:
            yield attribute, old, new


def _insert(change: OpenChange, plan: BatchPlan) -> None:
    for chunk in _parents_first(plan.new_items):
        rows = WorkItem.objects.bulk_create(
            WorkItem(
                app_id=plan.schema.app.pk,
                template_id=item.template_id,
                parent_id=item.parent.id if isinstance(item.parent, NewItem) else item.parent,
                name=item.name,
                folded_name=fold(item.name),
                values=item.values,
            )
            for item in chunk
        )
        tree.link([row.pk for row in rows])
        for item, row in zip(chunk, rows, strict=True):
            item.id = row.pk
            if item.draft:
                item.draft.id = row.pk
            change.record(EventKind.CREATED, row.pk, parent=row.parent_id)


def _parents_first(items: Sequence[NewItem]) -> Iterator[list[NewItem]]:
    for _, group in groupby(sorted(items, key=lambda item: item.level), lambda item: item.level):
        level = list(group)
        for start in range(0, len(level), CHUNK):
            yield level[start : start + CHUNK]


def _revise(change: OpenChange, plan: BatchPlan) -> None:
    rows = []
    for revision in plan.revisions:
        item = revision.item
        if revision.name != item.name:
            change.record(EventKind.RENAMED, item.pk, old=item.name, new=revision.name)
        for attribute, old, new in changed_values(plan.schema, revision):
            change.record(EventKind.VALUE_SET, item.pk, attribute=attribute.pk, old=old, new=new)
        place = {"app_id": item.app_id, "template_id": item.template_id, "parent_id": item.parent_id}
        rows.append(
            WorkItem(
                item.pk, name=revision.name, folded_name=fold(revision.name), values=revision.values, **place
            )
        )
    # An upsert, because `bulk_update` takes time in the square of the rows.
    fields = ["name", "folded_name", "sort_name", "values"]
    WorkItem.objects.bulk_create(
        rows, CHUNK, update_conflicts=True, update_fields=fields, unique_fields=["id"]
    )
