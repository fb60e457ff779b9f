from collections import defaultdict

import strawberry

from participants.models import User
from shibumi_roles.api import inputs, references, write_cost
from shibumi_roles.api.cohorts import Cohort
from shibumi_roles.api.context import Info
from shibumi_roles.api.fields import described
from shibumi_roles.api.inputs import (
    AttributeValueUpdate,
    DeleteWorkItemFields,
    ParticipantUpdate,
    UpdateWorkItemFields,
)
from shibumi_roles.api.items import WorkItem
from shibumi_roles.api.queries import WorkItemReference
from shibumi_roles.lifecycle import copying, deleting, moving, saving
from shibumi_roles.lifecycle.batch import Batch, Draft, Edit
from workitems import models
from workitems.access import readable_among
from workitems.errors import Problem, Problems, Refusal
from workitems.schema import schema_of


@strawberry.type
class WorkItemDeleteResponse:
    delete_count: int
    change_id: strawberry.ID | None = strawberry.field(description="For `undo`.")


@strawberry.type
class ItemMutations:
    @described("The item gets no Owner unless `participants` names one.")
    def create_work_item(
        self,
        info: Info,
        app: str,
        type: str,
        parent: WorkItemReference | None = None,
        attributes: list[AttributeValueUpdate] | None = None,
        participants: list[ParticipantUpdate] | None = None,
    ) -> WorkItem:
        schema = references.require_app(info.context.user, app)
        parent_id, template = _parent_id(info, app, parent), schema.template_named(type)
        name, values = inputs.name_and_values(schema, template.pk, attributes)
        roles = inputs.role_edits(schema, participants, info.context.user)
        draft = Draft(template.pk, parent_id, name or "", values, roles, asked=schema.attributes.keys())
        saving.save(Batch(schema.app.pk, [draft]), actor=info.context.actor)
        assert draft.id is not None
        return _as_now(info.context.user, [draft.id])[0]

    @strawberry.mutation
    def update_work_item(
        self,
        info: Info,
        app: str,
        type: str,
        id: strawberry.ID,
        attributes: list[AttributeValueUpdate] | None = None,
        participants: list[ParticipantUpdate] | None = None,
    ) -> WorkItem:
        entry = UpdateWorkItemFields(
            app=app, type=type, id=id, attributes=attributes, participants=participants
        )
        return _update(info, [entry])[0]

    @strawberry.mutation
    def update_work_items(self, info: Info, items: list[UpdateWorkItemFields]) -> list[WorkItem]:
        return _update(info, items)

    @strawberry.mutation
    def delete_work_item(self, info: Info, app: str, type: str, id: strawberry.ID) -> WorkItemDeleteResponse:
        return _delete(info, [DeleteWorkItemFields(app=app, type=type, id=id)])[0]

    @strawberry.mutation
    def delete_work_items(
        self, info: Info, items: list[DeleteWorkItemFields]
    ) -> list[WorkItemDeleteResponse]:
        return _delete(info, items)

    @described("Without `parent`, to the top level.")
    def move_work_item(
        self, info: Info, app: str, item: WorkItemReference, parent: WorkItemReference | None = None
    ) -> WorkItem:
        moved_id = item_id(info, app, item)
        if budget := info.context.budget:
            budget.spend(items=write_cost.subtree_size([moved_id]))
        moving.move(moved_id, _parent_id(info, app, parent), actor=info.context.actor)
        return _as_now(info.context.user, [moved_id])[0]

    @described("Without `parent`, to the top level. The caller becomes the copy's Owner.")
    def copy_work_item(
        self,
        info: Info,
        app: str,
        item: WorkItemReference,
        parent: WorkItemReference | None = None,
        with_participants: bool | None = False,
    ) -> WorkItem:
        source_id, parent_id = item_id(info, app, item), _parent_id(info, app, parent)
        if budget := info.context.budget:
            budget.require_room(items=write_cost.subtree_size([source_id]))
        made = copying.copy(
            source_id, parent_id, actor=info.context.actor, with_participants=bool(with_participants)
        )
        return _as_now(info.context.user, [made.item.pk])[0]


def item_id(info: Info, app: str, reference: WorkItemReference) -> int:
    return references.require_items(info.context.user, [(app, reference.type, reference.id)])[0].pk


def _parent_id(info: Info, app: str, parent: WorkItemReference | None) -> int | None:
    return item_id(info, app, parent) if parent else None


def _update(info: Info, entries: list[UpdateWorkItemFields]) -> list[WorkItem]:
    items = references.require_items(info.context.user, [(one.app, one.type, one.id) for one in entries])
    edits = defaultdict(list)
    for index, (entry, item) in enumerate(zip(entries, items, strict=True)):
        schema = schema_of(item.app)
        try:
            name, values = inputs.name_and_values(schema, item.template_id, entry.attributes)
            roles = inputs.role_edits(schema, entry.participants, info.context.user)
        except Refusal as refusal:
            raise Problems([Problem(index, "", refusal)]) from None
        edits[item.app_id].append(Edit(item.pk, name, values, roles, row=index))
    saving.save(*(Batch(app_id, edits=some) for app_id, some in edits.items()), actor=info.context.actor)
    return _as_now(info.context.user, [item.pk for item in items])


def _delete(info: Info, entries: list[DeleteWorkItemFields]) -> list[WorkItemDeleteResponse]:
    items = references.require_items(info.context.user, [(one.app, one.type, one.id) for one in entries])
    if budget := info.context.budget:
        budget.spend(items=write_cost.subtree_size({item.pk for item in items}))
    deleted = deleting.send_to_trash(*(item.pk for item in items), actor=info.context.actor)
    change_id = strawberry.ID(str(deleted.change_id))
    return [WorkItemDeleteResponse(delete_count=count, change_id=change_id) for count in deleted.counts]


def _as_now(user: User, item_ids: list[int]) -> list[WorkItem]:
    cohort = Cohort(user, readable_among(user, item_ids).values())
    lost = models.WorkItem.objects.select_related("app").in_bulk(set(item_ids) - cohort.items.keys())
    return [
        WorkItem(item=lost[pk], schema=schema_of(lost[pk].app), read_with=None)
        if pk in lost
        else WorkItem.of(cohort, pk)
        for pk in item_ids
    ]
