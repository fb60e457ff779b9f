from typing import Annotated

import strawberry

from participants import actions, mentions
from participants.groups.plans import MemberPlan
from participants.views.replies import number
from shibumi_roles.api.context import Info
from shibumi_roles.api.fields import described
from shibumi_roles.api.inputs import UNTIL, until_from
from shibumi_roles.api.item_mutations import item_id
from shibumi_roles.api.queries import WorkItemReference
from shibumi_roles.lifecycle import undoing
from shibumi_roles.lifecycle.reversing.groups import GroupReversal


@strawberry.type(description="Counts are of assignments, or of members where a group's members change.")
class RoleChange:
    change_id: strawberry.ID | None = strawberry.field(
        description="Null for a dry run and where nothing changed."
    )
    added: int
    removed: int
    skipped: int
    ends_changed: int = strawberry.field(default=0, description="Roles that stay, with another end.")

    @classmethod
    def of(cls, outcome: actions.Outcome) -> "RoleChange":
        plan, change_id = (
            outcome.plan.shown,
            strawberry.ID(str(outcome.change_id)) if outcome.change_id else None,
        )
        return cls(
            change_id=change_id,
            added=len(plan.add),
            removed=len(plan.remove),
            skipped=len(plan.skipped),
            ends_changed=len(plan.end_changes),
        )

    @classmethod
    def of_members(cls, plan: MemberPlan, change_id: int | None) -> "RoleChange":
        shown_id = strawberry.ID(str(change_id)) if change_id else None
        return cls(change_id=shown_id, added=len(plan.add), removed=len(plan.remove), skipped=0)


@strawberry.type
class RoleMutations:
    @described("Refused whole if a role to add or take away is above the caller's ceiling.")
    def set_roles(
        self,
        info: Info,
        app: str,
        item: WorkItemReference,
        username: str,
        roles: list[str],
        dry_run: bool | None = False,
        until: Annotated[str | None, strawberry.argument(description=UNTIL)] = strawberry.UNSET,
    ) -> RoleChange:
        target, who = item_id(info, app, item), mentions.username(username)
        actor, end = info.context.actor, until_from(until, info.context.user)
        return _answer(
            info, actions.set_roles(target, who, roles, until=end, actor=actor, dry_run=bool(dry_run))
        )

    @strawberry.mutation
    def remove_all(
        self, info: Info, app: str, item: WorkItemReference, username: str, dry_run: bool | None = False
    ) -> RoleChange:
        target, who = item_id(info, app, item), mentions.username(username)
        return _answer(info, actions.remove_all(target, who, actor=info.context.actor, dry_run=bool(dry_run)))

    @described("Takes the roles on the item and on all below it. Those above the caller's ceiling stay.")
    def remove_from_branch(
        self, info: Info, app: str, item: WorkItemReference, username: str, dry_run: bool | None = False
    ) -> RoleChange:
        target, who = item_id(info, app, item), mentions.username(username)
        return _answer(
            info, actions.remove_from_branch(target, who, actor=info.context.actor, dry_run=bool(dry_run))
        )

    @described("Gives up the caller's own roles on the item. It takes no right to manage roles.")
    def leave(
        self, info: Info, app: str, item: WorkItemReference, dry_run: bool | None = False
    ) -> RoleChange:
        target = item_id(info, app, item)
        return _answer(info, actions.leave(target, actor=info.context.actor, dry_run=bool(dry_run)))

    @strawberry.mutation
    def replace_all(
        self,
        info: Info,
        app: str,
        item: WorkItemReference,
        username: str,
        successor: str,
        dry_run: bool | None = False,
    ) -> RoleChange:
        target, who, heir = (
            item_id(info, app, item),
            mentions.username(username),
            mentions.username(successor),
        )
        return _answer(
            info, actions.replace_all(target, who, heir, actor=info.context.actor, dry_run=bool(dry_run))
        )

    @strawberry.mutation
    def assign_all(
        self,
        info: Info,
        app: str,
        item: WorkItemReference,
        open_resource: str,
        username: str,
        dry_run: bool | None = False,
    ) -> RoleChange:
        target, resource, who = (
            item_id(info, app, item),
            mentions.username(open_resource),
            mentions.username(username),
        )
        return _answer(
            info, actions.assign_all(target, resource, who, actor=info.context.actor, dry_run=bool(dry_run))
        )

    @described("Reverses a change, even a whole import, with the rights that doing so by hand needs now.")
    def undo(self, info: Info, change_id: strawberry.ID) -> RoleChange:
        undone = undoing.undo(number(change_id), actor=info.context.actor)
        if isinstance(undone.reversal, GroupReversal) and undone.reversal.members:
            return RoleChange.of_members(undone.reversal.members, undone.change_id)
        return _answer(info, undone)


def _answer(info: Info, outcome: actions.Outcome) -> RoleChange:
    """The result of a role mutation.

    Roles that were planned and not written cost nearly as much, so they count toward the budget too.
    """
    if budget := info.context.budget:
        plan = outcome.plan
        unwritten = 0 if outcome.change_id else len(plan.add) + len(plan.remove) + len(plan.end_changes)
        budget.spend(assignments=unwritten + len(plan.skipped))
    return RoleChange.of(outcome)
