"""The part of a Handover that concerns groups: the leaver's memberships, and the groups that they manage."""

from dataclasses import dataclass, field

from django.db.models import Q

from participants.changes import OpenChange
from participants.groups import joining, writing
from participants.groups.plans import MemberPlan, live_roles
from participants.groups.rights import restorable_groups
from participants.models import Group, User
from participants.people import Participant


@dataclass(frozen=True, slots=True)
class GroupTies:
    """A person's groups, with deleted ones that could come back. Those from a directory are not handed on."""

    member_of: list[Group] = field(default_factory=list)
    manager_of: list[Group] = field(default_factory=list)
    from_directory: list[Group] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.member_of or self.manager_of)

    @property
    def ids(self) -> list[list[int]]:
        return [[group.pk for group in part] for part in (self.member_of, self.manager_of)]

    def taken_over_by(self, successor: Participant) -> "GroupTies":
        """The part that the successor takes on. The rest just ends.

        Only a user can be a member, and only one who is no guest can be a manager.
        """
        if not successor.is_user:
            return GroupTies()
        return GroupTies(self.member_of, [] if successor.is_guest else self.manager_of)

    def new_to(self, successor: Participant) -> list[Group]:
        """The groups that the successor would join and that hold a role, which they are then told of."""
        theirs = set(Group.objects.filter(memberships__user=successor.id)) if successor.id else set()
        joined = [group for group in self.taken_over_by(successor).member_of if group not in theirs]
        return [group for group in joined if live_roles(group).exists()]


def ties_of(admin: User, holder: User) -> GroupTies:
    kept = Q(deleted_at=None) | Q(pk__in=restorable_groups(admin))
    groups = Group.objects.filter(kept).order_by("sort_name", "pk")
    memberships = list(groups.filter(memberships__user=holder))
    return GroupTies(
        [group for group in memberships if not group.is_synced],
        list(groups.filter(managers=holder, is_synced=False)),
        [group for group in memberships if group.is_synced and not group.deleted_at],
    )


def hand_on(change: OpenChange, ties: GroupTies, holder: User, successor: Participant) -> None:
    """Put the successor in the holder's place in each group. Hold every app's exclusive lock first."""
    if not ties:
        return
    taken, leaving = ties.taken_over_by(successor), [Participant.of_user(holder)]
    groups = writing.lock_groups({pk for part in ties.ids for pk in part})
    for group in ties.member_of:
        arriving = [successor] if group in taken.member_of else []
        joining.apply(change, MemberPlan(groups[group.pk], arriving, leaving))
    for group in ties.manager_of:
        arriving = [successor] if group in taken.manager_of else []
        joining.write_managers(change, groups[group.pk], add=arriving, remove=[holder.pk])
