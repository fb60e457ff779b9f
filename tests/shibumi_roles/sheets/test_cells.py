import pytest

from shibumi_roles.sheets import dates, importing, numbers
from shibumi_roles.sheets.faults import Faults
from shibumi_roles.sheets.reading import Column, Exact, Row, Table
from tests.factories import by, give, make_role, revise, roles_on
from workitems import models
from workitems.models import AccessLevel, Attribute, BusinessRule, RuleAction, Section, Tab, WorkItem

NUMBERS = {
    "1234.5": ["1,234.50", "1.234,5", "1 234,5", "1\u202f234.5", "1’234.50", "€1.234,50", "1,234.5 usd"],
    "-1234.5": ["(1,234.50)", "-£1,234.5", "$ (1,234.5)", "(1.234,5 €)", "−1234,5", "1.234,5-"],
    "1234567": ["1,234,567", "1.234.567", "12,34,567", "CHF 1'234'567.–", "1.234567E+06", "R$ 1.234.567"],
    "0.125": ["0,125", ".125", "12,5 %"],
}
DATES = [
    *[
        "2027-03-31",
        "2027-03-31T23:30:00+02:00",
        "2027-03-31 00:00:00",
        "2027/3/31",
        "20270331",
        "31.03.2027",
    ],
    *["31/3/27", "3/31/2027 5:00 PM", "31-Mar-27", "March 31st, 2027", "Wednesday, 31 March 2027"],
    *["31. März 2027", "31 de marzo de 2027", "31. 3. 2027"],
]


def add(scene, name, kind, **fields):
    attribute = Attribute.objects.create(
        template=scene.project.template, name=name, api_name=f"{name}__c", type=kind, **fields
    )
    revise(scene.app)
    return attribute


def sheet(header, *cells):
    return "\n".join([f"Name,{header}", *(f'P{n},"{cell}"' for n, cell in enumerate(cells))])


def stored(scene, attribute):
    return [item.values.get(attribute.key) for item in scene.sibling.children.order_by("pk")]


def test_the_usual_spellings_read_as_the_clean_value(load, scene, cost):
    for clean, spellings in NUMBERS.items():
        for cell in spellings:
            assert set(map(float, numbers.readings(cell).values())) == {float(clean)}, cell
    for cell in DATES:
        assert set(dates.readings(cell).values()) == {"2027-03-31"}, cell
    assert dates.readings("31/12/99") == {"dmy": "1999-12-31"}
    done = add(scene, "Done", "boolean")
    load(sheet("Done", "YES", "n", "Wahr", "✔️", "0", "Falso"), under=scene.sibling)
    assert stored(scene, done) == ["true", "false", "true", "true", "false", "false"]


def test_what_only_resembles_a_number_or_a_date_is_not_read():
    for cell in ["1,2,3", "12 34", "5 MIO", "£5m", "(5", "--5", "1-2", ".", "€", "1.234,567.8", "2027-03-31"]:
        assert not numbers.readings(cell), cell
    for cell in ["31/02/2027", "March 2027", "1 jui 2027", "45000", "1/2", "Q1 2027", "1/2/202"]:
        assert not dates.readings(cell), cell


def test_one_cell_settles_its_column_and_points_mean_day_first(load, scene, cost):
    due = add(scene, "Due", "date")
    for header, attribute, cells, clean in [
        ("Whole cost", cost, ["1.234", "2,5"], ["1234", "2.5"]),
        ("Whole cost", cost, ["1.234", "2.5"], ["1.234", "2.5"]),
        ("Due", due, ["01/02/2027", "12/25/2027"], ["2027-01-02", "2027-12-25"]),
        ("Due", due, ["01.02.2027", "03.04.2027"], ["2027-02-01", "2027-04-03"]),
        ("Due", due, ["01/01/2027", "2027-03-04"], ["2027-01-01", "2027-03-04"]),
    ]:
        load(sheet(header, *cells), under=scene.sibling)
        assert stored(scene, attribute) == clean


def test_an_ambiguous_column_asks_even_when_invalid_cells_are_skipped(load, scene, cost):
    due, text = add(scene, "Due", "date"), 'Name,Due,Whole cost\nA,01/02/2027,"1,234"'
    with pytest.raises(Faults) as refusal:
        load(text, under=scene.sibling, skip_invalid=True)
    order, mark = refusal.value.faults
    assert order.question.answers[1] == ("mdy", "the month first (“01/02/2027” is 2 January 2027)")
    assert '--decimal-mark "#3=,"' in str(mark)
    assert "--" not in mark.cause
    assert "not a date order" in load.faults(text, under=scene.sibling, date_order={"": "ymd"})[0]
    load(text, under=scene.sibling, date_order={"": "dmy", "due": "mdy"}, decimal_mark={"#3": "."})
    assert (stored(scene, due), stored(scene, cost)) == (["2027-01-02"], ["1234"])


def test_a_column_in_two_notations_asks_and_then_reports_the_other(load, scene, cost):
    text = sheet("Whole cost", "1,5", "2.5")
    assert "It has both “1,5” and “2.5”" in load.faults(text, under=scene.sibling)[0]
    assert load.faults(text, under=scene.sibling, decimal_mark={"": ","}) == [
        "Row 3, column B (Whole cost): “2.5” does not fit this column, which is read with a decimal comma."
    ]


def test_a_workbooks_number_is_exact_beside_text_that_looks_the_same(scene, cost):
    rows = [Row(n, (f"P{n}", cell)) for n, cell in enumerate([Exact("1.234"), "1.234", "2,5"], 2)]
    table = Table(Row(1, ("Name", "Whole cost")), [Column(1, "Name"), Column(2, "Whole cost")], rows)
    importing.run(table, scene.app, importing.Options(scene.sibling.pk), actor=by(scene.owner))
    assert stored(scene, cost) == ["1.234", "1234", "2.5"]


def test_a_complaint_names_the_choices_only_to_someone_who_sees_the_attribute(load, scene):
    deal = add(scene, "Deal", "choice", choices=["Merger", "Sale"])
    tab = Tab.objects.create(template=deal.template, name="Money")
    tab.visible_to.add(make_role(scene.app, "Finance", AccessLevel.VIEW))
    models.Column.objects.create(section=Section.objects.create(tab=tab, kind="form"), attribute=deal)
    revise(scene.app)
    give(scene.owner, "Finance", scene.workstream)
    for skip_invalid in (False, True):
        (fault,) = load.faults("Name,Deal\nA,x", under=scene.sibling, skip_invalid=skip_invalid)
        assert "only holders of the role Finance" in fault
    assert "Merger" not in str(load.faults("Name,Deal,Finance\nA,x,", scene.viewer, under=scene.project))
    assert "Merger or Sale" in load.faults("Name,Deal\nBilling,x", under=scene.workstream)[0]
    own_role = load(f"Name,Deal,Finance\nA,x,{scene.owner.email}", under=scene.sibling, skip_invalid=True)
    assert (len(own_role.skipped), stored(scene, deal)) == (1, [None])


def test_importing_twice_changes_nothing_where_a_rule_writes_to_the_same_fields(load, scene, cost):
    rule = BusinessRule.objects.create(template=cost.template, name="Defaults")
    RuleAction.objects.create(rule=rule, kind="set_value", attribute=cost, value="100")
    viewer = scene.app.roles.get(api_name="viewer")
    RuleAction.objects.create(rule=rule, kind="assign_role", role=viewer, to="[Auditor]")
    revise(scene.app)
    text = "Name,Whole cost,Viewer\nStated,5,[Tester]\nOpen,,"
    load(text, under=scene.sibling)
    assert stored(scene, cost) == ["5", "100"]
    assert roles_on(WorkItem.objects.get(name="Stated")) == {("Tester", "Viewer")}
    assert roles_on(WorkItem.objects.get(name="Open")) == {("Auditor", "Viewer")}
    assert not load(text, under=scene.sibling).changes_something
