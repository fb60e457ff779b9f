"""Whole pages, through all the middleware, as the installation grows and in awkward shapes."""

from functools import partial

from django.utils import timezone

from participants.models import User
from tests.benchmarks.report import Work
from tests.benchmarks.twin import Twin
from tests.factories import give, make_item
from tests.pages import Visitor
from workitems.models import WorkItem

JUDGED = ["Cold check", "Item page", "Participant window", "List page"]


def opener(user, route, *args, htmx=False, **query):
    visitor = Visitor(user, htmx)

    def work():
        response = visitor.get(route, *args, **query)
        assert response.status_code == 200, (route, response.status_code)

    work()  # The first request reads the app's configuration.
    return work


def everyday_pages(portfolio):
    program, workstream, leaf = portfolio.program, portfolio.workstream, portfolio.leaf
    narrow, broad = partial(opener, portfolio.narrow), partial(opener, portfolio.broad)
    _, view, outline = (tab.key for tab in portfolio.schema.tabs_of(program.template_id))
    return {
        "Cold check": partial(portfolio.narrow.has_perm, "workitems.view_workitem", leaf),
        "Item page": narrow("item", leaf),
        "Participant window": narrow("participants", workstream, htmx=True),
        "List page": narrow("item", workstream),
        "Item page, busy": opener(portfolio.busy, "item", leaf),
        "Home, narrow": narrow("home"),
        "Home, one program": opener(portfolio.sponsor, "home"),
        "Home, broad": broad("home"),
        "Sidebar branch": narrow("branch", workstream, htmx=True),
        "Participant window of a program": broad("participants", program, htmx=True),
        "View of a program's milestones": broad("tab", program, view),
        "Outline of a program": broad("tab", program, outline),
        "Dashboard of a program": broad("item", portfolio.board),
        "Search for a rare word, broad": broad("search", q=leaf.name.split()[-1]),
        "Search for a common word, broad": broad("search", q="payroll"),
        "Search for a common word, narrow": narrow("search", q="payroll"),
        "Create's places, broad": broad("create", htmx=True, near=leaf.pk),
        "History of a workstream and below": narrow("history", workstream, below="on"),
        "As of": narrow("as_of", leaf, htmx=True, at=timezone.now().strftime("%Y-%m-%dT%H:%M:%S")),
        "Access review of a workstream": narrow("review", workstream),
    }


class Smallest:
    def __init__(self, portfolio):
        self.size, self.pages = portfolio.size, everyday_pages(portfolio)
        self.twin = Twin()


def measure_growth(report, portfolio, small):
    report.heading(f"{portfolio.size:,} items, and {small.size:,}")
    with small.twin.in_use():
        assert WorkItem.objects.count() < portfolio.size
    added, runs = 0, portfolio.scale.runs
    for label, work in everyday_pages(portfolio).items():
        many, few = report.in_turns(
            [Work(label, work), Work("  at the smallest size", small.pages[label], small.twin.in_use)],
            rounds=runs if label in JUDGED else runs // 3 + 1,
            runs=10 if label == "Cold check" else 1,
        )
        if label in JUDGED:
            report.at_most(
                f"{label}, {small.size:,} to {portfolio.size:,} items", many.median / few.median, 1.5
            )
            added += abs(many.queries - few.queries)
    report.at_most("Queries by which those four differ", added, 0, "")


def measure_shapes(report, portfolio):
    scale, broad = portfolio.scale, partial(opener, portfolio.broad)
    report.heading("Awkward shapes")
    top = make_item(portfolio.app, "Program", "Shapes")
    give(portfolio.broad, "owner", top)
    deep, wide = (make_item(top, "Project", name) for name in ("Deep", "Wide"))
    for level in range(3, 51):
        deep = make_item(deep, "Project", f"Level {level}")
    portfolio.add_level([wide.pk], "Milestone", scale.wide)
    portfolio.settle()
    report.time("Item page, 50 deep", broad("item", deep), scale.runs)
    report.time(f"List page, {scale.wide:,} children", broad("item", wide), scale.runs // 6 + 1)

    completing = broad("suggestions", deep, htmx=True, q="ha")
    few = report.time(f"Autocomplete among {len(portfolio.user_ids):,} users", completing, scale.runs)
    portfolio.add_users(scale.users)
    many = report.time(f"Autocomplete among {scale.users:,} users", completing, scale.runs)
    report.at_most(
        f"Autocomplete, {scale.users // 100:,} to {scale.users:,} users", many.median / few.median, 3
    )

    windows = []
    for size in (20, scale.crowd):
        item = WorkItem.objects.get(pk=make_item(top, "Project", "Crowded").pk)
        give(list(User.objects.filter(id__among=portfolio.user_ids[:size])), "viewer", item)
        portfolio.settle()
        windows.append(Work(f"Window, {size:,} participants", broad("participants", item, htmx=True)))
    few, many = report.in_turns(windows, scale.runs)
    report.at_most(f"Window, 20 to {scale.crowd:,} participants", many.median / few.median, 3)
