"""Actions on a whole subtree: a workstream, and a program of ten times its size."""

from participants import actions
from shibumi_roles.lifecycle import copying, deleting, moving
from shibumi_roles.sheets import exporting
from tests.benchmarks.peers.comparisons import GUARDIAN_GRANT
from tests.benchmarks.report import Work
from tests.factories import by, give, make_item, mention, person
from workitems import tree
from workitems.models import WorkItem

ROUNDS = 9


def measure(report, portfolio):
    report.heading("Whole subtrees")
    small, large = (Subtree(portfolio, item) for item in (portfolio.workstream, portfolio.programs[0]))
    portfolio.settle()
    for action in ("Replace All", "Export", "Copy", "Move", "Delete"):
        method = action.lower().replace(" ", "_")
        works = [Work(f"{action}, {one.size:,} items", getattr(one, method)) for one in (small, large)]
        few, many = report.in_turns(works, ROUNDS)
        report.at_most(f"{action} at ten times the size", many.median / few.median, 12)
        if action == "Replace All" and (stock := report.timings.get(GUARDIAN_GRANT)):
            report.at_least(
                "Replace All on a program against stock guardian's grant", stock.median / many.median, 3
            )


class Subtree:
    """Each action can be repeated: roles and places swap back and forth, and Delete takes what Copy made."""

    def __init__(self, portfolio, item):
        self.portfolio, self.item, self.actor, self.copies = portfolio, item, by(portfolio.broad), []
        items = list(WorkItem.objects.filter(pk__in=tree.subtree_ids(item.pk)).select_related("app"))
        self.size = len(items)
        self.holders = [person(f"{role}{item.pk}") for role in ("leaving", "arriving")]
        give(self.holders[0], "collaborator", *items)
        self.places = [make_item(portfolio.app, "Program", name) for name in ("Here", "There")]
        give(portfolio.broad, "owner", *self.places)

    def replace_all(self):
        actions.replace_all(self.item.pk, *map(mention, self.holders), actor=self.actor)
        self.holders.reverse()

    def export(self):
        assert sum(map(len, exporting.csv_chunks(self.portfolio.broad, self.portfolio.app, self.item.pk)))

    def copy(self):
        self.copies.append(copying.copy(self.item.pk, self.places[0].pk, actor=self.actor).item)

    def move(self):
        self.places.reverse()
        assert moving.move(self.copies[0].pk, self.places[0].pk, actor=self.actor)

    def delete(self):
        assert deleting.delete(self.copies.pop().pk, actor=self.actor) == [self.size]
