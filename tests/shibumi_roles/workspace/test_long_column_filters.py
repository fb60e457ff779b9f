from tests.factories import make_item
from tests.pages import Visitor


def test_a_list_answers_long_text_in_the_filter_of_any_column(plan):
    make_item(plan.program, "Project", "Aaa")
    owner = Visitor(plan.owner)
    listing = owner.get("section", plan.program, plan.keys["Full"]).context["content"]
    keys = [column.source.api_name + suffix for column in listing.columns for suffix in ("", "-from")]

    assert keys
    assert "Aaa" in plan.rows(owner, "Full", {"name": "aaa"})
    assert plan.rows(owner, "Full", {"name": "a" * 51_000}) == []
    for key in keys:
        assert plan.rows(owner, "Full", {"name": "nothing", key: "a" * 51_000}) == []
