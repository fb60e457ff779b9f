"""Gives a role that has ended lately back to its holder, in one step."""

from datetime import datetime

from participants import actions, assigning, people, planning
from participants.actions import Outcome
from participants.actors import Actor
from participants.ceiling import Ceiling
from participants.changes import changing
from participants.ends import guest_stay, instants, limits, tidying
from participants.keys import ParticipantKey
from participants.models import Action
from participants.planning import Scope
from participants.plans import Holding
from workitems.errors import Conflict

DAYS = 30


def renewable(scope: Scope) -> dict[Holding, datetime]:
    """The roles that the user can renew on the item, each with when it ended. None is their own."""
    if not (ended := tidying.recently_ended(scope.item.pk)):
        return {}
    ceiling, enabled = Ceiling(scope.user, scope.schema, [scope.item.pk]), scope.schema.roles_on
    role_ids = {role.pk for role in ceiling.within(scope.item.pk, enabled(scope.item.template_id))}
    holders = {
        who
        for who in {holding.participant for holding in ended}
        if people.is_assignable(who) and not limits.is_own(scope.user, who)
    }
    return {
        one: until for one, until in ended.items() if one.role_id in role_ids and one.participant in holders
    }


def renew(item_id: int, holder: ParticipantKey, role_name: str, *, actor: Actor) -> Outcome:
    """It is an Add for 30 days, or for as long as the actor's own right or a guest's longest stay allows."""
    with changing(actor, Action.ADD, item_ids=[item_id]) as change:
        scope = Scope.of(change.user, item_id)
        role, zone = scope.schema.role_named(role_name), instants.zone_of(change.user)
        holders = {
            one.participant.link_key: one.participant for one in renewable(scope) if one.role_id == role.pk
        }
        if not (who := holders.get(holder)):
            raise Conflict(
                "You cannot renew this role. It may have been given again, or have ended more than "
                f"{tidying.RENEWABLE_FOR.days} days ago."
            )
        until = instants.earliest(
            [
                instants.in_days(DAYS, zone),
                limits.latest_end(change.user, scope.schema, item_id, role),
                guest_stay.latest_end(zone) if who.is_guest else None,
            ]
        )
        plan = actions.checked(scope, lambda scope: planning.add(scope, [who.mention], [role_name], until))
        assigning.apply(change, plan)
    return Outcome(plan, change.id)
