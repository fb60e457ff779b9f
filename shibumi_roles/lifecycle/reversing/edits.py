"""Puts names and values back. They are judged as an edit by hand would be."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from django.db.models import OuterRef, Q, QuerySet, Subquery, TextField
from django.db.models.fields.json import KT
from django.db.models.functions import Cast

from participants.history.choices import ChoiceRenames
from participants.history.scopes import id_in_data, visible_events
from participants.models import Event, EventKind, User
from participants.visibility import Sight
from shibumi_roles.lifecycle import saving
from shibumi_roles.lifecycle.batch import Batch, Edit
from shibumi_roles.lifecycle.reversing.events import (
    EDIT_KINDS,
    beyond_reach,
    changes_among,
    in_same_change,
    named,
    on_older_items,
    schemas_of,
    standing_after,
)
from shibumi_roles.lifecycle.saving import BatchPlan
from workitems import values
from workitems.access import access_to_each, reaches
from workitems.errors import Conflict, Invalid, Problems, Refusal
from workitems.models import Attribute, AttributeType, WorkItem
from workitems.rights import EDIT
from workitems.schema import Schema
from workitems.sql import finds

# An item's id, and an attribute's id or None for the item's name.
FieldKey = tuple[int, int | None]


@dataclass(frozen=True, slots=True)
class EditLine:
    """One name or value in a preview. Without an attribute, it is the name."""

    item: WorkItem
    attribute: Attribute | None
    stored: str
    earlier: str

    @property
    def now(self) -> str:
        return values.display(self.attribute, self.stored) if self.attribute else self.stored

    @property
    def back_to(self) -> str:
        return values.display(self.attribute, self.earlier) if self.attribute else self.earlier


def plan_edits(user: User, change_id: int) -> list[BatchPlan]:
    """One plan for each app. Values of an attribute that was deleted since went with it."""
    schemas = schemas_of(Event.objects.filter(change=change_id))
    events = _edits(schemas).filter(change=change_id)
    earlier = _earlier(events, _renames(schemas, [change_id]))
    items = WorkItem.with_trashed.filter(id__among={item_id for item_id, _ in earlier})
    _require_editable(user, dict(items.values_list("pk", "deletion_id")))
    by_item: dict[int, dict[int | None, str]] = defaultdict(dict)
    for (item_id, attribute_id), text in earlier.items():
        by_item[item_id][attribute_id] = text
    edits = defaultdict(list)
    for item_id, app_id in items.order_by("pk").values_list("pk", "app_id"):
        texts = by_item.pop(item_id)
        edits[app_id].append(Edit(item_id, texts.get(None), {pk: text for pk, text in texts.items() if pk}))
    plans = [_plan(user, schema, edits[schema.app.pk]) for schema in schemas if schema.app.pk in edits]
    _require_untouched(user, schemas, events, earlier.keys())
    return [plan for plan in plans if plan]


def edit_lines(user: User, plans: list[BatchPlan]) -> Iterator[EditLine]:
    """A value is left out if it is hidden until the undo opens its tab."""
    for plan in plans:
        sight = Sight(user, plan.schema, [revision.item.pk for revision in plan.revisions])
        for revision in plan.revisions:
            item = revision.item
            if revision.name != item.name:
                yield EditLine(item, None, item.name, revision.name)
            for attribute, stored, earlier in saving.changed_values(plan.schema, revision):
                if sight.sees(item, attribute):
                    yield EditLine(item, attribute, stored, earlier)


def judge_edits(user: User, change_ids: Collection[int]) -> dict[int, bool]:
    """For each change with names or values to put back, whether `plan_edits` would allow it."""
    if not change_ids:
        return {}
    schemas = schemas_of(Event.objects.filter(change_id__among=change_ids))
    events = _edits(schemas).annotate(old=_text_in_data("old"), new=_text_in_data("new"))
    is_live = finds(WorkItem.objects.filter(pk=OuterRef("item_id")))
    is_visible = finds(visible_events(user, schemas).filter(pk=OuterRef("pk")))
    is_free = Q(is_live, reaches(user, OuterRef("item_id"), EDIT.right), is_visible) & ~Q(finds(_later()))
    # A business rule may have put a value back in the same change.
    resets = _on_same_field(in_same_change()).alias(new=_text_in_data("new")).filter(new=OuterRef("old"))
    refused = changes_among(change_ids, events.exclude(is_free))
    renames, unrefused = (
        _renames(schemas, change_ids),
        events.filter(change_id__among=set(change_ids) - refused),
    )
    refused |= _with_misfits(schemas, unrefused, renames)
    differing = events.exclude(finds(resets)).exclude(_merged_away(unrefused, renames))
    allowed = changes_among(set(change_ids) - refused, differing)
    return dict.fromkeys(allowed, True) | dict.fromkeys(refused, False)


def _edits(schemas: list[Schema]) -> QuerySet[Event]:
    attribute_ids = [pk for schema in schemas for pk in schema.attributes]
    events = on_older_items(EDIT_KINDS).annotate(attribute=id_in_data("attribute"))
    return events.filter(Q(kind=EventKind.RENAMED) | Q(attribute__among=attribute_ids))


def _renames(schemas: list[Schema], change_ids: Collection[int]) -> ChoiceRenames:
    return ChoiceRenames.among((one for schema in schemas for one in schema.attributes.values()), change_ids)


def _text_in_data(key: str) -> Cast:
    return Cast(KT(f"data__{key}"), TextField())


def _on_same_field(events: QuerySet[Event]) -> QuerySet[Event]:
    """A subquery: those of the events that are about the outer event's name or attribute."""
    return events.alias(attribute=id_in_data("attribute")).filter(
        Q(kind=EventKind.RENAMED) | Q(attribute=OuterRef("attribute")), kind=OuterRef("kind")
    )


def _later() -> QuerySet[Event]:
    on_item = Event.objects.filter(item=OuterRef("item_id"))
    return standing_after(OuterRef("change_id"), _on_same_field(on_item))


def _earlier(events: QuerySet[Event], renames: ChoiceRenames) -> dict[FieldKey, str]:
    """What each name or value was before the change, unless the change left it so. In today's choices."""
    before: dict[FieldKey, str] = {}
    after: dict[FieldKey, str] = {}
    for change_id, item_id, data in (
        events.order_by("pk").values_list("change_id", "item_id", "data").iterator()
    ):
        key = item_id, data.get("attribute")
        old, new = data["old"], data["new"]
        if "attribute" in data:
            old, new = (renames.today(change_id, data["attribute"], text) for text in (old, new))
        before.setdefault(key, old)
        after[key] = new
    return {key: text for key, text in before.items() if text != after[key]}


def _require_editable(user: User, deletion_ids: dict[int, int | None]) -> None:
    access = access_to_each(user, deletion_ids, trashed=True)
    if not all(
        access[pk].can_delete if trashed else access[pk].level for pk, trashed in deletion_ids.items()
    ):
        raise beyond_reach()
    for one in set(access.values()):
        one.require(EDIT)
    if any(deletion_ids.values()):
        raise Conflict("An item that this changed is in the trash. Restore it first.")


def _plan(user: User, schema: Schema, edits: list[Edit]) -> BatchPlan:
    try:
        return saving.plan_batch(user, schema, Batch(schema.app.pk, edits=edits, restores=True))
    except Problems as found:
        # Their own words would name a hidden attribute, or quote what it held.
        if not all(isinstance(problem.refusal, Invalid) for problem in found.problems):
            raise beyond_reach() from None
        names = {attribute.api_name: attribute.name for attribute in schema.attributes.values()}
        raise Invalid(
            f"An earlier value of {names.get(found.problems[0].field, 'an attribute')} no longer fits it: "
            "its type or its choices have changed since."
        ) from None


def _require_untouched(
    user: User, schemas: list[Schema], events: QuerySet[Event], keys: Collection[FieldKey]
) -> None:
    touched = events.filter(finds(_later())).annotate(later=Subquery(_later().values("pk")[:1]))
    rows = touched.values_list("item_id", "data__attribute", "later")
    if later_ids := [later_id for item_id, attribute_id, later_id in rows if (item_id, attribute_id) in keys]:
        if not (event := visible_events(user, schemas).filter(pk=min(later_ids)).first()):
            raise beyond_reach()
        what = "name" if event.kind == EventKind.RENAMED else "value"
        raise Conflict(
            f"The same {what} has been changed since, by {named(event.change, user)}. That change stays."
        )


def _merged_away(events: QuerySet[Event], renames: ChoiceRenames) -> Q:
    """A filter on events: those that changed one choice to another, where the two are now merged."""
    if not renames.attribute_ids:
        return Q()
    rows = events.filter(Q(attribute__among=renames.attribute_ids)).values_list(
        "change_id", "data__attribute", _text_in_data("old"), _text_in_data("new")
    )
    found = Q()
    for change_id, attribute_id, old, new in rows.distinct():
        if renames.merged(change_id, attribute_id, [old, new]):
            found |= Q(kind=EventKind.VALUE_SET, change=change_id, attribute=attribute_id, old=old, new=new)
    return found


def _with_misfits(schemas: list[Schema], events: QuerySet[Event], renames: ChoiceRenames) -> set[int]:
    """The changes in which an earlier value no longer fits its attribute's type or choices."""
    typed = {pk: one for s in schemas for pk, one in s.attributes.items() if one.type != AttributeType.TEXT}
    rows = events.filter(Q(attribute__among=typed)).values_list(
        "change_id", "data__attribute", KT("data__old")
    )
    found = set()
    for change_id, attribute_id, old in rows.distinct():
        try:
            values.clean(typed[attribute_id], renames.today(change_id, attribute_id, old))
        except Refusal:
            found.add(change_id)
    return found
