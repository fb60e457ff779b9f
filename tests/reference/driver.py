"""Does to the product what the model does to itself, under the same names and arguments."""

from datetime import UTC, datetime, timedelta

from django.db.models import Value
from django.db.models.functions import Concat

from participants import actions, roster, standing
from participants.actors import operator
from participants.consistency import check_access
from participants.ends import guest_stay
from participants.ends.instants import KEEP
from participants.groups import actions as groups
from participants.history import Presence, as_of
from participants.models import Assignment, Change, Group, Membership, User
from shibumi_roles.lifecycle import copying, deleting, moving, saving, undoing
from shibumi_roles.lifecycle.batch import Batch, Draft, RoleEdit
from tests.factories import UserFactory, by, give, make_app, make_group, make_item, make_role, mention, revise
from tests.reference.model import FOR_GOOD
from workitems import rights, tree
from workitems.access import access_to_each
from workitems.errors import Refusal
from workitems.models import BUILT_IN_ROLES, EnabledRole, Role, Template, WorkItem

DAY_ZERO = datetime(2100, 3, 1, tzinfo=UTC)
NEEDS = {
    "read": rights.READ,
    "edit": rights.EDIT,
    "create": rights.CREATE,
    "copy": rights.COPY,
    "move": rights.MOVE,
    "delete": rights.DELETE,
    "manage": rights.MANAGE_ROLES,
    "manage admins": rights.MANAGE_ADMIN_ROLES,
}


def instant_of(end):
    """One of the model's ends or days, as the actions take it."""
    if end is None:
        return KEEP
    return None if end == FOR_GOOD else DAY_ZERO + timedelta(days=end)


def day_of(until):
    return FOR_GOOD if until is None else (until - DAY_ZERO) / timedelta(days=1)


def name_of(participant):
    return participant.name if participant.is_open_resource else participant.written


def build(model):
    """Put the model's world into the database."""
    app = make_app()
    for name, role in model.roles.items():
        if name.lower() not in BUILT_IN_ROLES:
            made = make_role(app, name, role.level, restricted=role.restricted, on=list(role.switches))
            switched_on = [kind for kind, switch in role.switches.items() if switch]
            EnabledRole.objects.filter(role=made, template__name__in=switched_on).update(manages_roles=True)
    revise(app)
    items = {None: app}
    for name, item in model.items.items():
        items[name] = make_item(items[item.parent], item.type, name)
    for email, person in model.people.items():
        user = UserFactory(email=email, is_guest=person.guest, is_superuser=person.enterprise_admin)
        if person.app_admin:
            standing.set_app_admin(app, user, actor=operator())
    for name, group in model.groups.items():
        members, managers = (User.objects.filter(email__in=some) for some in (group.members, group.managers))
        make_group(name.removeprefix("@"), *members, managers=list(managers))
    for (item, role, who), end in sorted(model.assignments.items()):
        give(who, role, items[item], until=instant_of(end))


class Driver:
    """Calls the action functions. Another way in overrides `attempt` and the actions that it offers."""

    def attempt(self, action, actor, *arguments):
        """None where it is allowed, or else the kind of refusal."""
        try:
            getattr(self, action)(by(User.objects.get(email=actor)), *arguments)
        except Refusal as refusal:
            return refusal.code
        return None

    def add(self, actor, item, who, roles, until):
        actions.add(
            self.item_id(item), [mention(one) for one in who], roles, actor=actor, until=instant_of(until)
        )

    def manage(self, actor, item, who, tick, untick, until):
        actions.manage(
            self.item_id(item), mention(who), tick=tick, untick=untick, until=instant_of(until), actor=actor
        )

    def set_roles(self, actor, item, who, roles, until):
        actions.set_roles(self.item_id(item), mention(who), roles, actor=actor, until=instant_of(until))

    def remove_all(self, actor, item, who):
        actions.remove_all(self.item_id(item), mention(who), actor=actor)

    def remove_from_branch(self, actor, item, who):
        actions.remove_from_branch(self.item_id(item), mention(who), actor=actor)

    def leave(self, actor, item):
        actions.leave(self.item_id(item), actor=actor)

    def replace_all(self, actor, item, who, successor):
        actions.replace_all(self.item_id(item), mention(who), mention(successor), actor=actor)

    def assign_all(self, actor, item, resource, user):
        actions.assign_all(self.item_id(item), mention(resource), mention(user), actor=actor)

    def set_active(self, actor, who, active):
        standing.set_standing(User.objects.get(email=who).pk, is_active=active, actor=actor)

    def set_guest(self, actor, who, guest):
        standing.set_standing(User.objects.get(email=who).pk, is_guest=guest, actor=actor)

    def set_longest_stay(self, actor, days):
        guest_stay.set_longest_stay(days, actor=actor)

    def create(self, actor, parent, kind, name, holders, until):
        template = Template.objects.get(name=kind)
        ends = {mention(who): instant_of(until) for _, who in holders if until is not None}
        roles = [RoleEdit(Role.objects.get(name=role).pk, [mention(who)], ends=ends) for role, who in holders]
        draft = Draft(template.pk, self.item_id(parent), name, roles=roles)
        saving.save(Batch(template.app_id, [draft], creator_owns=True), actor=actor)

    def move(self, actor, item, parent):
        moving.move(self.item_id(item), self.item_id(parent), actor=actor)

    def copy(self, actor, item, parent, suffix, with_participants):
        made = copying.copy(
            self.item_id(item), self.item_id(parent), actor=actor, with_participants=with_participants
        )
        # The model knows items by name, so no two may share one.
        copies = WorkItem.objects.filter(pk__in=tree.subtree_ids(made.item.pk))
        copies.update(name=Concat("name", Value(suffix)))

    def delete(self, actor, item):
        deleting.delete(self.item_id(item), actor=actor)

    def change_members(self, actor, group, add, remove):
        add, remove = ([mention(who) for who in some] for some in (add, remove))
        groups.change_members(self.group_id(group), add=add, remove=remove, actor=actor)

    def delete_group(self, actor, group):
        groups.delete(self.group_id(group), actor=actor)

    def restore_group(self, actor, group):
        groups.restore(self.group_id(group), actor=actor)

    def undo(self, actor, change):
        undoing.undo(change.id, actor=actor)

    def last_change_id(self):
        return Change.objects.latest("pk").pk

    def group_id(self, name):
        return Group.objects.get(name=name.removeprefix("@")).pk

    def members(self):
        found = {f"@{name}": set() for name in Group.objects.values_list("name", flat=True)}
        for name, email in Membership.objects.values_list("group__name", "user__email"):
            found[f"@{name}"].add(email)
        return found

    def visible_to(self, item):
        return {user.email for user in roster.visible_to(WorkItem.objects.get(name=item))}

    def holders(self, item, at):
        """What "as of" tells an enterprise admin, in the shape of the model's `holders`."""
        past = as_of(operator().user, self.item_id(item), at)
        return past.presence is Presence.PRESENT and [
            {
                name_of(holder.who): {
                    (reason.item.name, reason.role.name, name_of(reason.group or holder.who)): day_of(
                        reason.until
                    )
                    for reason in holder.reasons
                    if reason.item
                }
                for holder in some
            }
            for some in (past.direct, past.inherited)
        ]

    def parents(self):
        return dict(WorkItem.objects.values_list("name", "parent__name"))

    def item_id(self, name):
        return name and WorkItem.with_trashed.get(name=name).pk

    def assignments(self):
        rows = Assignment.objects.filter(item__deletion=None).values_list(
            "item__name", "role__name", "user__email", "open_resource__name", "group__name", "until"
        )
        return {
            (item, role, email or resource or f"@{group}"): day_of(until)
            for item, role, email, resource, group, until in rows
        }

    def abilities(self):
        """{(address, item): what they may do}, for every user and every item."""
        names = dict(WorkItem.objects.values_list("pk", "name"))
        return {
            (user.email, names[pk]): {ability for ability, need in NEEDS.items() if access.allows(need)}
            for user in User.objects.all()
            for pk, access in access_to_each(user, names).items()
        }

    def is_consistent(self):
        return not check_access()
