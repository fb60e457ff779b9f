"""Where items stand, as far as a user may see."""

from collections.abc import Collection

from django.db.models import OuterRef

from workitems.access import Person, reaches
from workitems.models import Ancestry
from workitems.schema import grouped

SEPARATOR = " › "


def ancestor_names(user: Person, item_ids: Collection[int]) -> dict[int, list[str]]:
    """For each item, the names of the ancestors that the user can read, the highest first."""
    links = Ancestry.objects.filter(
        reaches(user, OuterRef("ancestor_id")), descendant_id__among=item_ids, depth__gt=0
    )
    rows = grouped(
        links.order_by("-depth").values_list("descendant_id", "ancestor__name"), lambda row: row[0]
    )
    return {item_id: [name for _, name in rows[item_id]] for item_id in item_ids}


def trails(user: Person, item_ids: Collection[int]) -> dict[int, str]:
    """The same names as one line."""
    return {item_id: SEPARATOR.join(names) for item_id, names in ancestor_names(user, item_ids).items()}
