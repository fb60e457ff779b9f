"""The items on which a user has a right, taken from where their roles stand.

`access.Reach` first works out which of those places are highest, and that takes a look above each of them.
A query that does not mind meeting an item twice needs none of it.
"""

from functools import cached_property
from typing import Any

from django.db.models import BooleanField, Func, OuterRef, QuerySet, Subquery
from django.db.models.expressions import RawSQL
from django.db.models.lookups import In

from workitems import access
from workitems.access import Person, granted_ids
from workitems.built_once import built_once
from workitems.granted import count_granted
from workitems.models import Ancestry, WorkItem
from workitems.rights import Right
from workitems.sql import unindexed

# Starting from one more role takes about as long as passing so many items.
ITEMS_A_ROLE = 4


class Span:
    """How much work it is to go through a user's items, for queries whose best plan depends on that."""

    def __init__(self, user: Person, right: Right = Right.VIEW) -> None:
        self._user, self._right = user, right

    @cached_property
    def roles(self) -> int:
        """How many `starts` there are."""
        if self._user.is_active and self._user.is_superuser:
            return _top_level.count()
        return count_granted(self._user, self._right)

    @cached_property
    def is_wide(self) -> bool:
        return self.exceeds(access.FEW)

    def exceeds(self, items: int) -> bool:
        """Whether it is more work than going through so many items."""
        if not self.roles or self.roles * ITEMS_A_ROLE > items:
            return bool(self.roles)
        # The next power of two, since each limit makes a statement of its own.
        return _below.count_up_to(2 ** items.bit_length(), self._user, right=self._right) > items


def starts(user: Person, right: Right = Right.VIEW) -> RawSQL | QuerySet[WorkItem, Any]:
    """A subquery: the ids of the items from which the user has the right downward. Some may be nested."""
    return _top_level.queryset() if user.is_active and user.is_superuser else granted_ids(user, right)


def links_below(user: Person, right: Right = Right.VIEW) -> QuerySet[Ancestry]:
    """Their descendants are the items on which the user has the right, some of them more than once."""
    return Ancestry.objects.filter(ancestor_id__each_of=starts(user, right))


def top_above(user: Person, item_id: OuterRef, right: Right = Right.VIEW) -> Subquery:
    """The id of the highest item at or above this one on which the user has the right."""
    return Subquery(links_to_starts(user, item_id, right).order_by("-depth").values("ancestor_id")[:1])


def links_to_starts(user: Person, item_id: OuterRef, right: Right = Right.VIEW) -> QuerySet[Ancestry]:
    """From this item up to each of the `starts` above it. For thousands of items, it beats `reaches`."""
    # Put this way, both databases read the starts once, and then trace each item up its own tree.
    is_start: In[Any] = In(unindexed("ancestor_id"), starts(user, right))
    return Ancestry.objects.filter(
        Func(is_start, template="(%(expressions)s) IS TRUE", output_field=BooleanField()), descendant=item_id
    )


@built_once
def _top_level() -> QuerySet[WorkItem, Any]:
    return WorkItem.objects.filter(parent=None).values("pk")


@built_once
def _below(user: Person, *, right: Right) -> QuerySet[Ancestry, Any]:
    return links_below(user, right).values("descendant_id")
