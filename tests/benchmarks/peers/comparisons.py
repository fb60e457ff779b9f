"""The product beside its peers, on one tree and in one run. Their answers must agree with its own."""

from django.db import OperationalError

from participants import actions
from tests.benchmarks.peers import wagtail_explorer
from tests.benchmarks.peers.stock_guardian import StockGuardian
from tests.benchmarks.peers.wagtail_pages import WagtailPages
from tests.benchmarks.report import Work, followed_by
from tests.factories import by, mention, person
from workitems.models import WorkItem
from workitems.search import Search

GUARDIAN_GRANT = "Grant on a program: stock guardian"


def compare(report, portfolio):
    users = {"narrow": portfolio.narrow, "busy": portfolio.busy, "broad": portfolio.broad}
    shared_item = portfolio.shared_item  # Made before the peers copy the tree.
    guardian, wagtail = StockGuardian(users.values()), WagtailPages([*users.values(), portfolio.less_busy])
    portfolio.settle()
    report.heading(f"Beside the peers, at {portfolio.size:,} items")
    runs = portfolio.scale.runs
    report.time(
        "Floor: one item by primary key", lambda: WorkItem.objects.get(pk=portfolio.leaf.pk), runs * 10
    )
    for name, user in users.items():
        _require_agreement(portfolio, user, guardian, wagtail)
        _checks(report, portfolio, name, user, guardian, wagtail)
        try:
            _lists(report, portfolio, name, user, wagtail)
        except OperationalError as error:
            print(f"    Wagtail fails: {error}")
            _lists(report, portfolio, "busy with 900 roles", portfolio.less_busy, wagtail)
    wagtail_explorer.compare(report, portfolio.narrow, shared_item, runs)
    _grants(report, portfolio, guardian)


def _lists(report, portfolio, name, user, wagtail):
    def first_and_count():
        search = Search(user)
        return search.first(50), search.count()

    runs, is_busy = portfolio.scale.runs, name.startswith("busy")
    (our_first, our_count), (their_first, their_count) = first_and_count(), wagtail.first_and_count(user)
    assert (len(our_first), our_count) == (len(their_first), their_count), user
    works = [
        Work(f"First 50 and count, {name}", first_and_count, runs=10 if is_busy else 1),
        Work("  Wagtail", lambda: wagtail.first_and_count(user)),
    ]
    ours, theirs = report.in_turns(works, 3 if is_busy else runs)
    report.at_least(
        f"First 50 and count against Wagtail, {name}", theirs.median / ours.median, 5 if is_busy else 1
    )


def _require_agreement(portfolio, user, guardian, wagtail):
    sample = portfolio.random.sample(range(1, portfolio.leaf.pk), 10)
    for item in [portfolio.leaf, portfolio.program, *WorkItem.objects.filter(pk__in=sample)]:
        ours = user.has_perm("workitems.view_workitem", item)
        assert ours == guardian.checker(user, item.pk)() == wagtail.checker(user, item.pk)(), (user, item)


def _checks(report, portfolio, name, user, guardian, wagtail):
    leaf = portfolio.leaf
    works = [
        Work(f"Cold check, {name}", lambda: user.has_perm("workitems.view_workitem", leaf)),
        Work("  stock guardian", guardian.checker(user, leaf.pk)),
        Work("  Wagtail", wagtail.checker(user, leaf.pk)),
    ]
    ours, stock, theirs = report.in_turns(works, portfolio.scale.runs // (6 if name == "busy" else 1) + 1, 10)
    report.at_most(f"Cold check, {name}: queries", ours.queries, 1, "")
    report.at_least(f"Cold check against stock guardian, {name}", stock.median / ours.median, 8)
    report.at_least(
        f"Cold check against Wagtail, {name}", theirs.median / ours.median, 100 if name == "busy" else 5
    )


def _grants(report, portfolio, guardian):
    user, program, actor = person("newcomer"), portfolio.program, by(portfolio.broad)
    adding = Work(
        "Add a participant on a program, with history and mail",
        lambda: actions.add(program.pk, [mention(user)], ["collaborator"], actor=actor),
        followed_by(lambda: actions.remove_all(program.pk, mention(user), actor=actor)),
        runs=10,
    )
    granting = Work(
        GUARDIAN_GRANT, lambda: guardian.grant(user, program.pk), followed_by(lambda: guardian.revoke(user))
    )
    ours, stock = report.in_turns([adding, granting], 5)
    report.at_least("Add a participant against stock guardian", stock.median / ours.median, 200)
