"""Hands everything that one person holds, in every app, to a successor, and deactivates them."""

from collections import defaultdict
from dataclasses import dataclass, field

from participants import assigning, last_admin, named_in_rules, outbox, people, standing
from participants.actions import PlanChanged
from participants.actors import Actor
from participants.changes import OpenChange, changing
from participants.effects import Effect, of_handover
from participants.ends.limits import EndLimits
from participants.groups.handover import GroupTies, hand_on, ties_of
from participants.mentions import Mention
from participants.models import Action, Assignment, EventKind, MessageKind, User
from participants.people import Participant
from participants.plans import Holding, Plan, fingerprint_of
from participants.previews import mailed_by, to_be_mailed
from workitems.errors import Invalid, NotFound
from workitems.models import App, AppGrant, BusinessRule, WorkItem
from workitems.schema import schema_of


@dataclass(frozen=True, slots=True)
class Estate:
    """Everything that a person holds: roles by app, trashed ones included, and apps as their admin.

    `rules` are the business rules that give them a role by name.
    `groups` are those that they are in or manage.
    """

    holder: User
    roles: dict[App, list[Holding]]
    trashed_ids: frozenset[int]
    admin_of: list[App]
    rules: list[BusinessRule] = field(default_factory=list)
    groups: GroupTies = field(default_factory=GroupTies)

    def __bool__(self) -> bool:
        return bool(self.apps or self.groups)

    @property
    def apps(self) -> list[App]:
        return list(dict.fromkeys([*self.roles, *self.admin_of, *(rule.template.app for rule in self.rules)]))


@dataclass(frozen=True, slots=True)
class Handover:
    """An open resource is another participant in each app; `successor` is the first of them."""

    estate: Estate
    successor: Participant
    plan: Plan
    effects: list[Effect]
    orphans: list[WorkItem]
    mailed: list[Participant]

    @property
    def apps_handed_on(self) -> list[App]:
        """Only a user who is no guest can be an app admin. With any other successor the right just ends."""
        return self.estate.admin_of if self.successor.is_user and not self.successor.is_guest else []

    @property
    def groups_handed_on(self) -> GroupTies:
        return self.estate.groups.taken_over_by(self.successor)

    @property
    def fingerprint(self) -> str:
        """Changes whenever the preview would."""
        return fingerprint_of(
            (
                (self.estate.holder.pk, self.estate.holder.is_active, self.successor.key),
                (self.plan.fingerprint, len(self.plan.remove)),
                [[app.pk for app in apps] for apps in (self.estate.admin_of, self.apps_handed_on)],
                [(effect.who.key, effect.shifts) for effect in self.effects],
                [item.pk for item in self.orphans],
                [who.key for who in self.mailed],
                [rule.pk for rule in self.estate.rules],
                (self.estate.groups.ids, self.groups_handed_on.ids),
            )
        )


def estate_of(user: User, email: str) -> Estate:
    standing.require_enterprise_admin(user)
    if (holder := people.users_to_name().filter(email=email).first()) is None:
        raise NotFound(f"No one has the address {email}.")
    if holder.pk == user.pk:
        raise Invalid("You cannot hand over your own roles. Ask another enterprise admin.")
    who, by_app, trashed_ids = Participant.of_user(holder), defaultdict(list), set()
    rows = Assignment.objects.filter(user=holder).order_by("item_id", "role_id")
    for item_id, role_id, app_id, deletion_id in rows.values_list(
        "item_id", "role_id", "item__app_id", "item__deletion_id"
    ):
        by_app[app_id].append(Holding(item_id, role_id, who))
        if deletion_id:
            trashed_ids.add(item_id)
    roles = {app: by_app[app.pk] for app in App.objects.filter(id__among=by_app.keys()).order_by("name")}
    admin_of = list(App.objects.filter(admin_grants__user=holder).order_by("name"))
    rules = named_in_rules.rules_naming(holder)
    return Estate(holder, roles, frozenset(trashed_ids), admin_of, rules, ties_of(user, holder))


def plan_handover(user: User, estate: Estate, successor: Mention) -> Handover:
    if not estate:
        raise Invalid(f"{estate.holder} holds nothing to hand over.")
    in_app = {app: people.resolve(app.pk, [successor])[0] for app in estate.apps}
    # Someone who only belongs to groups has nothing in any app.
    arriving = next(iter(in_app.values()), None) or people.resolve(0, [successor])[0]
    if arriving.email == estate.holder.email:
        raise Invalid("Pick a successor other than the one who is leaving.")
    people.require_assignable(arriving)
    people.require_within_invitation_limit(user, [arriving])
    plan = Plan(trashed_ids=estate.trashed_ids)
    for app, held in estate.roles.items():
        handed = Plan()
        handed.hand_on(held, in_app[app], Assignment.objects.filter(item__app=app))
        EndLimits(user, schema_of(app), ()).settle(handed)
        plan.add.extend(handed.add)
        plan.ends.update(handed.ends)
        plan.end_changes.update(handed.end_changes)
        plan.remove.extend(held)
    orphans = last_admin.orphaned_by(plan, map(schema_of, estate.roles))
    # A newcomer who takes over nothing but an app, or the managing of a group, still needs a way in.
    in_charge = estate.admin_of or estate.groups.manager_of
    invited = [arriving] if in_charge and arriving.invitation and not arriving.is_guest else []
    joining = to_be_mailed([arriving], user) if estate.groups.new_to(arriving) else []
    return Handover(
        estate,
        arriving,
        plan,
        of_handover(estate.holder, arriving),
        sorted(orphans, key=lambda item: (item.sort_name, item.pk)),
        mailed_by(plan, user) or joining or invited,
    )


def hand_over(
    email: str, successor: Mention, *, actor: Actor, expect: str | None = None, in_rules: bool = False
) -> Handover:
    """With `in_rules`, the successor also takes the person's place in the business rules that name them."""
    # Every app, so that nobody gives the leaver a role elsewhere meanwhile.
    app_ids = list(App.objects.values_list("pk", flat=True))
    standing.require_enterprise_admin(actor.user)
    with changing(actor, Action.HANDOVER, app_ids=app_ids, exclusive=True) as change:
        list(User.objects.select_for_update(no_key=True).filter(email__in=[email, successor.text]))
        estate = estate_of(change.user, email)
        planned = plan_handover(change.user, estate, successor)
        in_new_app = any(app.pk not in change.schemas for app in estate.apps)
        if in_new_app or expect not in (None, planned.fingerprint):
            raise PlanChanged
        if in_rules:
            named_in_rules.put_successor_in_rules(change, estate.holder, planned.successor)
        _apply(change, planned)
    return planned


def _apply(change: OpenChange, planned: Handover) -> None:
    holder, successor = planned.estate.holder, planned.successor
    # First, so that no business rule gives them a role again.
    standing.write_standing(change, holder, is_active=False)
    assigning.write(change, planned.plan)
    if not planned.plan.shown.add:
        change.gained_roles.clear()
    hand_on(change, planned.estate.groups, holder, successor)
    if planned.apps_handed_on:
        heir = User.objects.get(pk=people.stored_ids([successor], change.user.pk)[successor])
        for grant in AppGrant.objects.filter(user=holder).exclude(content_object__admin_grants__user=heir):
            AppGrant.objects.filter(pk=grant.pk).update(user=heir)
            change.record(EventKind.APP_ADMIN, user_id=heir.pk, app=grant.content_object_id, new=True)
        if planned.mailed and not change.gained_roles:
            outbox.queue(heir, MessageKind.INVITATION)
    AppGrant.objects.filter(user=holder).delete()
    for app in planned.estate.admin_of:
        change.record(EventKind.APP_ADMIN, user_id=holder.pk, app=app.pk, new=False)
    assigning.react(change, planned.plan)
