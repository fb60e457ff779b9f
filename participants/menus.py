"""Which actions are worth offering for a participant on an item: those that would change something."""

from collections.abc import Collection
from dataclasses import dataclass

from django.db.models import BooleanField, ExpressionWrapper, Q

from participants import people
from participants.ceiling import Ceiling, above_ceiling
from participants.keys import ParticipantKey, keyed, naming
from participants.models import Assignment
from participants.people import Participant
from workitems import tree
from workitems.models import WorkItem
from workitems.schema import schema_of


@dataclass(frozen=True, slots=True)
class Menu:
    """It is false when it has no entry."""

    manage: bool = False
    remove_all: bool = False
    remove_from_branch: bool = False

    def __bool__(self) -> bool:
        return self.manage or self.hand_on

    @property
    def hand_on(self) -> bool:
        """Replace All or Assign All, and Rename for an open resource."""
        return self.remove_all or self.remove_from_branch


def menus_for(ceiling: Ceiling, item: WorkItem, shown: Collection[Participant]) -> dict[Participant, Menu]:
    """`ceiling` covers the item. One query, and another if roles further down are above the ceiling here."""
    if not shown or not ceiling.access[item.pk].can_manage_roles:
        return dict.fromkeys(shown, Menu())
    theirs = naming(who.link_key for who in shown if who.link_key)
    held = Assignment.objects.filter(theirs, item_id__each_of=tree.subtree_ids(item.pk))
    within_reach = {role.pk for role in ceiling.within(item.pk, schema_of(item.app).roles.values())}
    holds_here: set[ParticipantKey] = set()
    here: set[ParticipantKey] = set()
    below: set[ParticipantKey] = set()
    doubtful = set()
    on_item = ExpressionWrapper(Q(item_id=item.pk), BooleanField())
    for key, is_here, role_id in keyed(held.distinct(), on_item, "role_id"):
        if is_here:
            holds_here.add(key)
        if role_id in within_reach:
            (here if is_here else below).add(key)
        elif not is_here:
            doubtful.add(role_id)
    if doubtful:
        # The user may hold more on a descendant than they do here.
        lower = held.filter(~above_ceiling(ceiling.user), role__in=doubtful)
        below.update(key for (key,) in keyed(lower.distinct()))
    return {
        who: Menu(
            manage=who.link_key in here or (who.link_key in holds_here and people.is_assignable(who)),
            remove_all=who.link_key in here,
            remove_from_branch=who.link_key in below,
        )
        for who in shown
    }
