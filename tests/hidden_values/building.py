"""Sets a generated case up in the product."""

import re

import tomli_w

from participants.actors import operator
from participants.changes import changing
from participants.models import Action
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.lifecycle import saving
from shibumi_roles.lifecycle.batch import Batch, Draft, Edit
from tests.factories import UserFactory, give, make_group, make_item, schema
from tests.hidden_values.generating import GROUPS, PEOPLE, app_file
from workitems.models import WorkItem

MARK = re.compile(r"\b7,?\d{3},?\d{3}\b")


class Installation:
    def __init__(self, case):
        self.case = case
        self.app = load_app(tomli_w.dumps(app_file(case)), actor=operator())
        self.schema = schema(self.app)
        self.users = {
            person: UserFactory(is_guest=person == "guest", is_superuser=person == "root")
            for person in PEOPLE
        }
        self.rows = {}
        for item in case.items:
            self.rows[item] = make_item(self.rows.get(item.parent, self.app), item.template, item.name)
        self._give_roles()
        self._plant_values()

    def _give_roles(self):
        """The one place where holders get their roles. `Viewpoint.roles` is the one that reads them."""
        groups = {name: make_group(name, *map(self.users.get, members)) for name, members in GROUPS.items()}
        for holder, role, item in self.case.holders:
            give((self.users | groups)[holder], role, self.rows[item])

    def _plant_values(self):
        """As a business rule would write them, so that history records each one."""
        for item, row in self.rows.items():
            with changing(operator(), Action.EDIT, item_ids=[row.pk]) as change:
                batch = Batch(self.app.pk, edits=[self.edit(item, item.values)])
                saving.apply(change, saving.plan_batch(change.user, self.schema, batch, sees_all=True))

    def edit(self, item, values):
        return Edit(self.rows[item].pk, values=self._by_id(item, values), row=item)

    def draft(self, item):
        template_id = self.schema.template_named(item.template).pk
        return Draft(
            template_id, self.rows[item.parent].pk, item.name, self._by_id(item, item.values), row=item
        )

    def _by_id(self, item, values):
        attributes = self.schema.attributes_of(self.schema.template_named(item.template).pk)
        return {one.pk: values[one.name] for one in attributes if one.name in values}

    def reference(self, item):
        return {"type": f"{item.template}__t", "id": self.rows[item].pk}

    def stored(self, row_id):
        row = WorkItem.objects.get(pk=row_id)
        attributes = self.schema.attributes_of(row.template_id)
        return {one.name: row.values[one.key] for one in attributes if one.key in row.values}

    def tabs(self, item):
        """Each generated tab, beside the product's, which has the keys for its addresses."""
        default = {"name": "Summary", "sections": [{"kind": "form", "fields": list(item.values)}]}
        layouts = self.schema.tabs_of(self.rows[item].template_id)
        return zip(self.case.tabs[item.template] or [default], layouts, strict=True)

    def values_in(self, text):
        """The (item, attribute) of every planted value that occurs anywhere in the text."""
        marks = {mark.replace(",", "") for mark in MARK.findall(text)}
        return {
            (item, name)
            for item in self.case.items
            for name, value in item.values.items()
            if value.split()[-1] in marks
        }
