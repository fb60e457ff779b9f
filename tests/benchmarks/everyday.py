"""The four everyday pages: against the floor, and for someone with thousands of roles."""

from tests.benchmarks.floor import floor
from tests.benchmarks.pages import opener
from tests.benchmarks.report import Work


def measure(report, portfolio):
    report.heading(f"Everyday pages, at {portfolio.size:,} items")
    item, roles = portfolio.shared_item, f"{portfolio.scale.busy_roles:,} roles"
    pages = [
        ("Item page with ten children", 7, lambda user: opener(user, "item", item)),
        ("Window with 20 participants", 5, lambda user: opener(user, "participants", item, htmx=True)),
        ("Home", 5, lambda user: opener(user, "home")),
        ("Search", 5, lambda user: opener(user, "search", q="payroll")),
    ]
    with floor(portfolio.narrow) as empty:
        for label, most, page in pages:
            works = [
                empty,
                Work(f"{label}, one role", page(portfolio.narrow)),
                Work(f"  {roles} held directly", page(portfolio.busy)),
                Work(f"  {roles} through groups", page(portfolio.teammate)),
            ]
            base, one, direct, shared = report.in_turns(works, portfolio.scale.runs)
            report.at_most(f"{label}, against the floor", one.median / base.median, most)
            report.at_most(f"  {roles} held directly, against one", direct.median / one.median, 2)
            report.at_most(f"  {roles} through groups, against one", shared.median / one.median, 2)
