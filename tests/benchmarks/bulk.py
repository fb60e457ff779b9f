"""Actions on a whole subtree: a workstream, and a program of ten times its size."""

from participants import actions
from shibumi_roles.lifecycle import copying, deleting, moving
from shibumi_roles.sheets import exporting
from tests.benchmarks.peers.comparisons import GUARDIAN_GRANT
from tests.factories import by, give, make_item, mention, person
from workitems import tree
from workitems.models import WorkItem

RUNS = 3


def measure(report, portfolio):
    report.heading("Whole subtrees")
    holders = [person("leaving"), person("arriving")]
    small, large = (
        _subtree(report, portfolio, item, holders) for item in (portfolio.workstream, portfolio.programs[0])
    )
    for label in small:
        report.at_most(f"{label} at ten times the size", large[label].median / small[label].median, 12)
    if stock := report.timings.get(GUARDIAN_GRANT):
        report.at_least(
            "Replace All on a program against stock guardian's grant",
            stock.median / large["Replace All"].median,
            3,
        )


def _subtree(report, portfolio, item, holders):
    actor, size = by(portfolio.broad), tree.subtree_ids(item.pk).count()
    give(
        holders[0],
        "collaborator",
        *WorkItem.objects.filter(pk__in=tree.subtree_ids(item.pk)).select_related("app"),
    )
    places = [make_item(portfolio.app, "Program", name) for name in ("Here", "There")]
    give(portfolio.broad, "owner", *places)
    portfolio.settle()
    turn, copies = list(holders), []

    def run(label, work, after=lambda: None):
        return label, report.once(f"{label}, {size:,} items", work, RUNS, after)

    return dict(
        [
            run(
                "Replace All",
                lambda: actions.replace_all(item.pk, *map(mention, turn), actor=actor),
                turn.reverse,
            ),
            run(
                "Export", lambda: sum(map(len, exporting.csv_chunks(portfolio.broad, portfolio.app, item.pk)))
            ),
            run("Copy", lambda: copies.append(copying.copy(item.pk, places[1].pk, actor=actor).item)),
            run("Move", lambda: moving.move(copies[0].pk, places[0].pk, actor=actor), places.reverse),
            run("Delete", lambda: deleting.delete(copies.pop().pk, actor=actor)),
        ]
    )
