"""What required attributes and defaults mean for the rows that create items.

The file is the form: it is asked only for the attributes that it has a column for.
"""

from collections.abc import Collection

from shibumi_roles.lifecycle.batch import Draft
from shibumi_roles.sheets.extract import is_export
from shibumi_roles.sheets.shapes import Node
from shibumi_roles.sheets.work import Work
from workitems import values
from workitems.models import Attribute
from workitems.text import quoted


class NewRows:
    def __init__(self, work: Work) -> None:
        self.work = work
        self._exported_ids = work.table.columns[0] if is_export(work.table) else None
        self._with_column = {one.pk for named in work.columns.attributes.values() for one in named.each}
        self._told: set[tuple[int, bool]] = set()

    def complete(self, draft: Draft, node: Node, unread: Collection[int]) -> None:
        """Mark which required attributes a new item's row must fill.

        `unread` are the attributes whose cells have a fault or a question of their own.
        """
        is_exported = node.described and bool(node.row.cell(self._exported_ids))
        if is_exported:
            # It describes an item that exists somewhere, so it comes in as a copy would: as it is.
            draft.left_empty = self._with_column
        elif node.described:
            draft.asked = self._with_column.difference(unread) if unread else self._with_column
        if (draft.template_id, is_exported) not in self._told:
            self._told.add((draft.template_id, is_exported))
            for attribute in self.work.schema.attributes_of(draft.template_id):
                if attribute.pk not in self.work.schema.gates and attribute.pk not in draft.left_empty:
                    self._tell_of(attribute)

    def _tell_of(self, attribute: Attribute) -> None:
        """Tell the user of a default that applies, or a required attribute with no column.

        Do not call it for an attribute that may be hidden.
        """
        items = self.work.schema.templates[attribute.template_id].plural
        if attribute.default:
            default = quoted(values.display(attribute, values.preset(attribute, attribute.default)))
            self.work.notice(f"Where the file gives no {attribute}, new {items} start with {default}.")
        elif attribute.required and attribute.pk not in self._with_column:
            self.work.notice(f"{attribute} is required, but has no column. New {items} will have none.")
