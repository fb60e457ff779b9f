"""Who would join a group and who would leave it. One plan feeds the preview, the write and the undo."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from django.db.models import QuerySet

from participants import people
from participants.mentions import Form, Mention
from participants.models import Assignment, Group, Membership, User
from participants.people import Participant
from participants.plans import fingerprint_of
from workitems.errors import Invalid
from workitems.text import counted, listed, quoted


@dataclass(frozen=True, slots=True)
class MemberPlan:
    group: Group
    add: list[Participant] = field(default_factory=list)
    remove: list[Participant] = field(default_factory=list)
    # A digest of the group's roles. They may be many, so they are read only for a plan that is shown.
    roles_shown: str = field(default="", compare=False)

    def __bool__(self) -> bool:
        return bool(self.add or self.remove)

    def as_shown(self) -> "MemberPlan":
        """The same plan, with a fingerprint that also changes when the group's roles do."""
        roles = live_roles(self.group).values_list("item_id", "role_id", "role__level", "role__restricted")
        return replace(self, roles_shown=fingerprint_of(sorted(roles)))

    @property
    def fingerprint(self) -> str:
        """Changes whenever the preview would."""
        named = [sorted((who.key, who.is_guest) for who in part) for part in (self.add, self.remove)]
        return fingerprint_of((self.group.pk, named, self.roles_shown))

    @property
    def summary(self) -> str:
        """Such as "2 members added and 1 member removed"."""
        parts = [(self.add, "added"), (self.remove, "removed")]
        return listed([f"{counted(len(some), 'member')} {verb}" for some, verb in parts if some])


def live_roles(group: Group) -> QuerySet[Assignment]:
    """The group's roles on items that are not in the trash."""
    return Assignment.objects.filter(group=group, item__deletion__isnull=True)


def plan_members(
    user: User, group: Group, add: Collection[Mention], remove: Collection[Mention]
) -> MemberPlan:
    """Who would join and who would leave, without those for whom nothing changes. It checks no rights."""
    joining, leaving = users_to_add_and_remove(add, remove)
    theirs = Membership.objects.filter(
        group=group, user_id__among=[who.id for who in (*joining, *leaving) if who.id]
    )
    members = set(theirs.values_list("user_id", flat=True))
    plan = MemberPlan(
        group,
        [who for who in joining if who.id not in members],
        [who for who in leaving if who.id in members],
    )
    for who in plan.add:
        require_able_to_join(who)
    people.require_within_invitation_limit(user, plan.add)
    return plan


def require_able_to_join(who: Participant) -> None:
    if not who.is_active:
        raise Invalid(f"{who} is deactivated and cannot be added to a group.")
    people.require_assignable(who)


def users_to_add_and_remove(
    add: Collection[Mention], remove: Collection[Mention]
) -> tuple[list[Participant], list[Participant]]:
    """Look up the people named. An unknown address can be added, but is refused among those to remove."""
    arriving, leaving = users_named(add), users_named(remove)
    if both := set(arriving) & set(leaving):
        raise Invalid(f"{min(who.label for who in both)} is both added and removed. Pick one.")
    if unknown := [who.email for who in leaving if who.id is None]:
        raise Invalid(f"No one has the address {unknown[0]}.")
    return arriving, leaving


def users_named(named: Collection[Mention]) -> list[Participant]:
    for mention in named:
        if mention.form is Form.GROUP:
            raise Invalid(f"{quoted(mention.text)} is a group. A group takes people only, not other groups.")
        if mention.form is not Form.ADDRESS:
            raise Invalid(f"{quoted(mention.text)} is not an email address. A group takes people only.")
    # Only open resources belong to an app.
    return people.resolve(0, named)
