import strawberry

from participants import mentions
from participants.groups import actions, rights
from participants.mentions import Mention
from shibumi_roles.api.context import Info
from shibumi_roles.api.fields import described
from shibumi_roles.api.groups import Group, require_group
from shibumi_roles.api.role_mutations import RoleChange
from workitems.errors import NotFound
from workitems.text import one_line


@strawberry.type
class GroupMutations:
    @described("For enterprise admins. Members and managers are addresses.")
    def create_group(
        self, info: Info, name: str, members: list[str] | None = None, managers: list[str] | None = None
    ) -> Group:
        actor = info.context.actor
        return Group.of(actions.create(name, members=_named(members), managers=_named(managers), actor=actor))

    @described("Refused whole if one of the group's roles is above the caller's ceiling. It counts members.")
    def change_group_members(
        self,
        info: Info,
        name: str,
        add: list[str] | None = None,
        remove: list[str] | None = None,
        dry_run: bool | None = False,
    ) -> RoleChange:
        group, actor = require_group(info.context.user, name), info.context.actor
        outcome = actions.change_members(
            group.pk, add=_named(add), remove=_named(remove), actor=actor, dry_run=bool(dry_run)
        )
        if dry_run and actor.budget:
            actor.budget.spend(assignments=len(outcome.plan.add) + len(outcome.plan.remove))
        return RoleChange.of_members(outcome.plan, outcome.change_id)

    @described("For enterprise admins. These addresses become its only managers.")
    def set_group_managers(self, info: Info, name: str, managers: list[str]) -> Group:
        group = require_group(info.context.user, name)
        actions.set_managers(group.pk, _named(managers), actor=info.context.actor)
        return Group.of(group)

    @described("For enterprise admins.")
    def rename_group(self, info: Info, name: str, new_name: str) -> Group:
        group = require_group(info.context.user, name)
        actions.rename(group.pk, new_name, actor=info.context.actor)
        group.refresh_from_db()
        return Group.of(group)

    @described("For enterprise admins. Its roles are taken away, and it can be restored for 30 days.")
    def delete_group(self, info: Info, name: str) -> RoleChange:
        group = require_group(info.context.user, name)
        return RoleChange.of(actions.delete(group.pk, actor=info.context.actor))

    @described("For enterprise admins. Restores the group of that name that was deleted last.")
    def restore_group(self, info: Info, name: str, new_name: str | None = None) -> RoleChange:
        alike = rights.restorable_groups(info.context.user).filter(key=one_line(name).casefold())
        if (group := alike.order_by("-deleted_at").first()) is None:
            raise NotFound("There is no group of that name that you can restore.")
        return RoleChange.of(actions.restore(group.pk, actor=info.context.actor, name=new_name or ""))


def _named(usernames: list[str] | None) -> list[Mention]:
    return [mentions.username(username) for username in usernames or ()]
