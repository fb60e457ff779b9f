"""Works out each action's plan under the actor's ceiling. Nothing here writes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime

from django.db.models import QuerySet

from participants import people
from participants.ceiling import Ceiling
from participants.ends.instants import KEEP, Until
from participants.ends.limits import EndLimits
from participants.mentions import Form, Mention
from participants.models import Assignment, User
from participants.people import Participant
from participants.plans import Holding, Plan, ends_held_by, ends_held_on, holdings_of, item_ids_of
from workitems import tree
from workitems.access import fetch
from workitems.errors import Conflict, Forbidden, Invalid
from workitems.models import Role, WorkItem
from workitems.rights import MANAGE_ROLES
from workitems.schema import Schema, schema_of
from workitems.text import listed


@dataclass(frozen=True, slots=True)
class Scope:
    """An item whose roles the user may manage."""

    user: User
    item: WorkItem
    schema: Schema

    @classmethod
    def of(cls, user: User, item_id: int) -> "Scope":
        item, _ = fetch(user, item_id, MANAGE_ROLES)
        return cls(user, item, schema_of(item.app))

    @property
    def here(self) -> QuerySet[Assignment]:
        return Assignment.objects.filter(item=self.item)

    @property
    def here_and_below(self) -> QuerySet[Assignment]:
        """Trashed items too, so that a restore brings back no role that was handed on."""
        return Assignment.objects.filter(item_id__in=tree.subtree_ids(self.item.pk, trashed=True))

    def participant(self, mention: Mention) -> Participant:
        return people.resolve(self.item.app_id, [mention])[0]

    def roles(self, names: Collection[str]) -> list[Role]:
        roles = list(dict.fromkeys(map(self.schema.role_named, names)))
        for role in roles:
            self.schema.require_enabled(self.item.template_id, role)
        return roles

    def settled(self, plan: Plan, chosen: Collection[Holding] = ()) -> Plan:
        """The plan, once its ends have been held against the limits."""
        EndLimits(self.user, self.schema, item_ids_of(plan.add, plan.end_changes)).settle(plan, chosen)
        return plan


def add(scope: Scope, who: Collection[Mention], role_names: Collection[str], until: Until = KEEP) -> Plan:
    if not who:
        raise Invalid("Enter a name or an email address.")
    if not role_names:
        raise Invalid("Pick at least one role.")
    roles, ceiling = scope.roles(role_names), Ceiling(scope.user, scope.schema, [scope.item.pk])
    for role in roles:
        ceiling.require(scope.item.pk, role)
    participants = people.resolve(scope.item.app_id, who)
    held = ends_held_on(scope.item.pk, [p.id for p in participants if p.id and p.email])
    wanted = [Holding(scope.item.pk, role.pk, participant) for participant in participants for role in roles]
    plan = Plan()
    for holding in wanted:
        plan.give(holding, until, held)
    return scope.settled(plan, () if until is KEEP else set(wanted))


def manage(
    scope: Scope,
    who: Mention,
    tick: Collection[str],
    untick: Collection[str],
    until: Until = KEEP,
    ends: Mapping[str, datetime | None] | None = None,
) -> Plan:
    participant = scope.participant(who)
    held = ends_held_by(participant, scope.here)
    dropped = {scope.schema.role_named(name).pk for name in untick}
    wanted = {Holding(scope.item.pk, role.pk, participant): until for role in scope.roles(tick)}
    plan = Plan(remove=[holding for holding in held if holding.role_id in dropped and holding not in wanted])
    for name, end in (ends or {}).items():
        role = scope.schema.role_named(name)
        holding = Holding(scope.item.pk, role.pk, participant)
        if holding in wanted or (holding in held and role.pk not in dropped):
            wanted[holding] = end
        elif role.pk not in dropped:
            raise Conflict(f"{participant} no longer has the role {role} here, so its end cannot be changed.")
    for holding, said in wanted.items():
        plan.give(holding, said, held)
    ceiling = Ceiling(scope.user, scope.schema, [scope.item.pk])
    for holding in (*plan.add, *plan.remove, *plan.end_changes):
        ceiling.require(holding.item_id, scope.schema.roles[holding.role_id])
    return scope.settled(plan, {holding for holding, said in wanted.items() if said is not KEEP})


def set_roles(scope: Scope, who: Mention, role_names: Collection[str], until: Until = KEEP) -> Plan:
    return manage(scope, who, role_names, [role.api_name for role in scope.schema.roles.values()], until)


def remove_all(scope: Scope, who: Mention) -> Plan:
    participant = scope.participant(who)
    held = holdings_of(participant, scope.here)
    if not held:
        raise Invalid(f"{who.text} holds no role on this item.")
    return _within_ceiling(scope, held)


def roles_to_hand_on(scope: Scope, leaving: Participant) -> Plan:
    """The half of Replace All that does not depend on the successor: what goes, and what stays."""
    held = holdings_of(leaving, scope.here_and_below)
    trashed = WorkItem.with_trashed.filter(id__among=item_ids_of(held), deletion__isnull=False)
    trashed_ids = frozenset(trashed.values_list("pk", flat=True))
    if not item_ids_of(held) - trashed_ids:
        raise Invalid("They hold no role on this item or below it.")
    return _within_ceiling(scope, held, trashed_ids)


def remove_from_branch(scope: Scope, who: Mention) -> Plan:
    return roles_to_hand_on(scope, scope.participant(who))


def leave(user: User, item: WorkItem) -> Plan:
    """No ceiling applies: anyone may give up their own roles."""
    if held := holdings_of(Participant.of_user(user), Assignment.objects.filter(item=item)):
        return Plan(remove=held)
    raise Invalid("You hold no role on this item itself, so there is nothing to give up here.")


def replace_all(scope: Scope, who: Mention, successor: Mention) -> Plan:
    leaving, arriving = scope.participant(who), scope.participant(successor)
    if leaving == arriving:
        raise Invalid("Pick a successor other than the one who is being replaced.")
    plan = roles_to_hand_on(scope, leaving)
    people.require_assignable(arriving)
    plan.hand_on(plan.remove, arriving, scope.here_and_below)
    return scope.settled(plan)


def assign_all(scope: Scope, resource: Mention, user: Mention) -> Plan:
    if resource.form is Form.ADDRESS:
        raise Invalid("Assign All hands on the roles of an open resource. For a user, use Replace All.")
    if resource.form is Form.GROUP:
        raise Invalid("Assign All hands on the roles of an open resource. For a group, use Replace All.")
    if user.form not in (Form.ADDRESS, Form.GROUP):
        raise Invalid(
            "Assign All hands the roles to a person or a group. Pick one, or enter an email address."
        )
    return replace_all(scope, resource, user)


def _within_ceiling(scope: Scope, held: list[Holding], trashed_ids: frozenset[int] = frozenset()) -> Plan:
    ceiling, roles = Ceiling(scope.user, scope.schema, item_ids_of(held)), scope.schema.roles
    plan = Plan(trashed_ids=trashed_ids)
    for holding in held:
        (plan.remove if ceiling.allows(holding.item_id, roles[holding.role_id]) else plan.skipped).append(
            holding
        )
    if not item_ids_of(plan.remove) - trashed_ids:
        names = sorted({roles[holding.role_id].name for holding in plan.shown.skipped})
        restricted = {roles[h.role_id]: h.item_id for h in plan.shown.skipped if roles[h.role_id].restricted}
        advice = "".join(
            f" {role} is a restricted role. {ceiling.whom_to_ask(item_id, role)}"
            for role, item_id in restricted.items()
        )
        raise Forbidden(
            f"Nothing can be changed. {held[0].participant} holds only roles that you cannot manage: "
            f"{listed(names)}.{advice}"
        )
    return plan
