"""Add, Manage, Remove All, Remove from branch, Leave, Replace All and Assign All.

`until` is the end of the roles that an action names, held already or not: an instant, or None for good.
Roles are given by name or API name. With `dry_run` an action returns its plan and writes nothing.
With `expect`, the fingerprint of a previewed plan, it refuses to do anything else.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import datetime

from participants import assigning, last_admin, people, planning
from participants.actors import Actor
from participants.changes import changing
from participants.ends.instants import KEEP, Until
from participants.groups import membership
from participants.mail import notes
from participants.mentions import Mention
from participants.models import Action, User
from participants.planning import Scope
from participants.plans import Plan
from workitems.access import fetch
from workitems.errors import Conflict
from workitems.schema import schema_of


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
    item_id: int,
    who: Collection[Mention],
    roles: Collection[str],
    *,
    actor: Actor,
    dry_run: bool = False,
    sends_mail: bool = True,
    mails_members: bool = False,
    note: str = "",
    until: Until = KEEP,
) -> Outcome:
    """A `note` goes into the mail to those who are added, and not to anyone whom a rule then gives a role.

    The members of a group that is added are mailed only with `mails_members`.
    """
    note = notes.clean(note) if sends_mail or mails_members else ""
    if dry_run:
        return _run(Action.ADD, item_id, lambda scope: planning.add(scope, who, roles, until), actor, dry_run)
    with changing(actor, Action.ADD, item_ids=[item_id]) as change:
        plan = checked(Scope.of(change.user, item_id), lambda scope: planning.add(scope, who, roles, until))
        assigning.write(change, plan)
        members = _members_of(change.groups_given_roles) if mails_members else set()
        change.note, change.note_for = note, members | change.gained_roles
        assigning.react(change, plan)
        change.gained_roles = members | change.gained_roles if sends_mail else members
    return Outcome(plan, change.id)


def manage(
    item_id: int,
    who: Mention,
    *,
    tick: Collection[str] = (),
    untick: Collection[str] = (),
    until: Until = KEEP,
    ends: Mapping[str, datetime | None] | None = None,
    actor: Actor,
    dry_run: bool = False,
    expect: str | None = None,
) -> Outcome:
    """Only what was ticked or unticked changes, so a stale window undoes nobody's newer work.

    `until` is for the ticked roles. `ends` sets those of single roles by name, ticked or held.
    """
    return _run(
        Action.MANAGE,
        item_id,
        lambda s: planning.manage(s, who, tick, untick, until, ends),
        actor,
        dry_run,
        expect,
    )


def set_roles(
    item_id: int,
    who: Mention,
    roles: Collection[str],
    *,
    actor: Actor,
    dry_run: bool = False,
    until: Until = KEEP,
) -> Outcome:
    return _run(
        Action.MANAGE, item_id, lambda scope: planning.set_roles(scope, who, roles, until), actor, dry_run
    )


def remove_all(
    item_id: int, who: Mention, *, actor: Actor, dry_run: bool = False, expect: str | None = None
) -> Outcome:
    return _run(
        Action.REMOVE_ALL, item_id, lambda scope: planning.remove_all(scope, who), actor, dry_run, expect
    )


def remove_from_branch(
    item_id: int, who: Mention, *, actor: Actor, dry_run: bool = False, expect: str | None = None
) -> Outcome:
    """Takes the participant's roles on the item and on all its descendants."""
    return _run(
        Action.REMOVE_FROM_BRANCH,
        item_id,
        lambda s: planning.remove_from_branch(s, who),
        actor,
        dry_run,
        expect,
    )


def leave(item_id: int, *, actor: Actor, dry_run: bool = False, expect: str | None = None) -> Outcome:
    """Gives up the actor's own roles on the item. It takes no right to manage roles."""

    def plan_for(user: User) -> Plan:
        item, _ = fetch(user, item_id)
        plan = planning.leave(user, item)
        last_admin.require_kept(plan, [schema_of(item.app)], user)
        return plan

    return _carry_out(Action.LEAVE, item_id, plan_for, actor, dry_run, expect)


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
    return _carry_out(
        action, item_id, lambda user: checked(Scope.of(user, item_id), planner), actor, dry_run, expect
    )


def _carry_out(
    action: Action,
    item_id: int,
    plan_for: Callable[[User], Plan],
    actor: Actor,
    dry_run: bool,
    expect: str | None,
) -> Outcome:
    if dry_run:
        return Outcome(plan_for(actor.user))
    with changing(actor, action, item_ids=[item_id]) as change:
        plan = plan_for(change.user)
        if expect is not None and expect != plan.fingerprint:
            raise PlanChanged
        assigning.apply(change, plan)
    return Outcome(plan, change.id)


def _members_of(group_ids: Collection[int]) -> set[int]:
    return {user_id for some in membership.member_ids(group_ids).values() for user_id in some}


def checked(scope: Scope, planner: Callable[[Scope], Plan]) -> Plan:
    """The plan, once it has passed the checks that every action on roles shares."""
    plan = planner(scope)
    newly_assigned = {holding.participant for holding in plan.add}
    for participant in newly_assigned:
        people.require_assignable(participant)
    people.require_within_invitation_limit(scope.user, newly_assigned)
    last_admin.require_kept(plan, [scope.schema], scope.user)
    return plan
