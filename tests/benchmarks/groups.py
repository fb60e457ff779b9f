"""Groups: neither their size nor their number should show in a check or a change."""

from functools import partial

from participants import actions
from participants.groups import actions as group_actions
from tests.benchmarks.peers.stock_guardian import StockGuardian
from tests.benchmarks.report import Work, followed_by
from tests.factories import by, give, make_group, mention, person
from workitems import tree
from workitems.models import WorkItem

SMALL = 10


def measure(report, portfolio):
    report.heading(f"Groups, at {portfolio.size:,} items")
    _checks(report, portfolio, portfolio.teammate)
    _changes(report, portfolio)


def _checks(report, portfolio, teammate):
    leaf, guardian = portfolio.leaf, StockGuardian([])
    guardian.copy_groups_of(teammate)
    portfolio.settle()
    works = [
        Work(f"Cold check, member of {portfolio.scale.groups} groups, with ends", _checker(teammate, leaf)),
        Work("  with no group", _checker(portfolio.narrow, leaf)),
        Work("  stock guardian with groups", guardian.checker(teammate, leaf.pk)),
    ]
    assert all(work.do() for work in works)
    ours, alone, stock = report.in_turns(works, portfolio.scale.runs, 10)
    report.at_most("Cold check through groups: queries", ours.queries, 1, "")
    report.at_most("Cold check through groups against one with no group", ours.median / alone.median, 2)
    report.at_least("Cold check through groups against stock guardian", stock.median / ours.median, 8)


def _checker(user, item):
    return partial(user.has_perm, "workitems.view_workitem", item)


def _changes(report, portfolio):
    size, program = portfolio.scale.group_size, portfolio.program
    owner, root = by(portfolio.broad), by(person("root", is_superuser=True))
    joiner = [mention(person("joiner"))]
    users = portfolio.make_users("member", size)
    items = list(WorkItem.objects.filter(pk__in=tree.subtree_ids(program.pk)).select_related("app")[:size])
    crowds = [make_group(f"Crowd of {count:,}", *users[:count]) for count in (SMALL, size)]
    holders = [make_group(f"Holder of {count:,} roles", users[0]) for count in (SMALL, size)]
    for group, count in zip(holders, (SMALL, size), strict=True):
        give(group, "viewer", *items[:count])
    for group in crowds:
        give(group, "viewer", portfolio.leaf)
    portfolio.settle()

    def giving(group):
        return Work(
            f"Give a role to {group}",
            lambda: actions.add(program.pk, [mention(group)], ["collaborator"], actor=owner),
            followed_by(lambda: actions.remove_all(program.pk, mention(group), actor=owner)),
        )

    def joining(group):
        return Work(
            f"Add a member to {group}",
            lambda: group_actions.change_members(group.pk, add=joiner, actor=root),
            followed_by(lambda: group_actions.change_members(group.pk, remove=joiner, actor=root)),
        )

    for label, work, groups in (
        (f"Giving a role to a group of {size:,}", giving, crowds),
        (f"Adding a member to a group of {size:,}", joining, crowds),
        (f"Adding a member to a group with {size:,} roles", joining, holders),
    ):
        few, many = report.in_turns(list(map(work, groups)), portfolio.scale.runs)
        report.at_most(f"{label}, against {SMALL}", many.median / few.median, 2)
