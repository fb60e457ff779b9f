"""On every step of a random history: the preview is the real effect, and undo restores everything."""

from collections import Counter

from django.db import transaction

from participants import actions
from participants.consistency import check_access
from participants.groups import actions as groups
from participants.groups.previews import of_members
from participants.models import Assignment, Change, Membership, Message, MessageKind, User
from participants.previews import Preview
from shibumi_roles.lifecycle import moving, undoing
from tests.factories import by, mention, schema
from tests.reference.driver import Driver, instant_of
from tests.reference.machine import RolesAndTree, run
from tests.reference.world import ROOT
from workitems.errors import Refusal
from workitems.models import Grant, GroupGrant, WorkItem
from workitems.rights import Right


def stored():
    return (
        set(Assignment.objects.values_list("item", "role", "user", "open_resource", "group", "until")),
        set(Grant.objects.values_list("content_object", "user", "permission", "until")),
        set(WorkItem.with_trashed.values_list("pk", "parent")),
        set(GroupGrant.objects.values_list("content_object", "group", "permission", "until")),
        set(Membership.objects.values_list("group", "user")),
    )


def right_of(abilities):
    ladder = {"read": Right.VIEW, "edit": Right.EDIT, "manage": Right.MANAGE, "delete": Right.ADMIN}
    return max((ladder[ability] for ability in abilities & ladder.keys()), default=Right.NONE)


class Watching(Driver):
    def __init__(self):
        self.seen = Counter()

    def attempt(self, action, actor, *arguments):
        """A deactivated user gets no preview."""
        if User.objects.get(email=actor).is_active:
            return super().attempt(action, actor, *arguments)
        return Driver().attempt(action, actor, *arguments)

    def manage(self, actor, item, who, tick, untick, until):
        self.roles(
            actions.manage, actor, item, mention(who), tick=tick, untick=untick, until=instant_of(until)
        )

    def add(self, actor, item, who, roles, until):
        self.roles(actions.add, actor, item, [mention(one) for one in who], roles, until=instant_of(until))

    def remove_all(self, actor, item, who):
        self.roles(actions.remove_all, actor, item, mention(who))

    def remove_from_branch(self, actor, item, who):
        self.roles(actions.remove_from_branch, actor, item, mention(who))

    def leave(self, actor, item):
        self.roles(actions.leave, actor, item)

    def replace_all(self, actor, item, who, successor):
        self.roles(actions.replace_all, actor, item, mention(who), mention(successor))

    def assign_all(self, actor, item, resource, user):
        self.roles(actions.assign_all, actor, item, mention(resource), mention(user))

    def roles(self, act, actor, name, *arguments, **more):
        plan = act(self.item_id(name), *arguments, **more, actor=actor, dry_run=True).plan
        item = WorkItem.objects.get(name=name)
        preview, before = Preview.of(actor.user, schema(item.app), item, plan), (stored(), self.abilities())
        outcome = act(item.pk, *arguments, **more, actor=actor)
        assert outcome.plan == plan
        was, now, changed = before[0][0], stored()[0], len(plan.end_changes)
        assert (len(now - was), len(was - now)) == (changed + len(plan.add), changed + len(plan.remove))
        self.compare(preview, before, outcome.change_id)

    def move(self, actor, item, parent):
        planned = moving.plan_move(actor.user, self.item_id(item), self.item_id(parent))
        preview, before = Preview(planned.effects, []), (stored(), self.abilities())
        change_id = moving.move(
            planned.item.pk, self.item_id(parent), actor=actor, expect=planned.fingerprint
        )
        self.compare(preview, before, change_id)

    def change_members(self, actor, group, add, remove):
        asked = {"add": [mention(who) for who in add], "remove": [mention(who) for who in remove]}
        plan = groups.change_members(self.group_id(group), **asked, actor=actor, dry_run=True).plan
        preview, before = of_members(actor.user, plan), (stored(), self.abilities())
        outcome = groups.change_members(plan.group.pk, **asked, actor=actor, expect=plan.fingerprint)
        self.compare(preview, before, outcome.change_id)

    def compare(self, preview, before, change_id):
        rises, falls, shifts = Counter(), Counter(), Counter()
        for (who, item), now in self.abilities().items():
            was = before[1].get((who, item), set())
            rises[who] += now > was
            falls[who] += now < was
            shifts[who, right_of(was), right_of(now)] += now != was
        assert +shifts == {
            (one.who.email, shift.before, shift.after): shift.items
            for one in preview.effects
            for shift in one.shifts
        }
        real = {who: (rises[who], falls[who]) for who in rises if rises[who] or falls[who]}
        assert {one.who.email: (one.rises_on, one.falls_on) for one in preview.effects} == real
        # A move's warning to the holders of a restricted role has a notice of its own in the preview.
        about_roles = Message.objects.filter(change=change_id or 0).exclude(kind=MessageKind.RESTRICTED_MOVE)
        mailed = about_roles.values_list("user__email", flat=True)
        assert {who.email for who in preview.mailed} == set(mailed)
        self.seen["effects"] += bool(real)
        if change_id:
            self.undo_and_forget(change_id, before[0])

    def undo_and_forget(self, change_id, before):
        start = transaction.savepoint()
        try:
            undoing.undo(change_id, actor=by(User.objects.get(email=ROOT)))
        except Refusal as refusal:
            reason = str(refusal)
        else:
            reason = ""
            # An enterprise admin who puts an item back at top level, with no admin left on it, becomes one.
            root = User.objects.get(email=ROOT).pk
            assignments, grants, *rest = stored()
            is_move = Change.objects.get(pk=change_id).action == "move"
            assert {
                row for row in assignments if not is_move or row[2] != root or row in before[0]
            } == before[0]
            assert {row for row in grants if not is_move or row[1] != root or row in before[1]} == before[1]
            assert rest == list(before[2:])
            assert not check_access()
        assert not reason or "deactivated" in reason or "last longer" in reason
        self.seen["undone"] += not reason
        transaction.savepoint_rollback(start)


def test_previews_are_true_and_undo_restores_every_assignment_and_permission(db):
    driver = Watching()
    tally = run(driver, RolesAndTree, examples=10)
    assert tally["move", None]
    assert tally["change_members", None]
    assert min(driver.seen["effects"], driver.seen["undone"]) >= 15, driver.seen
