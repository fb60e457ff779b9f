"""Which actions are worth offering for a participant on an item: those that would change something."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.db.models import BooleanField, ExpressionWrapper, Q, QuerySet

from participants import people
from participants.ceiling import Ceiling, above_ceiling
from participants.held import roles_of
from participants.keys import COLUMNS, ids_by_column, naming_ids
from participants.models import Assignment, User
from participants.people import Participant
from workitems import tree
from workitems.built_once import built_once
from workitems.models import WorkItem
from workitems.schema import schema_of

Ids = Collection[int] | None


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

    def entries(self, who: Participant) -> list[str]:
        """The names of its entries in `participants/row_menu.jinja`."""
        hands_on, is_placeholder = self.hand_on, who.is_open_resource
        offered = {
            "manage": self.manage,
            "replace_all": hands_on and not is_placeholder,
            "assign_all": hands_on and is_placeholder,
            "remove_all": self.remove_all,
            "remove_from_branch": self.remove_from_branch,
            "rename": hands_on and is_placeholder,
        }
        return [name for name, is_offered in offered.items() if is_offered]


def menus_for(ceiling: Ceiling, item: WorkItem, shown: Collection[Participant]) -> dict[Participant, Menu]:
    """`ceiling` covers the item. One query, or up to three if roles further down are above the ceiling."""
    if not shown or not ceiling.access[item.pk].can_manage_roles:
        return dict.fromkeys(shown, Menu())
    keys = {who: who.link_key for who in shown}
    ids = ids_by_column(filter(None, keys.values()))
    within_reach = {role.pk for role in ceiling.within(item.pk, schema_of(item.app).roles.values())}
    # Participants, as the values of `COLUMNS`.
    holds_here: set[tuple[Any, ...]] = set()
    here: set[tuple[Any, ...]] = set()
    below: set[tuple[Any, ...]] = set()
    doubtful = set()
    for row in _roles_in_branch(item.pk, *ids):
        holder, (is_here, role_id) = row[:-2], row[-2:]
        if is_here:
            holds_here.add(holder)
        if role_id in within_reach:
            (here if is_here else below).add(holder)
        elif not is_here:
            doubtful.add(role_id)
    # The user may hold more on a descendant than they do here.
    if doubtful and _own_roles_below.exists(ceiling.user, item.pk):
        below.update(_within_ceiling(ceiling.user, item.pk, doubtful, *ids))

    def menu(who: Participant, holder: tuple[Any, ...]) -> Menu:
        manage = holder in here or (holder in holds_here and people.is_assignable(who))
        return Menu(manage, remove_all=holder in here, remove_from_branch=holder in below)

    return {who: menu(who, key.columns if key else ()) for who, key in keys.items()}


def _in_branch(item_id: int, *ids: Ids) -> QuerySet[Assignment]:
    return Assignment.objects.filter(naming_ids(*ids), item_id__each_of=tree.subtree_ids(item_id)).distinct()


@built_once
def _roles_in_branch(item_id: int, *ids: Ids) -> QuerySet[Assignment, Any]:
    on_item = ExpressionWrapper(Q(item_id=item_id), BooleanField())
    return _in_branch(item_id, *ids).values_list(*COLUMNS, on_item, "role_id")


@built_once
def _own_roles_below(user: User, item_id: int) -> QuerySet[Assignment]:
    return roles_of(user).filter(item_id__each_of=tree.subtree_ids(item_id)).exclude(item=item_id)


@built_once
def _within_ceiling(
    user: User, item_id: int, role_ids: Collection[int], *ids: Ids
) -> QuerySet[Assignment, Any]:
    return (
        _in_branch(item_id, *ids).filter(~above_ceiling(user), role_id__among=role_ids).values_list(*COLUMNS)
    )
