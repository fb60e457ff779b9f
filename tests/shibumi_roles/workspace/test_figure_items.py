from participants.actors import operator
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.workspace import selection
from tests.factories import give, make_item, make_items, person, schema
from tests.pages import Visitor
from tests.shibumi_roles.workspace.test_figures import APP

BOARD = APP.replace('kind = "presentation"', 'kind = "dashboard"\nchildren = ["Project__t"]').replace(
    '  { kind = "count", title = "Spend"',
    """  { kind = "table", title = "Tree" },
  { kind = "count", title = "Dear", template = "Project", when = { attribute = "Cost", value = "900" } },
  { kind = "count", title = "Spend\"""",
)


class Works:
    """Apollo has the dashboard Board and the projects Billing (over Invoices), Payroll and Intranet."""

    def __init__(self):
        app = load_app(BOARD, actor=operator())
        self.attributes = {one.name: one.key for one in schema(app).attributes.values()}
        self.program, self.user = make_item(app, "Program", "Apollo"), person("vera")
        self.billing = self.project(self.program, "Billing", Status="Red", Cost="900")
        self.invoices = self.project(self.billing, "Invoices", Status="Red", Cost="1250")
        self.project(self.program, "Payroll", Status="Green", Cost="900")
        self.project(self.program, "Intranet")
        self.board = make_item(self.program, "Board", "Board")
        self.keys = {one.title: one.key for one in schema(app).tabs_of(self.board.template_id)[0].sections}

    def project(self, under, name, **values):
        item = make_item(under, "Project", name)
        item.values = {self.attributes[name]: value for name, value in values.items()}
        item.save()
        return item

    def behind(self, title, **query):
        response = Visitor(self.user).get("figure_items", self.board, self.keys[title], **query)
        return [item.name for item, *_ in response.context["rows"]] if response.status_code == 200 else 404

    def tree(self, **state):
        key = self.keys["Tree"]
        query = {f"{key}.{name}": value for name, value in state.items()}
        rows = Visitor(self.user).get("section", self.board, key, **query).context["content"].rows
        return [(row.item.name, row.depth) for row in rows]


def test_a_count_and_each_bar_list_their_items(db):
    works = Works()
    give(works.user, "viewer", works.program)
    assert works.behind("All") == ["Billing", "Intranet", "Invoices", "Payroll"]
    assert works.behind("Red") == works.behind("By status", bar="=Red") == ["Billing", "Invoices"]
    assert works.behind("By status", bar="=") == ["Intranet"]
    assert works.behind("By status", bar="=Blue") == works.behind("All", bar="=Red") == 404
    assert works.behind("Tree") == 404

    asking = ("figure_items", works.board, works.keys["All"])
    few = Visitor(works.user).queries(*asking)
    make_items(works.billing, "Project", map(str, range(60)))
    assert Visitor(works.user).queries(*asking) == few
    assert len(works.behind("All", page=2)) == 14


def test_the_list_names_no_hidden_item_and_filters_by_no_hidden_value(db):
    works = Works()
    give(works.user, "viewer", works.board, works.invoices)
    assert works.behind("All") == ["Invoices"]
    assert "Billing" not in Visitor(works.user).reads("figure_items", works.board, works.keys["All"])

    give(works.user, "viewer", works.program)
    assert works.behind("Dear") == works.behind("Spend") == 404
    give(works.user, "Finance", works.billing)
    assert works.behind("Dear") == ["Billing"]
    assert works.behind("Spend") == ["Billing", "Invoices"]
    assert "1,250" in Visitor(works.user).reads("figure_items", works.board, works.keys["Spend"])


def test_a_dashboards_table_leaves_out_the_dashboard_but_not_its_children(db, monkeypatch):
    works = Works()
    give(works.user, "viewer", works.program)
    own = works.project(works.board, "Boarding")
    works.project(own, "Gates")
    top = [("Billing", 0), ("Payroll", 0), ("Intranet", 0), ("Boarding", 0)]
    assert works.tree() == [top[0], ("Invoices", 1), *top[1:], ("Gates", 1)]
    assert works.tree(name="board") == [("Boarding", 0)]

    monkeypatch.setattr(selection, "OPEN_OUTLINE", 2)
    assert works.tree() == top
    assert works.tree(under=own.pk) == [("Gates", 1)]
