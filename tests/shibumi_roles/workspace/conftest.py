from pathlib import Path

import pytest

from participants.actors import operator
from shibumi_roles.configuration.loading import load_app
from tests.factories import UserFactory, give, make_item, schema
from tests.replaying import replayed
from workitems.models import WorkItem


class Plan:
    """
    Apollo (program)    owner: Owner, editor: Collaborator, treasurer: Finance
      Billing (project)
      Payroll (project)
    """

    def __init__(self):
        self.app = load_app(Path(__file__).with_name("plan.toml").read_text(), actor=operator())
        self.schema = schema(self.app)
        self.program = make_item(self.app, "Program", "Apollo")
        self.billing = make_item(self.program, "Project", "Billing")
        self.payroll = make_item(self.program, "Project", "Payroll")
        self.owner, self.editor, self.treasurer, self.other = UserFactory.create_batch(4)
        self.root = UserFactory(is_superuser=True)
        give(self.owner, "owner", self.program)
        give(self.editor, "collaborator", self.program)
        give(self.treasurer, "Finance", self.program)
        self.tabs = {tab.name: tab for pk in self.schema.templates for tab in self.schema.tabs_of(pk)}
        self.keys = {section.title: section.key for tab in self.tabs.values() for section in tab.sections}
        self.keys["Facts"] = self.schema.tabs_of(self.billing.template_id)[0].sections[0].key
        self._attributes = {attribute.name: attribute.key for attribute in self.schema.attributes.values()}

    def fill(self, item, **values):
        item.refresh_from_db()
        item.values |= {self._attributes[name]: value for name, value in values.items()}
        item.save()

    def values(self, item):
        stored = WorkItem.objects.get(pk=item.pk).values
        return {name: stored[key] for name, key in self._attributes.items() if key in stored}

    def rows(self, visitor, title, state=()):
        key = self.keys[title]
        query = {f"{key}.{name}": value for name, value in dict(state).items()}
        response = visitor.get("section", self.program, key, **query)
        assert response.status_code == 200
        return [row.item.name for row in response.context["content"].rows]


@pytest.fixture
def plan(db):
    return replayed(Plan)
