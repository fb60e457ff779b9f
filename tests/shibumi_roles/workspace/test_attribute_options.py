"""Required attributes, defaults, help text, units and long text, through each way in."""

import io
import tomllib
from pathlib import Path

import pytest
from django.utils import timezone

from participants.actors import operator
from shibumi_roles.configuration.dumping import dump_app
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.lifecycle.batch import Batch, Draft, Edit
from shibumi_roles.lifecycle.copying import copy
from shibumi_roles.lifecycle.saving import save
from shibumi_roles.lifecycle.undoing import undo
from shibumi_roles.sheets import importing, reading
from shibumi_roles.sheets.dialogue import Dialogue
from shibumi_roles.sheets.faults import Faults
from tests.factories import UserFactory, by, give, make_item, schema
from tests.pages import Visitor
from tests.shibumi_roles.api.calling import APP, Caller, at
from tests.shibumi_roles.sheets.test_exporting import csv_file, xlsx_file
from tests.shibumi_roles.sheets.test_workbooks import xlsx
from tests.shibumi_roles.workspace.paper import Form
from tests.shibumi_roles.workspace.test_creating import WAYS, opened
from tests.upgrades.store import STORED
from workitems import values
from workitems.errors import Invalid, Problems
from workitems.models import Attribute, BusinessRule, WorkItem
from workitems.notations import typed

FILE = Path(__file__).with_name("attribute_options.toml").read_text("utf-8")
DEFAULTS = {"Status": "Green", "Escalation": "Steering board", "Approved": "false"}


class Office:
    """Billing is older than the options, and has no values. Only the treasurer sees Code and Approved."""

    def __init__(self):
        self.app = load_app(FILE, actor=operator())
        self.schema = schema(self.app)
        self.program = make_item(self.app, "Program", "Apollo")
        self.billing = make_item(self.program, "Project", "Billing")
        self.editor, self.treasurer = UserFactory.create_batch(2)
        give(self.editor, "collaborator", self.program)
        give(self.treasurer, "Finance", self.program)
        self.keys = {s.title: s.key for s in self.schema.tabs_of(self.program.template_id)[0].sections}
        self.ids = {attribute.name: pk for pk, attribute in self.schema.attributes.items()}

    def values(self, name, **where):
        stored = WorkItem.objects.get(name=name, **where).values
        return {a.name: stored[a.key] for a in self.schema.attributes.values() if a.key in stored}

    def edit(self, user=None, **texts):
        edit = Edit(self.billing.pk, values={self.ids[name]: text for name, text in texts.items()})
        return save(Batch(self.app.pk, edits=[edit]), actor=by(user or self.editor))

    def load(self, content, under=None, **options):
        content = content.encode() if isinstance(content, str) else content
        options, dialogue = importing.Options((under or self.program).pk, **options), Dialogue()
        table = reading.read(io.BytesIO(content))
        summary = importing.run(table, self.app, options, actor=by(self.editor), dialogue=dialogue)
        return summary, list(dialogue.notices)


@pytest.fixture
def office(db):
    return Office()


def refusals(action, *args, **kwargs):
    with pytest.raises((Problems, Faults)) as caught:
        action(*args, **kwargs)
    found = caught.value
    return [p.message for p in found.problems] if isinstance(found, Problems) else [*map(str, found.faults)]


def test_dump_load_and_dump_is_stable_with_every_option(office):
    dumped = dump_app(office.app)
    project = tomllib.loads(dumped)["templates"][1]
    keys = {key for attribute in project["attributes"] for key in attribute}
    assert keys == {
        "name",
        "api_name",
        "type",
        "choices",
        "colours",
        "unit",
        "long",
        "required",
        "default",
        "help",
    }
    assert [rule.get("enabled") for rule in project["rules"]] == [None, False]

    assert load_app(dumped, actor=operator()).revision == office.app.revision
    renamed = dumped.replace("Portfolio", "Second")
    assert dump_app(load_app(renamed, actor=operator())) == renamed


def test_a_file_from_before_the_options_means_what_it_meant(db):
    text = (STORED / "format-1" / "app.toml").read_text("utf-8")

    assert tomllib.loads(dump_app(load_app(text, actor=operator()))) == tomllib.loads(text)
    assert not Attribute.objects.exclude(required=False, long=False, default="", unit="", help="").exists()
    assert set(BusinessRule.objects.values_list("enabled", flat=True)) == {True}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('default = "green"', 'default = "Blue"', r"\[1\].default: “Blue” is not one of the choices"),
        ('unit = "€"', 'unit = "€", default = "$5"', r"default: “\$5” is not in €"),
        ('"Today"', '"soon"', "default: “soon” is not a date"),
        ("long = true", 'unit = "kg"', "unit: Only the type number"),
        ('unit = "%"', "long = true", "long: Only the type text"),
        ('unit = "%"', 'unit = "000"', "unit: A unit cannot start with a digit"),
        ('{ Red = "red" }', '{ Rd = "red" }', "colours: “Rd” is not one of the choices. Did you mean Red"),
        ('{ Red = "red" }', '{ Red = "pink" }', "colours.Red: “pink” is not one of green"),
        ('"Status", value = "Red" }] }', '"Cost" }] }', "value: It would clear Cost, which is required"),
    ],
)
def test_an_option_that_does_not_fit_is_refused_with_its_cause(db, old, new, cause):
    with pytest.raises(Invalid, match=cause):
        load_app(FILE.replace(old, new), actor=operator())


@pytest.mark.parametrize("way", WAYS)
def test_a_form_asks_for_what_is_required_and_gives_the_defaults(office, way):
    form, prefix = opened(office, office.editor, way)
    assert "For the whole project, without tax." in form.text
    assert "Code" not in form.text
    assert form.fields[f"{prefix}Status__c"] == ["" if way == "bulk edit" else "Green"]

    refused = form.send({f"{prefix}name": "New"})
    assert refused.text.count("is required.") == refused.text.count("Cost is required.") == 1
    misread = form.send({f"{prefix}name": "New", f"{prefix}Cost__c": "$5"})
    assert "is not in €" in misread.text
    assert "is required." not in misread.text

    form.send({f"{prefix}name": "New", f"{prefix}Cost__c": "€1,250.50"})
    assert office.values("New") == DEFAULTS | {"Cost": "1250.5"}
    today = {"Opened": timezone.localdate().isoformat()}
    assert office.values("Kick-off") == office.values("Review") == today


def test_a_form_asks_only_for_what_it_offers_and_its_user_will_see(office):
    Form.at(Visitor(office.editor), "add_item", office.program, office.keys["Bare"]).send({"name": "Bare"})
    assert office.values("Bare") == DEFAULTS

    form, _ = opened(office, office.editor, "add item")
    assert "Cost (€) required For" in form.text
    assert "Reason required where it applies" in form.text
    assert "Reason is required." in form.send({"name": "Red", "Cost__c": "1", "Status__c": "Red"}).text
    form.send({"name": "Cleared", "Cost__c": "1", "Status__c": ""})
    assert "Status" not in office.values("Cleared")

    assert "Code is required." in opened(office, office.treasurer, "add item")[0].send({"name": "New"}).text
    assert "Steering board" not in opened(office, office.editor, "sidebar")[0].response.text


def test_an_older_item_stays_editable_and_only_clearing_is_refused(office):
    facts = office.schema.tabs_of(office.billing.template_id)[0].sections[0].key
    form = Form.at(Visitor(office.editor), "edit_section", office.billing, facts)
    assert 'rows="10"' in form.response.text
    form.send({f"{facts}-Done__c": "50%"})
    assert office.edit(Cost="") is None
    assert office.values("Billing") == {"Done": "50"}

    filled = office.edit(Cost="5")
    assert refusals(office.edit, Cost=" ") == ["Cost is required."]
    undo(filled, actor=by(office.editor))
    assert office.values("Billing") == {"Done": "50"}


def test_a_refusal_does_not_tell_whether_a_hidden_value_is_empty(office):
    def answers():
        return refusals(office.edit, Code=""), refusals(office.edit, Status="Red", Reason="")

    while_empty = answers()
    office.edit(office.treasurer, Code="X1", Status="Red", Reason="Late")
    office.edit(Status="Green")

    assert answers() == while_empty


def test_nobody_takes_away_a_default_that_is_hidden_from_them(office):
    def create(user, name):
        draft = Draft(office.billing.template_id, office.program.pk, "New", {office.ids[name]: ""})
        save(Batch(office.app.pk, [draft]), actor=by(user))

    assert "only holders of the role Finance" in refusals(create, office.editor, "Approved")[0]
    assert "does not show at present" in refusals(create, office.editor, "Escalation")[0]
    create(office.treasurer, "Approved")
    assert "Approved" not in office.values("New")


def test_a_copy_is_as_its_source_but_for_what_is_hidden(office):
    office.edit(office.treasurer, Approved="yes", Code="X1")

    copy(office.billing.pk, office.program.pk, name="Copy", actor=by(office.editor))

    assert office.values("Copy") == {"Approved": "false", "Escalation": "Steering board"}


def test_the_api_asks_for_every_required_value_that_the_caller_sees(office):
    def create(user, **texts):
        given = ", ".join(f'{{attribute: "{name}", value: "{text}"}}' for name, text in texts.items())
        where = f'{APP}, type: "Project", parent: {{{at(office.program)}}}'
        return Caller(user).ask(f"mutation {{ createWorkItem({where}, attributes: [{given}]) {{ id }} }}")

    assert "Cost is required." in create(office.editor, name="New")["errors"][0]["message"]
    assert "Code is required." in create(office.treasurer, name="New", Cost="5")["errors"][0]["message"]
    assert "errors" not in create(office.editor, name="New", Cost="5")
    assert office.values("New") == DEFAULTS | {"Cost": "5"}


def test_an_import_asks_for_the_columns_that_it_has(office):
    assert refusals(office.load, "Name,Cost\nA,\nB,lots\nBilling,\n") == [
        "Row 2, column B (Cost): Cost is required.",
        "Row 3, column B (Cost): “lots” is not a number. Write it like 1250.5.",
    ]

    _, notices = office.load("Name,Status\nA,\nB,(none)\nBilling,\n")

    assert office.values("A") == DEFAULTS
    assert "Status" not in office.values("B")
    assert office.values("Billing") == {}
    assert notices == [
        "Where the file gives no Status, new Projects start with “Green”.",
        "Cost is required, but has no column. New Projects will have none.",
    ]


def test_an_import_reads_a_number_in_its_attributes_unit(office):
    office.load('Name,Cost,Done,Effort\nA,"EUR 1,250.5",50%,2 weeks\nB,€7,0.5,1 day\nC,7,,4 hrs\n')

    assert office.values("A") == DEFAULTS | {"Cost": "1250.5", "Done": "50", "Effort": "10"}
    assert office.values("B") == DEFAULTS | {"Cost": "7", "Done": "0.5", "Effort": "1"}
    assert office.values("C")["Effort"] == "0.5"
    dollars, days = refusals(office.load, "Name,Cost\nA,$5\nB,3 days\n")
    assert "is not in €" in dollars
    assert "is not a number" in days


def test_an_import_asks_whether_a_workbooks_percentages_are_fractions(office):
    book = xlsx(Plan={"A1": ["Name", "Done"], "A2": ["Billing", 0.5]})
    assert '--percentages "#2=fractions" for fractions (0.5 is 50%)' in refusals(office.load, book)[0]

    for answer, stored in {"fractions": "50", "whole": "0.5"}.items():
        office.load(book, percentages={"": answer})
        assert office.values("Billing") == {"Done": stored}


@pytest.mark.parametrize("export", [csv_file, xlsx_file])
def test_an_export_comes_back_as_it_was(office, export):
    office.edit(Done="0.5", Effort="1", Story="One\n\nTwo")
    content, before = (
        export(office.editor, office.app, office.billing.pk).getvalue(),
        office.values("Billing"),
    )
    assert office.load(content)[0].change_id is None

    other = make_item(office.app, "Program", "Gemini")
    give(office.editor, "collaborator", other)
    office.load(content, other, as_new=True, no_parent=[str(office.program.pk)])

    hidden = {"Approved": "false", "Escalation": "Steering board"}
    assert office.values("Billing", parent=other) == before | hidden


def test_lists_totals_and_history_show_the_unit(office):
    office.edit(Cost="1250.5", Status="Red")
    visitor = Visitor(office.editor)

    for title in ("Spend", "Spend by status", "Full"):
        assert "€1,250.50" in visitor.reads("section", office.program, office.keys[title])
    assert "€1,250.50" in visitor.reads("history", office.billing)


@pytest.mark.parametrize("unit", ["€", "US$", "CHF", "kr", "%", "days", "m²", "k€", "€/h", "e"])
def test_a_field_takes_a_number_as_it_is_shown(unit):
    attribute = Attribute(type="number", unit=unit)
    for number in ["0", "1", "-1", "0.5", "1234", "1.234", "-1234567.891", "12.25", "9" * 40]:
        shown = values.display(attribute, number)
        assert values.clean(attribute, typed.plain_value(attribute, shown)) == number, shown


def test_an_amount_that_reads_two_ways_is_refused():
    with pytest.raises(Invalid, match=r"could be 1\.234 or 1234"):
        typed.plain_value(Attribute(type="number", unit="€"), "€1.234")
