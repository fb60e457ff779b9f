"""Add, Manage, Remove All, Replace All and Assign All.

Roles are given by name or API name. With `dry_run` an action returns its plan and writes nothing.
With `expect`, the fingerprint of a previewed plan, it refuses to do anything else.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from participants import assigning, last_admin, people, planning
from participants.actors import Actor
from participants.changes import changing
from participants.mentions import Mention
from participants.models import Action
from participants.planning import Scope
from participants.plans import Plan
from workitems.errors import Conflict


@dataclass(frozen=True, slots=True)
class Outcome:
    """`change_id` is None for a dry run, and where nothing changed."""

    plan: Plan
    change_id: int | None = None


class PlanChanged(Conflict):
    def __init__(self) -> None:
        super().__init__(
            "Something changed while you were looking. Check what will happen, and confirm again."
        )


def add(
    item_id: int, who: Collection[Mention], roles: Collection[str], *, actor: Actor, dry_run: bool = False
) -> Outcome:
    return _run(Action.ADD, item_id, lambda scope: planning.add(scope, who, roles), actor, dry_run)


def manage(
    item_id: int,
    who: Mention,
    *,
    tick: Collection[str] = (),
    untick: Collection[str] = (),
    actor: Actor,
    dry_run: bool = False,
    expect: str | None = None,
) -> Outcome:
    """Only what was ticked or unticked changes, so a stale window undoes nobody's newer work."""
    return _run(
        Action.MANAGE, item_id, lambda s: planning.manage(s, who, tick, untick), actor, dry_run, expect
    )


def set_roles(
    item_id: int, who: Mention, roles: Collection[str], *, actor: Actor, dry_run: bool = False
) -> Outcome:
    return _run(Action.MANAGE, item_id, lambda scope: planning.set_roles(scope, who, roles), actor, dry_run)


def remove_all(
    item_id: int, who: Mention, *, actor: Actor, dry_run: bool = False, expect: str | None = None
) -> Outcome:
    return _run(
        Action.REMOVE_ALL, item_id, lambda scope: planning.remove_all(scope, who), actor, dry_run, expect
    )


def replace_all(
    item_id: int,
    who: Mention,
    successor: Mention,
    *,
    actor: Actor,
    dry_run: bool = False,
    expect: str | None = None,
) -> Outcome:
    return _run(
        Action.REPLACE_ALL, item_id, lambda s: planning.replace_all(s, who, successor), actor, dry_run, expect
    )


def assign_all(
    item_id: int,
    resource: Mention,
    user: Mention,
    *,
    actor: Actor,
    dry_run: bool = False,
    expect: str | None = None,
) -> Outcome:
    return _run(
        Action.ASSIGN_ALL, item_id, lambda s: planning.assign_all(s, resource, user), actor, dry_run, expect
    )


def _run(
    action: Action,
    item_id: int,
    planner: Callable[[Scope], Plan],
    actor: Actor,
    dry_run: bool,
    expect: str | None = None,
) -> Outcome:
    if dry_run:
        return Outcome(_checked(Scope.of(actor.user, item_id), planner))
    with changing(actor, action, item_ids=[item_id]) as change:
        plan = _checked(Scope.of(change.user, item_id), planner)
        if expect is not None and expect != plan.fingerprint:
            raise PlanChanged
        assigning.apply(change, plan)
    return Outcome(plan, change.id)


def _checked(scope: Scope, planner: Callable[[Scope], Plan]) -> Plan:
    plan = planner(scope)
    newly_assigned = {holding.participant for holding in plan.add}
    for participant in newly_assigned:
        people.require_assignable(participant)
    people.require_within_invitation_limit(scope.user, newly_assigned)
    last_admin.require_kept(plan, [scope.schema], scope.user)
    return plan
