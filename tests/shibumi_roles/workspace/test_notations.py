import pytest

from tests.pages import Visitor, status_line, text_of


def test_a_field_reads_what_pages_show_and_imports_read(plan):
    visitor = Visitor(plan.treasurer)

    def save(name, text):
        return visitor.post(
            "edit_field", plan.billing, f"{name}__c", **{f"{plan.billing.pk}-{name}__c": text}
        )

    numbers = {"1,250,000": "1250000", "1,250": "1250", "1.250": "1.25", "1.250,50 €": "1250.5", "(7)": "-7"}
    days = {"27 Apr 2027": "2027-04-27", "4/13/2027": "2027-04-13", "03.04.2027": "2027-04-03"}
    for name, cases in (("Budget", numbers), ("Due", days)):
        for text, stored in cases.items():
            assert status_line(save(name, text)) == "Saved Billing."
            assert plan.values(plan.billing)[name] == stored
    assert status_line(save("Due", "3 Apr 2027")) == "Nothing changed."

    for name, text, why in [
        ("Due", "05/04/2027", "could be 5 April 2027 or 4 May 2027."),
        ("Budget", "€1.250", "could be 1.250 or 1250."),
        ("Budget", "1,25,0", "is not a number."),
    ]:
        refused = save(name, text)
        assert f"“{text}” {why}" in text_of(refused)
        assert f'value="{text}"' in refused.text
    assert plan.values(plan.billing) == {"Budget": "-7", "Due": "2027-04-03"}


@pytest.mark.parametrize(
    ("name", "texts", "stored"),
    [
        ("Due", ["03/04/2027", "13/04/2027"], ["2027-04-03", "2027-04-13"]),
        ("Due", ["03/04/2027", "04/13/2027"], ["2027-03-04", "2027-04-13"]),
        ("Due", ["03/04/2027", "27 Apr 2027"], None),
        ("Budget", ["1,250", "1,250,000"], ["1250", "1250000"]),
        ("Budget", ["1.250", "7,5"], None),
        ("Budget", ["1.234", "7,5"], ["1.234", "7.5"]),
    ],
)
def test_in_bulk_edit_the_column_settles_a_cell_or_nothing_is_saved(plan, name, texts, stored):
    plan.fill(plan.billing, Budget="1.234")
    items = [plan.billing, plan.payroll]
    before = [plan.values(item) for item in items]
    fields = {f"{item.pk}-{name}__c": text for item, text in zip(items, texts, strict=True)}
    fields |= {"row": [item.pk for item in items], f"{plan.billing.pk}-Budget__c.was": "1.234"}

    response = Visitor(plan.treasurer).post("bulk_edit", plan.program, plan.keys["Full"], **fields)

    if stored:
        assert [plan.values(item)[name] for item in items] == stored
    else:
        assert f"“{texts[0]}” could be" in text_of(response)
        assert [plan.values(item) for item in items] == before
