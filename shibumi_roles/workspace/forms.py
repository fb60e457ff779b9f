"""Builds the entries for an item or a new one, and saves them or marks what is wrong."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from django.urls import reverse

from participants.actors import Actor
from participants.ceiling import Ceiling
from participants.models import User
from participants.visibility import Sight, has_role_for, is_visible
from shibumi_roles.lifecycle import saving
from shibumi_roles.lifecycle.batch import Batch
from shibumi_roles.workspace.cells import Cells
from shibumi_roles.workspace.controls import Control, Entry
from workitems import values
from workitems.errors import Problems, Refusal
from workitems.models import Attribute, Role, Template, WorkItem
from workitems.schema import Field, Schema


def entry_for(item: WorkItem, fields: Sequence[Field], cells: Cells, prefix: str = "") -> Entry:
    suggestions = reverse("suggestions", args=[item.pk]) + "?ends"
    shown = (cells.of(item, source) for source in fields)
    return Entry([Control.of_cell(cell, suggestions, prefix) for cell in shown if cell], item)


@dataclass(frozen=True, slots=True)
class Blank:
    """The fields that a user may fill on a new item of one type under one parent."""

    fields: list[Field]
    suggestions: str
    # Only those that the user would see on the new item.
    defaults: Mapping[Field, str] = field(default_factory=dict)
    # The attributes that a new item does not show with the values that it starts with.
    not_shown: Collection[Field] = ()

    @classmethod
    def of(
        cls,
        user: User,
        schema: Schema,
        template: Template,
        parent_id: int | None,
        fields: Sequence[Field] | None,
    ) -> "Blank":
        """Without `fields`, it has the attributes that a new item shows, and Owner."""
        parent_ids = [parent_id] if parent_id else []
        as_owner = Sight(user, schema, parent_ids).held(parent_id).on_new_child([schema.owner.pk])
        ceiling = Ceiling(user, schema, parent_ids)
        attributes = schema.attributes_of(template.pk)
        first = values.defaults(attributes)
        shown = [one for one in attributes if is_visible(schema, one, as_owner, first)]
        if fields is None:
            fields = [*shown, schema.owner]

        def is_open(source: Attribute | Role) -> bool:
            if isinstance(source, Attribute):
                return has_role_for(schema, source, as_owner)
            return bool(schema.right_of(template.pk, source.pk)) and ceiling.allows_on_new_item(
                parent_id, source
            )

        route, key = ("suggestions", parent_id) if parent_id else ("top_level_suggestions", schema.app.pk)
        defaults: dict[Field, str] = {one: first[one.key] for one in shown if one.default}
        suggestions = reverse(route, args=[key]) + "?new&ends"
        return cls(list(filter(is_open, fields)), suggestions, defaults, set(attributes) - set(shown))

    def entry(self, prefix: str = "", *, prefilled: bool = True) -> Entry:
        """A grid's new rows are not `prefilled`: they stay blank, and only hint at the defaults."""
        controls = [
            Control(source, prefix, suggestions=self.suggestions, is_new=True)
            for source in (None, *self.fields)
        ]
        for control in controls:
            control.may_not_apply = control.source in self.not_shown
            if control.attribute and (default := self.defaults.get(control.attribute)):
                if prefilled:
                    control.value = control.was = default
                else:
                    control.placeholder = dict(control.options).get(default, default)
        return Entry(controls)


def save(batch: Batch, entries: Sequence[Entry], schema: Schema, actor: Actor) -> int | Refusal | None:
    """Save all and return the change's id, or nothing and return why. Each problem is noted at its field."""
    try:
        if not any(entry.has_errors for entry in entries):
            return saving.save(batch, actor=actor)
        saving.plan_batch(actor.user, schema, batch)
    except Problems as found:
        for problem in found.problems:
            assert isinstance(problem.row, Entry)
            problem.row.note(problem)
        return found
    return Refusal("Check the marked fields.")
