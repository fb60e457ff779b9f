import pytest
from bs4 import BeautifulSoup

from shibumi_roles.lifecycle.deleting import delete
from shibumi_roles.workspace.recent import cookie_name
from tests.factories import by, give, make_items
from tests.pages import Visitor, without_id_and_token


def having_opened(user, *items):
    visitor = Visitor(user, htmx=False)
    for item in items:
        visitor.reads("item", item)
    return visitor


def recent(visitor):
    home = BeautifulSoup(visitor.get("home").text, "html.parser")
    return [link.text for link in home.select("#recently-opened a")]


def test_home_lists_the_last_five_once_each_and_newest_first(plan):
    a, b, c, d = make_items(plan.program, "Project", ["A", "B", "C", "<b>D"])
    visitor = having_opened(plan.editor, plan.billing, a, b, c, plan.payroll, d, b)
    assert recent(visitor) == ["B", "<b>D", "Payroll", "C", "A"]


def test_they_cost_home_one_query_and_none_without_any(plan):
    visitor = having_opened(plan.editor)
    assert "Recently opened" not in visitor.reads("home")
    without = visitor.queries("home")
    visitor.reads("item", plan.billing)
    assert visitor.queries("home") == without + 1


@pytest.mark.parametrize("who", ["editor", "root"])
def test_an_item_in_the_trash_is_not_listed(plan, who):
    visitor = having_opened(getattr(plan, who), plan.billing, plan.payroll)
    delete(plan.payroll.pk, actor=by(plan.owner))
    assert recent(visitor) == ["Billing"]


def test_a_cookie_shows_nothing_hidden_or_absent_and_may_hold_nonsense(plan):
    give(plan.other, "viewer", plan.billing)
    visitor = having_opened(plan.other)
    ids = [plan.other.pk, plan.payroll.pk, 999_999, "x", "9" * 30, plan.billing.pk]
    visitor.client.cookies[cookie_name()] = ".".join(map(str, ids))
    assert recent(visitor) == ["Billing"]


def test_opening_a_hidden_and_an_absent_item_answer_alike(plan):
    give(plan.other, "viewer", plan.billing)
    visitor = having_opened(plan.other, plan.billing)
    hidden, absent = visitor.get("item", plan.payroll), visitor.get("item", 999_999)
    assert without_id_and_token(hidden) == without_id_and_token(absent)
    assert cookie_name() not in hidden.cookies | absent.cookies


def test_the_next_user_of_the_browser_does_not_inherit_them(plan):
    visitor = having_opened(plan.editor, plan.billing)
    assert recent(visitor) == ["Billing"]
    visitor.client.force_login(plan.owner)
    assert recent(visitor) == []


def test_signing_out_deletes_the_cookie(plan):
    visitor = having_opened(plan.editor, plan.billing)
    assert visitor.client.cookies[cookie_name()].value == f"{plan.editor.pk}.{plan.billing.pk}"
    assert visitor.post("account_logout").cookies[cookie_name()]["max-age"] == 0
