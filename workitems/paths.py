"""Where items stand, as far as a user may see."""

from collections.abc import Collection
from operator import itemgetter

from django.db.models import OuterRef, QuerySet

from workitems.access import Person, reaches
from workitems.built_once import built_once
from workitems.models import Ancestry
from workitems.schema import grouped

SEPARATOR = " › "


def ancestor_names(user: Person, item_ids: Collection[int]) -> dict[int, list[str]]:
    """For each item, the names of the ancestors that the user can read, the highest first."""
    rows = grouped(_readable_above(user, item_ids) if item_ids else [], itemgetter(0))
    return {item_id: [name for _, name in rows[item_id]] for item_id in item_ids}


@built_once
def _readable_above(user: Person, item_ids: Collection[int]) -> QuerySet[Ancestry, tuple[int, str]]:
    links = Ancestry.objects.filter(
        reaches(user, OuterRef("ancestor_id")), descendant_id__among=item_ids, depth__gt=0
    )
    return links.order_by("-depth").values_list("descendant_id", "ancestor__name")


def trails(user: Person, item_ids: Collection[int]) -> dict[int, str]:
    """The same names as one line."""
    return {item_id: SEPARATOR.join(names) for item_id, names in ancestor_names(user, item_ids).items()}
