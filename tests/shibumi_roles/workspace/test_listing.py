from shibumi_roles.lifecycle import deleting
from tests.factories import by, give, make_item, make_items
from tests.pages import Visitor


def test_a_list_takes_as_many_queries_for_5_rows_as_for_50_among_10_000(plan):
    few = make_items(plan.program, "Project", ["Rare"] * 5)
    many = make_items(plan.program, "Project", ["Common"] * 9_993)
    give([plan.other, "Lead"], "owner", *few, *many[:50])
    owner, key = Visitor(plan.owner, htmx=False), plan.keys["Full"]

    assert [len(plan.rows(Visitor(plan.owner), "Full", {"name": name})) for name in ("rare", "common")] == [
        5,
        50,
    ]
    counts = {owner.queries("item", plan.program, **{f"{key}.name": name}) for name in ("rare", "common")}
    assert len(counts) == 1


def test_the_item_page_takes_a_fixed_number_of_queries_and_counts_only_a_long_list(scene):
    def queries():
        return Visitor(scene.collaborator, htmx=False).queries("item", scene.project)

    give(scene.viewer, "owner", *make_items(scene.project, "Milestone", ["Few"] * 10))
    assert queries() == 16
    give(scene.viewer, "owner", *make_items(scene.project, "Milestone", ["Many"] * 100))
    assert queries() == 17


def test_each_kind_of_column_sorts_and_filters(plan):
    plan.fill(plan.billing, Status="Amber", Due="2027-05-01", Notes="Über", Funded="true")
    plan.fill(plan.payroll, Status="Green", Due="2027-04-01", Notes="all", Funded="false")
    give("Zoologist", "owner", plan.billing)
    give("Architect", "owner", plan.payroll)
    owner = Visitor(plan.owner)

    for sort in ("-name", "Status__c", "Due__c", "Notes__c", "Funded__c", "owner"):
        assert plan.rows(owner, "Full", {"sort": sort}) == ["Payroll", "Billing"]
    filters = {
        "Status__c": "Amber",
        "Due__c-from": "2027-05-01",
        "Notes__c": "üb",
        "Funded__c": "Yes",
        "owner": "zoo",
    }
    for name, text in filters.items():
        assert plan.rows(owner, "Full", {name: text}) == ["Billing"]


def test_nonsense_in_the_address_still_gives_the_list(plan):
    key = plan.keys["Full"]
    state = {"sort": "?", "page": "9" * 30, "under": "1", "saved": "\0", "Due__c-to": "soon"}

    text = Visitor(plan.owner).reads(
        "section", plan.program, key, **{f"{key}.{k}": v for k, v in state.items()}
    )

    assert "“soon” is not a date" in text
    assert "Payroll" in text


def test_a_small_outline_is_open_and_a_large_one_loads_by_branch(plan):
    owner, under = Visitor(plan.owner), {"under": plan.billing.pk}
    make_item(plan.billing, "Task", "First")
    assert plan.rows(owner, "Outline") == ["Billing", "First", "Payroll"]

    make_items(plan.billing, "Task", [f"Task {n}" for n in range(100)])

    assert plan.rows(owner, "Outline") == ["Billing", "Payroll"]
    assert len(plan.rows(owner, "Outline", under)) == 50
    assert plan.rows(owner, "Outline", under | {"page": 3}) == ["Task 99"]
    assert plan.rows(owner, "Outline", {"name": "first"}) == ["First"]


def test_an_outline_opens_no_branch_outside_its_item(plan):
    hidden, key = make_item(plan.app, "Program", "Gemini"), plan.keys["Outline"]

    response = Visitor(plan.owner).get("section", plan.program, key, **{f"{key}.under": hidden.pk})

    assert response.status_code == 404


def test_a_table_shows_only_what_meets_its_condition(plan):
    plan.fill(make_item(plan.billing, "Project", "Invoices"), Status="Red")

    assert plan.rows(Visitor(plan.owner), "Red") == ["Invoices"]


def test_search_finds_by_name_or_id_only_what_the_user_can_read(plan):
    give(plan.other, "viewer", plan.billing)
    found, deleted = make_items(plan.billing, "Task", ["Café rota", "Café menu"])
    deleting.delete(deleted.pk, actor=by(plan.owner))
    visitor = Visitor(plan.other, htmx=False)

    def hits(text):
        return [(hit.name, trail) for hit, trail in visitor.get("search", q=text).context["hits"]]

    assert hits("CAFE") == hits("rota caf") == hits(f"#{found.pk}") == [("Café rota", "Billing")]
    for text in ("Apollo", "Payroll", plan.payroll.pk, deleted.pk, "%", "9" * 30):
        assert hits(text) == []
