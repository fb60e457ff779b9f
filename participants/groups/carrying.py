"""Gives the roles of a group that the directory deleted to the one that it made under the same name.

A name proves nothing about who is in a group, so this never happens by itself: an enterprise admin decides.
"""

from dataclasses import dataclass

from django.db.models import Exists, OuterRef, QuerySet

from participants import assigning, named_in_rules
from participants.actions import PlanChanged
from participants.actors import Actor
from participants.groups import restoring, rights, writing
from participants.models import Action, Assignment, Event, EventKind, Group, User
from participants.people import Participant
from participants.plans import Plan, ends_held_by, fingerprint_of, item_ids_of
from participants.standing import require_enterprise_admin
from workitems.errors import Conflict
from workitems.models import BusinessRule
from workitems.text import quoted


@dataclass(frozen=True, slots=True)
class CarryOver:
    """The plan to give a deleted group's roles to the new group of the same name, its `namesake`.

    `rules` are the business rules that name the deleted group, and will name the new one.
    """

    deleted: Group
    namesake: Group
    plan: Plan
    rules: list[BusinessRule]

    @property
    def fingerprint(self) -> str:
        """Changes whenever the preview would."""
        members = (self.namesake.pk, self.namesake.revision)
        return fingerprint_of((members, self.plan.fingerprint, [rule.pk for rule in self.rules]))


def waiting(user: User, namesake: Group | None = None) -> list[Group]:
    """The deleted groups that have something to carry over, to any namesake or to this one. Newest first."""
    groups = _replaced(user).filter(key=namesake.key) if namesake else _replaced(user)
    taken = Event.objects.filter(
        group=OuterRef("pk"), kind=EventKind.UNASSIGNED, change__action=Action.DELETE_GROUP
    )
    found = list(groups.annotate(had_roles=Exists(taken)).order_by("-deleted_at"))
    in_rules = named_in_rules.named_among(found)
    return [group for group in found if group.had_roles or group in in_rules]


def plan_carry_over(user: User, deleted_id: int) -> CarryOver:
    """What `carry_over` would do.

    Each role keeps its end. One that the new group has been given meanwhile stays as it is.
    """
    deleted = rights.fetch_group(user, deleted_id, deleted=True)
    require_enterprise_admin(user)
    namesake = Group.live.filter(key=deleted.key).first()
    if namesake is None or not _replaced(user).filter(pk=deleted.pk).exists():
        raise Conflict(
            f"{quoted(deleted.name)} has no roles to carry over. They are carried over once, from a group "
            "that the directory has deleted to one that it has made under the same name."
        )
    former, who = restoring.plan_restore(user, deleted), Participant.of_group(namesake)
    held = ends_held_by(who, Assignment.objects.all())
    plan = Plan(skipped=former.skipped, trashed_ids=former.trashed_ids)
    for holding in former.add:
        if (carried := holding._replace(participant=who)) not in held:
            plan.give(carried, former.end_of(holding), held)
    return CarryOver(deleted, namesake, plan, named_in_rules.rules_naming_group(deleted))


def carry_over(deleted_id: int, *, actor: Actor, expect: str | None = None) -> CarryOver:
    """Give the deleted group's roles to the new one. It mails nobody, and sets off no business rule."""
    unlocked = plan_carry_over(actor.user, deleted_id)
    group_ids, item_ids = [deleted_id, unlocked.namesake.pk], item_ids_of(unlocked.plan.add)
    locking = writing.changing_groups(actor, Action.CARRY_OVER, group_ids, item_ids=item_ids, renames=True)
    with locking as (change, _):
        planned = plan_carry_over(change.user, deleted_id)
        is_locked = planned.namesake == unlocked.namesake and item_ids_of(planned.plan.add) <= item_ids
        if not is_locked or expect not in (None, planned.fingerprint):
            raise PlanChanged
        change.record(EventKind.CARRIED_OVER, group_id=deleted_id)
        assigning.write(change, planned.plan)
        named_in_rules.put_namesake_in_rules(change, planned.deleted, planned.namesake)
    return planned


def _replaced(user: User) -> QuerySet[Group]:
    namesake = Group.live.filter(is_synced=True, key=OuterRef("key"))
    carried = Event.objects.filter(group=OuterRef("pk"), kind=EventKind.CARRIED_OVER)
    return rights.restorable_groups(user).filter(Exists(namesake), ~Exists(carried), is_synced=True)
