"""Renames an open resource.

It is known by its name throughout an app, hidden items included. So a new name is given to the roles that the
actor may manage, anywhere in the app, and the others keep the old one. Capitals alone change everywhere.
"""

from participants import assigning, mentions, people, planning
from participants.actions import Outcome, PlanChanged
from participants.actors import Actor
from participants.ceiling import Ceiling
from participants.changes import changing
from participants.mentions import Mention
from participants.models import Action, Assignment, EventKind, OpenResource
from participants.people import Participant
from participants.planning import Scope
from participants.plans import Plan, holdings_of, item_ids_of
from participants.suggestions import known_open_resources, offered_users
from workitems.errors import Invalid
from workitems.models import WorkItem
from workitems.text import fold, quoted


def rename_open_resource(
    item_id: int, resource: Mention, name: str, *, actor: Actor, expect: str | None = None
) -> Outcome:
    """The actor must be able to manage one of its roles on the item or below it. No business rule reacts."""
    wanted = mentions.open_resource(name)
    # Exclusively, since its roles may be in any of the app's trees.
    with changing(actor, Action.RENAME_RESOURCE, item_ids=[item_id], exclusive=True) as change:
        scope = Scope.of(change.user, item_id)
        old, new = scope.participant(resource), scope.participant(wanted)
        plan = roles_to_rename(scope, old)
        if expect is not None and expect != plan.fingerprint:
            raise PlanChanged
        if old == new:
            plan = Plan()
            if old.name != wanted.text:
                change.record(
                    EventKind.RESPELLED, item_id, open_resource_id=old.id, old=old.name, new=wanted.text
                )
        elif known_open_resources(scope.user).filter(pk=new.id or 0).exists():
            raise Invalid(f"There is an open resource called {quoted(new.name)} already. Pick another name.")
        elif offered_users().filter(folded_name=fold(wanted.text)).exists():
            raise Invalid(
                f"{quoted(wanted.text)} is a user's name, and renaming would give them nothing. "
                "Use Assign All to hand them these roles, or pick another name."
            )
        else:
            plan.hand_on(plan.remove, new, Assignment.objects.all())
            assigning.write(change, plan)
        OpenResource.objects.filter(pk=people.stored_ids([new], None)[new]).update(name=wanted.text)
    return Outcome(plan, change.id)


def roles_to_rename(scope: Scope, resource: Participant) -> Plan:
    """The roles that would take a new name, and as `skipped` those on readable items that would not."""
    if not resource.is_open_resource:
        raise Invalid("Only an open resource can be renamed here.")
    planning.roles_to_hand_on(scope, resource)
    held = holdings_of(resource, Assignment.objects.all())
    trashed = WorkItem.with_trashed.filter(id__among=item_ids_of(held), deletion__isnull=False)
    ceiling = Ceiling(scope.user, scope.schema, item_ids_of(held))
    plan = Plan(trashed_ids=frozenset(trashed.values_list("pk", flat=True)))
    for holding in held:
        if ceiling.allows(holding.item_id, scope.schema.roles[holding.role_id]):
            plan.remove.append(holding)
        elif ceiling.access[holding.item_id].level:
            plan.skipped.append(holding)
    return plan
