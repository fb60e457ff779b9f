"""You see a value exactly when you can see a tab that shows it: for each way in which a tab can."""

from pathlib import Path

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants.actors import operator
from participants.plans import Holding
from participants.visibility import Sight, visible_where
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.lifecycle import saving
from shibumi_roles.lifecycle.batch import Batch, Draft, Edit, RoleEdit
from shibumi_roles.sheets.exporting import csv_chunks
from tests.factories import UserFactory, by, give, make_item, make_items, mention, roles_on, schema
from tests.pages import Visitor
from tests.shibumi_roles.api.calling import Caller, at
from workitems.errors import Problems
from workitems.models import WorkItem

APP = Path(__file__).with_name("hidden_values.toml").read_text()


class Portfolio:
    """Apollo (a program, with an owner and a collaborator) has the project Billing."""

    def __init__(self):
        self.app = load_app(APP, actor=operator())
        self.schema = schema(self.app)
        self.program = make_item(self.app, "Program", "Apollo")
        self.project = make_item(self.program, "Project", "Billing")
        self.owner, self.editor, self.other = UserFactory.create_batch(3)
        give(self.owner, "owner", self.program)
        give(self.editor, "collaborator", self.program)

    def attribute(self, item, name):
        return next(one for one in self.schema.attributes_of(item.template_id) if one.name == name)

    def fill(self, item, **named):
        item.values |= {self.attribute(item, name).key: value for name, value in named.items()}
        item.save()

    def stored(self, name):
        self.project.refresh_from_db()
        return self.project.values.get(self.attribute(self.project, name).key)

    def sees(self, user, item, name):
        """Asked in Python and in SQL, which have to agree."""
        attribute = self.attribute(item, name)
        answer = Sight(user, self.schema, [item.pk]).sees(item, attribute)
        assert (
            WorkItem.objects.filter(visible_where(user, self.schema, attribute), pk=item.pk).exists()
            == answer
        )
        return answer

    def edit(self, item=None, **named):
        item = item or self.project
        return Edit(item.pk, values={self.attribute(item, name).pk: value for name, value in named.items()})

    def save(self, *edits):
        saving.save(Batch(self.app.pk, edits=edits), actor=by(self.editor))

    def create(self, user, parent=None, **named):
        draft = Draft(self.project.template_id, (parent or self.program).pk, "New", self.edit(**named).values)
        saving.save(Batch(self.app.pk, drafts=[draft], creator_owns=True), actor=by(user))
        return WorkItem.objects.get(pk=draft.id)

    def exported(self, user):
        return b"".join(csv_chunks(user, self.app, None)).decode()


@pytest.fixture
def folio(db):
    return Portfolio()


def test_owning_a_project_does_not_open_a_column_on_its_programs_tab(folio):
    project = folio.create(folio.editor)
    saving.save(Batch(folio.app.pk, edits=[folio.edit(project, Score="Dismal")]), actor=by(folio.owner))

    for user, shown in ((folio.owner, True), (folio.editor, False)):
        assert folio.sees(user, project, "Score") == shown
        assert ("Dismal" in folio.exported(user)) == shown
        assert ("Dismal" in Visitor(user).reads("history", project)) == shown
    with pytest.raises(Problems, match="It is a tab of Programs, and you see none that takes in this item"):
        folio.save(folio.edit(project, Score="Superb"))
    with pytest.raises(Problems, match="Score stands on a tab"):
        folio.create(folio.editor, Score="Superb")
    assert folio.create(folio.owner, Score="Superb").values


def test_the_same_holds_for_a_type_without_tabs(folio):
    risk = make_item(folio.program, "Risk", "Strike")
    folio.fill(risk, Odds="Evens")
    give(folio.editor, "owner", risk)

    assert "Evens" in Visitor(folio.owner).reads("item", risk)
    assert "Evens" not in Visitor(folio.editor).reads("item", risk)


def test_a_list_takes_in_children_and_a_table_all_below(folio):
    inner = make_item(folio.project, "Project", "Invoices")
    give(folio.owner, "Finance", folio.program)

    assert [folio.sees(folio.owner, inner, name) for name in ("Score", "Cost")] == [False, True]
    assert folio.create(folio.owner, folio.project, Cost="3").values
    with pytest.raises(Problems, match="Score stands on a tab"):
        folio.create(folio.owner, folio.project, Score="Superb")


def test_an_open_tab_shows_nothing_to_someone_who_cannot_read_its_item(folio):
    give(folio.other, "owner", folio.project)

    assert [folio.sees(user, folio.project, "Note") for user in (folio.editor, folio.other)] == [True, False]


def test_a_namesake_stands_in_a_tables_column(folio):
    task, guest = make_item(folio.project, "Task", "Print"), UserFactory(is_guest=True)
    folio.fill(task, Cost="987654")
    give(guest, "viewer", folio.program)
    give(folio.other, "Finance", folio.program)

    for user, shown in ((folio.other, True), (guest, False)):
        assert folio.sees(user, task, "Cost") == shown
        assert ("987654" in folio.exported(user)) == shown
        read = Caller(user).read(task, 'attribute(apiName: "Cost__c")')
        assert ("987654" in str(read)) == shown


def test_a_section_shows_only_the_rows_that_meet_its_condition(folio):
    assert not folio.sees(folio.editor, folio.project, "Excuse")
    folio.fill(folio.project, Phase="Late")
    assert folio.sees(folio.editor, folio.project, "Excuse")


def test_a_section_that_filters_by_a_hidden_value_shows_nothing(folio):
    folio.fill(folio.project, Cost="9")
    give(folio.other, "Finance", folio.program)

    assert [folio.sees(user, folio.project, "Saving") for user in (folio.other, folio.editor)] == [
        True,
        False,
    ]


def test_a_create_form_decides_only_what_stands_nowhere_else(folio):
    assert folio.create(folio.editor, Pitch="Cheap").values
    assert not folio.sees(folio.editor, folio.project, "Cost")


def test_a_hidden_value_does_not_open_its_own_tab(folio):
    folio.save(folio.edit(Bid="900", Sealed="yes"))

    for attempt in ({"Sealed": "no"}, {"Sealed": ""}, {"Sealed": "no", "Bid": "1"}):
        with pytest.raises(Problems, match="stands on a tab that this item does not show at present"):
            folio.save(folio.edit(**attempt))
    assert (folio.stored("Sealed"), folio.stored("Bid")) == ("true", "900")


def test_one_item_twice_is_judged_on_what_the_action_leaves(folio):
    def update(*steps):
        items = ", ".join(
            f'{{app: "Portfolio__app", {at(folio.project)}, attributes: ['
            + ", ".join(f'{{attribute: "{name}__c", value: "{value}"}}' for name, value in step.items())
            + "]}"
            for step in steps
        )
        return Caller(folio.editor).code(f"mutation {{ updateWorkItems(items: [{items}]) {{ id }} }}")

    assert update({"Phase": "Open", "Price": 1}, {"Phase": "Closed"}) == "FORBIDDEN"
    assert (folio.stored("Phase"), folio.stored("Price")) == (None, None)
    assert update({"Price": 1}, {"Phase": "Open"}) is None
    assert folio.stored("Price") == "1"


def test_a_value_that_the_action_uncovers_opens_no_further_tab(folio):
    with pytest.raises(Problems, match="Terms stands on a tab"):
        folio.save(folio.edit(Phase="Open", Price="200", Terms="Cash"))
    folio.save(folio.edit(Phase="Open", Price="200"))
    folio.save(folio.edit(Terms="Cash"))

    assert folio.stored("Terms") == "Cash"
    assert len(folio.create(folio.editor, Phase="Open", Price="200", Terms="Cash").values) == 3
    with pytest.raises(Problems, match="Price stands on a tab"):
        folio.create(folio.editor, Price="200", Terms="Cash")


def test_a_refusal_is_the_same_for_the_right_guess_a_wrong_one_and_nonsense(folio):
    folio.fill(folio.project, Price="7")

    for guess in ("7", "8", "", "seven"):
        with pytest.raises(Problems) as refusal:
            folio.save(folio.edit(Price=guess))
        said = [problem.message for problem in refusal.value.problems]
        assert said == ["Price stands on a tab that this item does not show at present."]


def test_a_role_gained_in_an_action_opens_nothing_within_it(folio):
    risk = make_item(folio.program, "Risk", "Strike")
    finance = RoleEdit(folio.schema.role_named("Finance").pk, [mention(folio.editor)])
    gain = Edit(folio.program.pk, roles=[finance])
    with pytest.raises(Problems, match="only holders of the role Finance"):
        folio.save(gain, folio.edit(Cost="1"))
    folio.save(gain)
    folio.save(folio.edit(Cost="1"))

    assert folio.stored("Cost") == "1"
    assert not folio.sees(folio.editor, risk, "Odds")


def test_a_dashboards_view_and_table_show_what_is_readable_under_its_parent(folio):
    board, payroll = (
        make_item(folio.program, "Board", "Figures"),
        make_item(folio.program, "Project", "Payroll"),
    )
    make_item(make_item(folio.app, "Program", "Gemini"), "Project", "Docking")
    folio.fill(folio.project, Rating="Sound")
    give([folio.owner, folio.other], "Finance", board)
    give(folio.other, "viewer", folio.project)
    view, table, _ = folio.schema.tabs_of(board.template_id)[0].sections

    for section in (view, table):
        whole, part = (
            Visitor(user).reads("section", board, section.key) for user in (folio.owner, folio.other)
        )
        assert [name in whole for name in ("Billing", payroll.name, "Docking")] == [True, True, False]
        assert [name in part for name in ("Billing", payroll.name, "Apollo")] == [True, False, False]
    assert "Sound" in Visitor(folio.other).reads("section", board, view.key)
    assert [folio.sees(user, folio.project, "Hours") for user in (folio.other, folio.editor)] == [True, False]


def test_the_number_of_queries_does_not_grow_with_items_or_tabs(folio):
    items = make_items(folio.program, "Project", [f"Project {number}" for number in range(30)])
    with CaptureQueriesContext(connection) as queries:
        Sight(folio.owner, folio.schema, [item.pk for item in items])

    assert len(queries) == 3


def test_each_edit_of_a_role_does_not_go_through_all_the_holders(folio, monkeypatch):
    names, viewer = [f"Resource {number}" for number in range(200)], folio.schema.role_named("viewer")
    arriving = [RoleEdit(viewer.pk, [mention(name)]) for name in names]
    leaving = [RoleEdit(None, remove=[mention(name)]) for name in names[1:]]
    looks, hashed = [], Holding.__hash__
    monkeypatch.setattr(Holding, "__hash__", lambda holding: looks.append(1) or hashed(holding))
    folio.save(Edit(folio.project.pk, roles=[*arriving, *leaving]))

    assert len(roles_on(folio.project)) == 1
    assert len(looks) < 25 * len(names)
