"""What groups leave in place when roles are taken: a user's access through them, and their members' own."""

from dataclasses import dataclass
from functools import cached_property

from django.db.models import Q, QuerySet

from participants import roster
from participants.ends.instants import latest
from participants.groups import membership
from participants.held import roles_of
from participants.models import Assignment, User
from participants.people import Participant, users_to_name
from participants.plans import Holding, ends_held
from participants.previews import Excerpt
from participants.reasons import Reason
from workitems import tree
from workitems.access import breadcrumb
from workitems.models import WorkItem
from workitems.schema import grouped, schema_of


@dataclass(frozen=True, slots=True)
class ThroughGroups:
    """What a user has as a member: on the item or from above, and further down."""

    reasons: list[Reason]
    below: Excerpt

    def __bool__(self) -> bool:
        return bool(self.reasons or self.below)

    @classmethod
    def of(cls, viewer: User, item: WorkItem, who: Participant) -> "ThroughGroups":
        reasons = roster.reasons_from_above(viewer, item, who) if who.is_user else []
        return cls([one for one in reasons if one.through_group], held_below(viewer, item, who))


def held_below(viewer: User, item: WorkItem, who: Participant) -> Excerpt:
    """The roles that a user's groups hold under the item. A guest is not told which groups."""
    if not (who.is_user and who.is_active and who.id):
        return Excerpt.of([])
    below = roles_of(User(pk=who.id)).filter(group__isnull=False, item_id__in=tree.subtree_ids(item.pk))
    ends = ends_held(below.exclude(item=item))
    if viewer.is_guest:
        alike = grouped(ends, lambda one: Holding(one.item_id, one.role_id, who))
        ends = {as_own: latest(ends[one] for one in some) for as_own, some in alike.items()}
    return Excerpt.of(list(ends), ends)


class Keepers:
    """The members of a group who have access to an item, or under it, without the group's roles there.

    It is sliced like a list of names, each with how. Only the slice is looked up.
    """

    def __init__(self, viewer: User, item: WorkItem, group: Participant) -> None:
        self._viewer, self._item, self._group = viewer, item, group

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, part: slice) -> list[tuple[str, str]]:
        users, item = list(self._users.order_by("sort_name", "pk")[part]), self._item
        path = [*breadcrumb(self._viewer, item), item]
        reasons = roster.reasons(schema_of(item.app), path, [user.pk for user in users])
        return [(Participant.of_user(user).label, self._how(user, reasons[user.pk])) for user in users]

    @cached_property
    def _count(self) -> int:
        return self._users.count()

    @cached_property
    def _users(self) -> QuerySet[User]:
        above = Q(item_id__in=tree.lineage_ids(self._item.pk).filter(depth__gt=0))
        within = Q(item_id__in=tree.subtree_ids(self._item.pk)) & ~self._group.as_filter
        has_other_way = Q(is_superuser=True)
        for place in (above, within):
            has_other_way |= membership.has_any(Assignment.objects.filter(place))
        return users_to_name().filter(has_other_way, memberships__group=self._group.id, is_active=True)

    def _how(self, user: User, reasons: list[Reason]) -> str:
        if user.is_superuser:
            return "Admin · as an enterprise admin"
        for reason in reasons:
            if reason.level and not (reason.group == self._group and reason.item == self._item):
                return f"{reason.level.label} · {reason.source}"
        return "Only further down"
