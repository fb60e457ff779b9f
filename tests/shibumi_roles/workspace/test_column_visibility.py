"""Attributes that stand on no form, but only as a column or a figure on another item's tab."""

import pytest

from participants.actors import operator
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.lifecycle import copying, deleting, saving
from shibumi_roles.lifecycle.batch import Batch, Draft, Edit
from shibumi_roles.sheets.exporting import csv_chunks
from tests.factories import UserFactory, by, give, make_item, schema
from tests.pages import Visitor
from workitems.errors import Problems

APP = """
name = "Columns"
roles = [{ name = "Auditor", level = "edit" }]

[[templates]]
name = "Program"
top_level = true
children = ["Project", "Board", "Risk"]
roles = [{ role = "Auditor" }]
attributes = [{ name = "Phase" }]

[[templates.tabs]]
name = "Summary"
attributes = ["Phase"]

[[templates.tabs]]
name = "Closing"
when = { attribute = "Phase", value = "Closing" }
sections = [
  { kind = "list", template = "Project", columns = ["Lesson"] },
  { kind = "list", template = "Risk", columns = ["Cause"] },
]

[[templates.tabs]]
name = "Audit"
visible_to = ["Auditor"]
held_here_only = true
sections = [{ kind = "list", template = "Project", columns = ["Finding"] }]

[[templates]]
name = "Project"
roles = [{ role = "Auditor" }]
attributes = [{ name = "Lesson" }, { name = "Finding" }, { name = "Cost", type = "number" }]
tabs = [{ name = "People", sections = [{ kind = "form", fields = ["owner"] }] }]

[[templates]]
name = "Risk"
attributes = [{ name = "Cause" }]

[[templates]]
name = "Board"
kind = "dashboard"
roles = [{ role = "Auditor" }]

[[templates.tabs]]
name = "Costs"
visible_to = ["Auditor"]
held_here_only = true
sections = [{ kind = "count", template = "Project", total = "Cost" }]
"""
PLANTED = {"Lesson": "Start sooner", "Finding": "No receipts", "Cost": "987"}


class Scene:
    def __init__(self):
        self.app = load_app(APP, actor=operator())
        self.schema, self.owner, self.other = schema(self.app), *UserFactory.create_batch(2)
        self.attributes = {attribute.name: attribute for attribute in self.schema.attributes.values()}
        self.program = make_item(self.app, "Program", "Apollo")
        self.project = make_item(self.program, "Project", "Billing")
        self.project.values = {self.attributes[name].key: value for name, value in PLANTED.items()}
        self.project.save()
        give(self.owner, "owner", self.program)

    def values(self, **named):
        return {self.attributes[name].pk: value for name, value in named.items()}

    def save(self, **parts):
        saving.save(Batch(self.app.pk, **parts), actor=by(self.owner))

    def edit(self, item, **named):
        self.save(edits=[Edit(item.pk, values=self.values(**named))])

    def exported(self, user):
        text = b"".join(csv_chunks(user, self.app, None)).decode()
        return {name for name, value in PLANTED.items() if value in text.replace("\r\n", ",").split(",")}


@pytest.fixture
def scene(db):
    return Scene()


def test_a_column_follows_the_condition_of_its_tab(scene):
    assert scene.exported(scene.owner) == set()
    with pytest.raises(Problems, match="Lesson stands on a tab that this item does not show"):
        scene.edit(scene.project, Lesson="Test more")
    assert copying.copy(scene.project.pk, scene.program.pk, actor=by(scene.owner)).item.values == {}

    scene.edit(scene.program, Phase="Closing")
    assert scene.exported(scene.owner) == {"Lesson"}
    scene.edit(scene.project, Lesson="Test more")
    assert "Test more" in Visitor(scene.owner).reads("history", scene.project)
    closing = scene.schema.tabs_of(scene.program.template_id)[1]
    assert "Test more" in Visitor(scene.owner).reads("tab", scene.program, closing.key)

    scene.edit(scene.program, Phase="Running")
    assert "Test more" not in Visitor(scene.owner).reads("history", scene.project)


def test_the_condition_of_a_hidden_item_shows_through_no_column(scene):
    give(scene.other, "owner", scene.project)
    scene.edit(scene.program, Phase="Closing")

    assert (scene.exported(scene.owner), scene.exported(scene.other)) == ({"Lesson"}, set())


def test_a_column_needs_the_role_on_the_item_of_its_tab(scene):
    give(scene.owner, "Auditor", scene.project)
    give(scene.other, "Auditor", scene.program)

    assert (scene.exported(scene.owner), scene.exported(scene.other)) == (set(), {"Finding"})


def test_a_dashboard_opens_the_values_beside_it_while_it_exists(scene):
    board = make_item(scene.program, "Board", "Figures")
    give(scene.owner, "Auditor", scene.program)
    assert "Cost" not in scene.exported(scene.owner)

    give(scene.owner, "Auditor", board)
    assert "Cost" in scene.exported(scene.owner)
    assert "987" in Visitor(scene.owner).reads("item", board)

    deleting.delete(board.pk, actor=by(scene.owner))
    assert "Cost" not in scene.exported(scene.owner)


def test_a_new_item_takes_a_value_that_its_new_parent_shows(scene):
    scene.owner = UserFactory(is_superuser=True)

    def create(phase):
        program = Draft(scene.program.template_id, None, "Gemini", scene.values(Phase=phase))
        project = Draft(scene.project.template_id, program, "Docking", scene.values(Lesson="Aim"))
        scene.save(drafts=[program, project])
        return project.id

    assert create("Closing")
    with pytest.raises(Problems, match="Lesson stands on a tab"):
        create("Running")


def test_a_default_form_stays_open_whatever_the_condition_above(scene):
    risk = make_item(scene.program, "Risk", "Strike")
    scene.edit(risk, Cause="Low pay")

    assert "Low pay" in Visitor(scene.owner).reads("item", risk)
